"""Chapter 7. Antithetic variates."""
