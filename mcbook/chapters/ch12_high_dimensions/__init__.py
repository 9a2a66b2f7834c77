"""Chapter 12. High dimensions."""
