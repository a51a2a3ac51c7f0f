"""What a forecast aims at, in the panel's own units: counts, shares or levels."""

from dataclasses import replace

import numpy as np

from upswing.data.calendar import Period
from upswing.data.panel import COUNT, SHARE, Panel
from upswing.data.periods import measure_of
from upswing.data.totals import carried_forward, running_totals

# Shares and levels are scaled to this mean a week, at which pseudocounts made for counts are small but still of use.
_TYPICAL_WEEK = 150


def label_of(panel: Panel, target: str) -> str:
    if target == "deaths":
        return target
    return panel.measure if panel.measure != COUNT and panel.label == "cases" else panel.label


def name_of(panel: Panel, target: str) -> str:
    """In results. Counts are `cases` or `deaths` whatever their label, since programs filter on that."""
    return target if measure_of(panel, target) == COUNT else label_of(panel, target)


def ceiling_of(panel: Panel, target: str) -> float:
    return panel.whole if measure_of(panel, target) == SHARE else np.inf


def without_gaps(values: np.ndarray) -> np.ndarray:
    """Each gap takes the value before it, or at the start the first there is."""
    known = ~np.isnan(values)
    first = np.nan_to_num(values[np.arange(len(values)), known.argmax(axis=1)])
    return np.where(np.logical_or.accumulate(known, axis=1), carried_forward(values), first[:, np.newaxis])


def as_counts(panel: Panel, target: str, per: Period) -> tuple[Panel, float]:
    """A stand-in for methods that were made for counts, and its count over a `per` for one of the panel's units."""
    if measure_of(panel, target) == COUNT:
        return panel, 1
    values = np.maximum(without_gaps(panel.values), 0)
    per_unit = _TYPICAL_WEEK / panel.period.per_unit / (values.mean() or 1)
    counted = replace(
        panel, cases=running_totals(values * per_unit), measure=COUNT, denominators=None, given_cumulative=False
    )
    return counted, per_unit * panel.steps(per.days)
