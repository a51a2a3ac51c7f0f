"""Keeps the estimates true to what a reader can check: a total to its parts, and a share's level to its last value."""

import numpy as np

from upswing.data.panel import COUNT, TOTAL, Panel
from upswing.questions.trend.periods import Periods

_COMPARED_PERIODS = 4
# How far a total's recent values may be from its members', in the log. A mean's true weights are not known.
_SAME_SUM, _SAME_MEAN = 0.1, 0.35
_SHARE_MARGIN, _SHARE_ERRORS = 0.05, 2


def totals_from_members(
    panel: Panel, periods: Periods, level: np.ndarray, parts: dict[str, np.ndarray]
) -> dict[str, np.ndarray]:
    """The parts of the growth, where a total's are the mean of its members', weighted by their expected cases."""
    counts, exposure = (values[:, -_COMPARED_PERIODS:].sum(axis=1) for values in (periods.counts, periods.exposure))
    is_total, parents = (panel.areas["kind"] == TOTAL).to_numpy(), panel.parent_numbers()
    is_whole, parts = panel.areas["parent"].is_null().to_numpy(), {name: part.copy() for name, part in parts.items()}
    for total in np.flatnonzero(is_total & (counts > 0)):
        members = ~is_total & (exposure > 0) & (is_whole[total] | (parents == parents[total]))
        if counts[members].sum() <= 0:
            continue
        if panel.measure == COUNT:
            gap = np.log(counts[members].sum() / counts[total]) / _SAME_SUM
        else:
            gap = np.log(counts[members].sum() / exposure[members].sum() * exposure[total] / counts[total]) / _SAME_MEAN
        if abs(gap) < 1:
            weights = level[members] * exposure[members]
            for part in parts.values():
                part[total] = (part[members] * weights).sum() / weights.sum()
    return parts


def near_last_share(periods: Periods, level: np.ndarray) -> np.ndarray:
    """Fewer reports do not lower a share as they do a count, so only sampling error can part it from its level."""
    count, exposure = periods.counts[:, -1], periods.exposure[:, -1] / np.exp(periods.holidays.mean[-1])
    reach = _SHARE_MARGIN * count + _SHARE_ERRORS * np.sqrt(count + 1)
    reported = exposure > 0
    lowest, highest = np.array([count - reach, count + reach + 1]) / np.where(reported, exposure, 1)
    return np.where(reported, np.clip(level, lowest, highest), level)
