"""Boundary files, and which of their features is which area."""
