"""Chapter 2. Inversion."""
