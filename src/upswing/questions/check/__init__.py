"""`check`: what was read, and what looks wrong in it."""
