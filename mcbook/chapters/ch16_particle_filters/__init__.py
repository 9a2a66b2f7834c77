"""Chapter 16. Particle filters."""
