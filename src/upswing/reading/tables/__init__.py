"""From bytes to tables, and from their cells to dates and numbers."""
