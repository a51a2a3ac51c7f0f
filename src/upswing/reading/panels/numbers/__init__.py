"""What the values are: their measure, and whether they are new, running or absent."""
