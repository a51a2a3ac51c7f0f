"""New counts per day or week, as reported: what forecasts aim at and are scored against."""

import numpy as np

from upswing.data.panel import Panel
from upswing.data.totals import carried_forward


def period_counts(panel: Panel, target: str, days: int, every: int = 1) -> np.ndarray:
    """[areas, dates]: the count of the `days` that end on each date. NaN where it was not, or not wholly, reported.

    With `every`, only for the last date and each so many before it.
    """
    cumulative, length = panel.counts(target), panel.steps(days)
    ends = range((len(panel.dates) - 1) % every, len(panel.dates), every)
    counts, first = np.full((len(cumulative), len(ends)), np.nan), length - (not panel.given_cumulative)
    whole = ends[np.searchsorted(ends, first) :]

    def change(totals: np.ndarray, lead: int) -> np.ndarray:
        """`totals` begin `lead` dates early."""
        later, earlier = (totals[:, whole.start + lead - back :: every][:, : len(whole)] for back in (0, length))
        return later - earlier

    if panel.given_cumulative:
        counts[:, len(ends) - len(whole) :] = change(cumulative, 0)
    else:
        level, missing = (
            np.pad(values, ((0, 0), (1, 0)))
            for values in (carried_forward(cumulative), np.isnan(cumulative).cumsum(axis=1))
        )
        counts[:, len(ends) - len(whole) :] = np.where(change(missing, 1) > 0, np.nan, change(level, 1))
    return counts
