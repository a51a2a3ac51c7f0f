"""The simple rules that `trend` is measured against. Each gives a growth rate per day for every area."""

from collections.abc import Callable

import numpy as np

from upswing.data.panel import COUNT, Panel
from upswing.data.periods import unit_values

_PARENT_DAMPING = 0.7


def _last_two(panel: Panel) -> np.ndarray:
    """[2, areas]: the week or month before last, and the last."""
    ends = panel.calendar.ahead(panel.period.unit, np.array([-1, 0])).clip(0)
    return (unit_values(panel)[:, ends] / (panel.calendar.relative_lengths(ends) if panel.measure == COUNT else 1)).T


def _change(panel: Panel, before: np.ndarray, after: np.ndarray) -> np.ndarray:
    pseudocount = 0.5 if panel.measure == COUNT else 0
    before, after = (np.where(values + pseudocount > 0, values + pseudocount, np.nan) for values in (before, after))
    return np.log(after / before) / panel.period.unit.days


def no_change(panel: Panel) -> np.ndarray:
    return np.zeros(len(panel.areas))


def last_week(panel: Panel) -> np.ndarray:
    return _change(panel, *_last_two(panel))


def parent(panel: Panel) -> np.ndarray:
    """0.7 of the last change in the parent, or in all areas where there are no parents."""
    both, parents = _last_two(panel), panel.parent_numbers()
    counted = panel.is_place & ~np.isnan(both).any(axis=0)
    sums = (np.bincount(parents, np.where(counted, values, 0))[parents] for values in both)
    return _PARENT_DAMPING * _change(panel, *sums)


RULES: dict[str, Callable[[Panel], np.ndarray]] = {"no-change": no_change, "last-week": last_week, "parent": parent}
