"""Chapter 9. Importance sampling."""
