"""Chapter 11. Self-normalised importance sampling."""
