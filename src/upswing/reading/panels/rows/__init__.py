"""Rows as records, and what to do where several share an area and date."""
