"""Chapter 6. Error bars."""
