"""What comes beside the counts: features, boundaries, outbreak lists and forecasts."""
