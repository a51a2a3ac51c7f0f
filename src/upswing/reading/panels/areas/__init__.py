"""Which area each row is about, and which areas are totals."""
