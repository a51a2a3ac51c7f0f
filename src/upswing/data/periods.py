"""Values per day, week or month, as reported: what the questions are asked of, and answers are scored against."""

import numpy as np

from upswing.data.calendar import Period
from upswing.data.panel import COUNT, Panel
from upswing.support import kernels
from upswing.support.arrays import ratio, trailing_sum
from upswing.support.errors import UpswingError


def period_counts(panel: Panel, target: str, per: Period, ends: np.ndarray | None = None) -> np.ndarray:
    """[areas, dates]: the count of the `per` that ends on each date. NaN where it was not, or not wholly, reported.

    With `ends`, only for the dates at those rising positions.
    """
    ends = panel.calendar.positions if ends is None else ends
    room, counts = np.empty(len(panel.dates) + 1), np.empty((len(panel.areas), len(ends)))
    kernels.count_periods(panel.counts(target), panel.given_cumulative, panel.steps(per.days), ends, room, counts)
    return counts


def measure_of(panel: Panel, target: str) -> str:
    return COUNT if target == "deaths" else panel.measure


def period_values(panel: Panel, target: str, per: Period) -> np.ndarray:
    """[areas, dates] for the `per` that ends on each date, and NaN where it is not known.

    Counts are summed. Shares and levels are averaged over the dates that have one, by their denominators if any.
    """
    if measure_of(panel, target) == COUNT:
        return period_counts(panel, target, per)
    values, length = panel.values, panel.steps(per.days)
    if length == 1:
        return values
    weights = np.where(np.isnan(values), 0, 1 if panel.denominators is None else panel.denominators)
    return ratio(trailing_sum(np.nan_to_num(values) * weights, length), trailing_sum(weights, length), np.nan)


def unit_values(panel: Panel, target: str = "cases") -> np.ndarray:
    """The same for the week that ends on each date, or in monthly data the month."""
    return period_values(panel, target, panel.period.unit)


def whole_unit_values(panel: Panel, target: str = "cases") -> np.ndarray:
    """[areas, units]: the same for the whole weeks or months alone, which `Calendar.unit_ends` counts back."""
    ends = panel.calendar.unit_ends()
    if not len(ends):
        return np.empty((len(panel.areas), 0))
    if measure_of(panel, target) != COUNT:
        return unit_values(panel, target)[:, ends]
    return period_counts(panel, target, panel.period.unit, ends)


def period_for(panel: Panel, per: str) -> Period:
    """The user's `--per`, if the panel's dates can make it up."""
    if per not in list(Period):
        raise UpswingError(f"--per is {per!r}. Choose day, week or month.")
    if per in (panel.period, panel.period.unit):
        return Period(per)
    raise UpswingError(
        f"The data are {panel.period.adjective}, so they have no values per {per}. Use --per {panel.period}."
    )
