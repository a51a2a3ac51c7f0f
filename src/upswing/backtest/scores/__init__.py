"""Scores of estimates, forecasts, alarms and picks against what came."""
