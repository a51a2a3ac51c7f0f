"""What every question is asked of: the panel, with its versions and features."""
