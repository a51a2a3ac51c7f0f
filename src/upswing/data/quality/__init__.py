"""What the counts say, and how far to trust them: incidence, faults in reporting, statuses and flags."""
