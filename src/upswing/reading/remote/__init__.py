"""The publishers' files, and the cache that keeps them."""
