"""Where areas are: the built-in US places, neighbours and shapes."""
