"""Drawing with Matplotlib: arrays and ready texts go in. Importing a module of this package loads Matplotlib."""
