"""From tables to a panel."""
