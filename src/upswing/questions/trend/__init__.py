"""`trend`: the growth rate now, centred on today, of the underlying level."""
