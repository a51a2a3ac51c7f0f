"""The date of each row, and the calendar of the panel."""
