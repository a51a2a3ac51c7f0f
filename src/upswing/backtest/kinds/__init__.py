"""The backtests. Each resumes in its folder, writes its tables and a page there, and returns the tables."""
