"""Chapter 10. Tail probabilities."""
