"""What the forests learn from, and the engine that `outlook` and the `forest` forecasts share."""
