"""Chapter 1. Pseudo-random numbers."""
