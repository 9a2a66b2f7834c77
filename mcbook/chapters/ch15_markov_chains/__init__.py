"""Chapter 15. Markov chains."""
