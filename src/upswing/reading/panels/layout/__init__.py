"""What the columns of a table mean, and which way it runs."""
