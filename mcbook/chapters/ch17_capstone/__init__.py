"""Chapter 17. Capstone."""
