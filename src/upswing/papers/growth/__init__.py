"""`estimate`: the growth of the papers' 22-day incidence, by their estimators and by `outlook`."""
