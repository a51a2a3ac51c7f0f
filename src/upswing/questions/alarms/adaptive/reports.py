"""What the default detector takes from the reports: no backlogs, and each batch set against the dates it covers."""

from typing import NamedTuple

import numpy as np

from upswing.data.calendar import Period
from upswing.data.quality.repair import MISSING
from upswing.questions.alarms.adaptive.filtering import UnitCounts
from upswing.questions.alarms.series import RECENT_UNITS, Observations, before_each
from upswing.support import kernels
from upswing.support.arrays import ratio, shifted, trailing_sum

# Silence is taken for no report once this many cases are due, since chance seldom gives such a zero.
SILENT_CASES = {Period.DAY: 5.0, Period.WEEK: 20.0, Period.MONTH: 20.0}
# A share or level is scaled so that its first value above 0 is this many cases, whose Poisson noise is only 5%.
FIRST_VALUE_CASES = 400


class Reports(NamedTuple):
    """[areas, dates]"""

    counts: np.ndarray
    exposure: np.ndarray
    awaited: np.ndarray  # whether the date's cases must come with a later report
    scale: np.ndarray  # [areas, 1]: the cases that stand for 1 of a share or level, at an exposure of 1


def _as_cases(series: Observations) -> Reports:
    """A share or level that has been 0 moves in steps, so its least value above 0 then stands for a single case."""
    first = np.take_along_axis(series.counts, (series.counts > 0).argmax(axis=1, keepdims=True), axis=1)
    scale = ratio(np.full(first.shape, FIRST_VALUE_CASES), first, 1)
    cases = series.counts * scale
    least = shifted(np.minimum.accumulate(np.where(cases > 0, cases, np.inf), axis=1), 1, np.inf)
    has_been_zero = np.maximum.accumulate((cases == 0) & (series.exposure > 0), axis=1)
    step = np.where(has_been_zero, np.clip(least, 1, FIRST_VALUE_CASES), 1)
    return Reports(cases / step, series.exposure / step, np.zeros(cases.shape, bool), scale)


def usable_reports(series: Observations) -> Reports:
    if not series.are_counts:
        return _as_cases(series)
    awaited = (series.events & MISSING > 0) & series.listed & series.gaps_are_made_up
    counts = np.where(series.backlog, 0, series.counts - series.rebound)
    exposure = np.where(series.backlog, 0, np.where(awaited, 1, series.exposure))
    return Reports(counts, exposure, awaited, np.ones((len(counts), 1)))


def deferred(series: Observations, reports: Reports, amounts: np.ndarray, due: np.ndarray) -> np.ndarray:
    """`amounts`, with those of the dates that had no report moved to the next report. `due` is in cases."""
    if not series.are_counts or (series.calendar.period is Period.MONTH and not series.gaps_are_made_up):
        return amounts  # A month of no new cases is a report.
    least, longest = SILENT_CASES[series.calendar.period], RECENT_UNITS * series.per_unit
    moved = np.array(amounts, np.float64, order="C")
    kernels.defer_amounts(moved, due, reports.counts, reports.awaited, least, longest)
    return moved


def covered(series: Observations, reports: Reports) -> np.ndarray:
    """The exposure that each date's report covers."""
    rate = ratio(before_each(reports.counts, series.per_unit), before_each(reports.exposure, series.per_unit))
    return deferred(series, reports, reports.exposure, rate * reports.exposure)


def as_units(series: Observations) -> UnitCounts:
    reports = usable_reports(series)
    per_unit, exposure = series.per_unit, covered(series, reports)
    total = trailing_sum(exposure, per_unit)
    # The errors of neighbouring dates' known shares go together, so their deviations add up.
    deviation = ratio(trailing_sum(exposure * np.sqrt(series.cv2), per_unit), total)
    total[:, : per_unit - 1] = 0
    total *= np.exp(series.holidays.mean)
    return UnitCounts(
        trailing_sum(reports.counts, per_unit), total.astype(np.float32), deviation.astype(np.float32) ** 2
    )
