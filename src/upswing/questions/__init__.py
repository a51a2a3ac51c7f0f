"""A package for each question that an epidemiologist asks."""
