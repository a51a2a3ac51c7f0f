"""New counts per day or week, as reported: what forecasts aim at and are scored against."""

import numpy as np

from upswing.data.panel import Panel
from upswing.data.totals import carried_forward


def period_counts(panel: Panel, target: str, days: int) -> np.ndarray:
    """[areas, dates]: the count of the `days` that end on each date. NaN where it was not, or not wholly, reported."""
    cumulative, length = panel.counts(target), panel.steps(days)
    counts = np.full(cumulative.shape, np.nan)
    if panel.given_cumulative:
        counts[:, length:] = cumulative[:, length:] - cumulative[:, :-length]
    else:
        level, missing = (
            np.pad(values, ((0, 0), (1, 0)))
            for values in (carried_forward(cumulative), np.isnan(cumulative).cumsum(axis=1))
        )
        counts[:, length - 1 :] = np.where(
            missing[:, length:] > missing[:, :-length], np.nan, level[:, length:] - level[:, :-length]
        )
    return counts
