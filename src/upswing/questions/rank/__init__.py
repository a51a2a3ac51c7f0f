"""From estimates to decisions: ranking and explanations."""
