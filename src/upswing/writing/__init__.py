"""Tables to files: CSV, Parquet, JSON and workbooks."""
