"""The default detector: reports, then what is usual, then the test."""
