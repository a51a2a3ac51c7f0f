"""What a forecast aims at, in the panel's own units: counts, shares or levels."""

from dataclasses import replace

import numpy as np

from upswing.data.panel import COUNT, SHARE, Panel
from upswing.data.periods import period_counts
from upswing.data.totals import carried_forward, running_totals

# Shares and levels are scaled to this mean a week, at which cushions made for counts are small but still of use.
_TYPICAL_WEEK = 150


def measure_of(panel: Panel, target: str) -> str:
    return COUNT if target == "deaths" else panel.measure


def label_of(panel: Panel, target: str) -> str:
    if target == "deaths":
        return target
    return panel.measure if panel.measure != COUNT and panel.label == "cases" else panel.label


def name_of(panel: Panel, target: str) -> str:
    """In results. Counts are `cases` or `deaths` whatever their label, since programs filter on that."""
    return target if measure_of(panel, target) == COUNT else label_of(panel, target)


def ceiling_of(panel: Panel, target: str) -> float:
    return panel.whole if measure_of(panel, target) == SHARE else np.inf


def trailing_sum(values: np.ndarray, length: int) -> np.ndarray:
    """Along the last axis, over as many of the last `length` dates as there are."""
    sums = values.astype(np.float64)
    for back in range(1, length):
        sums[..., back:] += values[..., :-back]
    return sums


def period_values(panel: Panel, target: str, days: int) -> np.ndarray:
    """[areas, dates] for the `days` that end on each date, and NaN where they are not known.

    Counts are summed. Shares and levels are averaged over the dates that have one, by their denominators if any.
    """
    if measure_of(panel, target) == COUNT:
        return period_counts(panel, target, days)
    values, length = panel.values, panel.steps(days)
    if length == 1:
        return values
    weights = np.where(np.isnan(values), 0, 1 if panel.denominators is None else panel.denominators)
    total = trailing_sum(weights, length)
    return trailing_sum(np.nan_to_num(values) * weights, length) / np.where(total > 0, total, np.nan)


def without_gaps(values: np.ndarray) -> np.ndarray:
    """Each gap takes the value before it, or at the start the first there is."""
    known = ~np.isnan(values)
    first = np.nan_to_num(values[np.arange(len(values)), known.argmax(axis=1)])
    return np.where(np.logical_or.accumulate(known, axis=1), carried_forward(values), first[:, np.newaxis])


def as_counts(panel: Panel, target: str, days: int) -> tuple[Panel, float]:
    """A stand-in for methods that were made for counts, and its count over `days` for one of the panel's units."""
    if measure_of(panel, target) == COUNT:
        return panel, 1
    values = np.maximum(without_gaps(panel.values), 0)
    per_unit = _TYPICAL_WEEK / panel.steps(7) / (values.mean() or 1)
    counted = replace(
        panel, cases=running_totals(values * per_unit), measure=COUNT, denominators=None, given_cumulative=False
    )
    return counted, per_unit * panel.steps(days)
