"""Chapter 14. Stratification and quasi-Monte Carlo."""
