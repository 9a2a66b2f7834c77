"""Chapter 13. Adaptive proposals."""
