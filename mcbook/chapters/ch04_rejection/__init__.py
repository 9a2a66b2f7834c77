"""Chapter 4. Rejection sampling."""
