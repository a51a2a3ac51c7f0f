"""Quantile forecasts of new cases and deaths."""
