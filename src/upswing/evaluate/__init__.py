"""Scores and backtests, and where they run."""
