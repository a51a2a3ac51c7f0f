"""Growth rates: one module for each family of estimators, and their registry."""
