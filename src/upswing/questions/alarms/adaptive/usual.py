"""What is usual in each area and week or month, and on each day, with what the areas can tell of each other."""

from typing import NamedTuple

import numpy as np

from upswing.data.calendar import DAYS_IN_WEEK
from upswing.questions.alarms.adaptive.filtering import PSEUDOCOUNT, UnitCounts, Usual, follow
from upswing.questions.alarms.adaptive.models import bank, design
from upswing.questions.alarms.adaptive.reports import Reports, covered, deferred, usable_reports
from upswing.questions.alarms.blocks import by_blocks, cut, summed
from upswing.questions.alarms.series import Observations
from upswing.support import kernels
from upswing.support.arrays import discounted_sum, ratio, shifted

DISCOUNT = 0.95  # of the weekday pattern, for each week, since schedules of reporting change
WEEKDAY_PRIOR_CASES = 10  # An area's own weekdays count for half once each has had this many cases.
BATCH_DAYS = 5  # A report that covers so many days is a batch, whichever weekday it comes on.


class Expectation(NamedTuple):
    """[areas, dates]: a count, and the distribution of an ordinary one. The mean is NaN where there is none."""

    counts: np.ndarray
    mean: np.ndarray
    cv2: np.ndarray  # the squared coefficient of variation of the mean
    log_phi: np.ndarray  # the mean of the log of the dispersion
    log_phi_variance: np.ndarray  # and its variance


def _follow(series: Observations, units: UnitCounts, whole: np.ndarray | None = None) -> Usual:
    """In daily data, the weeks that end on each weekday are a series of their own."""
    usual, per_unit = np.full((len(Usual._fields), *units.counts.shape), np.nan, np.float32), series.per_unit
    models, days = bank(series.calendar.period, pooled=whole is not None), series.calendar.days
    offsets = np.zeros(len(days)) if whole is None else whole
    for weekday in range(per_unit):
        dates = np.s_[per_unit - 1 + weekday :: per_unit]
        usual[:, :, dates] = follow(models, cut(units, np.s_[:, dates]), design(days[dates]), offsets[dates])
    return Usual(*usual)


def _sums_for_whole(series: Observations, units: UnitCounts) -> np.ndarray:
    size = series.may_inform * ratio(
        units.counts.cumsum(axis=1) + PSEUDOCOUNT, units.exposure.cumsum(axis=1, dtype=float)
    )
    exposure = size * units.exposure
    return np.sum([series.may_inform * units.counts, exposure, exposure * units.cv2, size], axis=1)


def _whole(series: Observations, units: UnitCounts, threads: int | None) -> np.ndarray:
    """[dates]: the log rate expected of all areas together. One that did not report takes away its exposure."""
    sums = summed(lambda areas: _sums_for_whole(series[areas], cut(units, areas)), len(series), threads)
    counts, exposure, spread, size = sums[:, np.newaxis]
    whole = UnitCounts(counts, ratio(exposure, size), ratio(spread, exposure))
    rate = _follow(series, whole).rate
    return np.log(np.where(np.isnan(rate), ratio(counts + PSEUDOCOUNT, whole.exposure, 1), rate))[0]


def usual_rates(series: Observations, units: UnitCounts, threads: int | None) -> Usual:
    whole = _whole(series, units, threads)
    return by_blocks(lambda areas: _follow(series, cut(units, areas), whole), len(series), threads)


def usual_units(series: Observations, units: UnitCounts, usual: Usual) -> Expectation:
    mean = usual.rate * units.exposure
    mean[units.exposure == 0] = np.nan
    cv2 = usual.cv2 + units.cv2
    # A holiday has lowered its week's exposure. It also widens that week, and the next, which may make up for it.
    cv2 += series.holidays.variance + shifted(series.held_up, series.per_unit) ** 2
    return Expectation(units.counts, mean, cv2, usual.log_phi, usual.log_phi_variance)


def in_earlier_units(values: np.ndarray, per_unit: int, discount: float = 1) -> np.ndarray:
    """The discounted sum over the dates that lie whole weeks or months before each."""
    areas, dates = values.shape
    weeks = np.pad(values, [(0, 0), (per_unit, -dates % per_unit)]).reshape(areas, -1, per_unit)
    return discounted_sum(weeks.swapaxes(1, 2), discount).swapaxes(1, 2).reshape(areas, -1)[:, :dates]


def _weekday_cases(reports: Reports, units: UnitCounts, usual: Usual) -> np.ndarray:
    """[2, areas, dates]: the earlier cases on each date's weekday, and those that an even spread would have given."""
    # A week of an outbreak weighs no more than an ordinary one.
    weight = np.fmin(1, ratio(2 * usual.rate * units.exposure + 1, units.counts, 1)) * (units.exposure > 0)
    even = reports.exposure * ratio(units.counts, units.exposure)
    return np.array([in_earlier_units(weight * cases, DAYS_IN_WEEK, DISCOUNT) for cases in (reports.counts, even)])


def _days(series: Observations, units: UnitCounts, usual: Usual, common: np.ndarray) -> Expectation:
    """`common` is each day's rate over that of its week, in all areas together."""
    reports = usable_reports(series)
    seen, even = _weekday_cases(reports, units, usual)
    due = usual.rate * reports.exposure * (seen + WEEKDAY_PRIOR_CASES * common) / (even + WEEKDAY_PRIOR_CASES)
    covers = covered(series, reports)
    mean = np.where(covers >= BATCH_DAYS * reports.exposure, usual.rate * covers, deferred(series, reports, due, due))
    mean[series.exposure == 0] = np.nan
    catch_up = DAYS_IN_WEEK * series.held_up  # It may all come on one day.
    cv2 = usual.cv2 + 1 / (seen + WEEKDAY_PRIOR_CASES) + series.cv2 + catch_up**2
    dispersion = np.empty((2, *mean.shape), np.float32)
    kernels.track_dispersion(reports.counts, mean, cv2, dispersion)
    return Expectation(reports.counts, mean.astype(np.float32), cv2.astype(np.float32), *dispersion)


def usual_days(series: Observations, units: UnitCounts, usual: Usual, threads: int | None) -> Expectation:
    def informing(areas: slice) -> np.ndarray:
        own = series[areas]
        return (own.may_inform * _weekday_cases(usable_reports(own), cut(units, areas), cut(usual, areas))).sum(1)

    seen, even = summed(informing, len(series), threads) + WEEKDAY_PRIOR_CASES
    return by_blocks(
        lambda areas: _days(series[areas], cut(units, areas), cut(usual, areas), seen / even), len(series), threads
    )
