"""The simple rules that `trend` is measured against. Each gives a growth rate per day for every area."""

from collections.abc import Callable

import numpy as np

from upswing.data.panel import COUNT, Panel
from upswing.data.periods import unit_values

_PARENT_DAMPING = 0.7


def _last_two_weeks(panel: Panel) -> np.ndarray:
    """[2, areas]: the week before last, and the last."""
    values, week = unit_values(panel), panel.steps(7)
    return np.array([values[:, max(values.shape[1] - 1 - week, 0)], values[:, -1]])


def _change(panel: Panel, before: np.ndarray, after: np.ndarray) -> np.ndarray:
    cushion = 0.5 if panel.measure == COUNT else 0
    before, after = (np.where(values + cushion > 0, values + cushion, np.nan) for values in (before, after))
    return np.log(after / before) / 7


def no_change(panel: Panel) -> np.ndarray:
    return np.zeros(len(panel.areas))


def last_week(panel: Panel) -> np.ndarray:
    return _change(panel, *_last_two_weeks(panel))


def parent(panel: Panel) -> np.ndarray:
    """0.7 of last week's change in the parent, or in all areas where there are no parents."""
    weeks, parents = _last_two_weeks(panel), panel.parent_numbers()
    counted = panel.is_place & ~np.isnan(weeks).any(axis=0)
    sums = (np.bincount(parents, np.where(counted, values, 0))[parents] for values in weeks)
    return _PARENT_DAMPING * _change(panel, *sums)


RULES: dict[str, Callable[[Panel], np.ndarray]] = {"no-change": no_change, "last-week": last_week, "parent": parent}
