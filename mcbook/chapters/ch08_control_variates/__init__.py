"""Chapter 8. Control variates."""
