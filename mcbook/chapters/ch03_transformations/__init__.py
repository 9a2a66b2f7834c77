"""Chapter 3. Transformations."""
