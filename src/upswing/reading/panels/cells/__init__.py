"""Records laid out by area and date, with or without releases."""
