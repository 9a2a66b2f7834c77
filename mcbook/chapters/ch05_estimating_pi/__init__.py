"""Chapter 5. Estimating π."""
