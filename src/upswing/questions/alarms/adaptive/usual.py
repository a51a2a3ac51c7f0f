"""What is usual in each area and week or month, and on each day, with what the areas can tell of each other."""

from typing import NamedTuple

import numpy as np

from upswing.data.calendar import DAYS_IN_WEEK
from upswing.questions.alarms.adaptive.dispersion import track
from upswing.questions.alarms.adaptive.filtering import PSEUDOCOUNT, UnitCounts, Usual, follow_areas
from upswing.questions.alarms.adaptive.models import bank, design
from upswing.questions.alarms.adaptive.pooling import pool_dispersion
from upswing.questions.alarms.adaptive.reports import Reports, covered, deferred
from upswing.questions.alarms.series import Observations
from upswing.support.arrays import discounted_sum, ratio, shifted
from upswing.support.parallel import in_threads, spans

DISCOUNT = 0.95  # of the weekday pattern, for each week, since schedules of reporting change
WEEKDAY_PRIOR_CASES = 10  # An area's own weekdays count for half once each has had this many cases.
BATCH_DAYS = 5  # A report that covers so many days is a batch, whichever weekday it comes on.
_AREAS_AT_ONCE = 32


class Expectation(NamedTuple):
    """[areas, dates]: the distribution of an ordinary count. The mean is NaN where there is none."""

    mean: np.ndarray
    cv2: np.ndarray  # the squared coefficient of variation of the mean
    log_phi: np.ndarray  # the mean of the log of the dispersion
    log_phi_variance: np.ndarray  # and its variance
    power: np.ndarray  # to which its tail chances are raised


def _follow(series: Observations, units: UnitCounts, whole: np.ndarray | None, threads: int | None) -> Usual:
    usual = Usual(*(np.full(units.counts.shape, np.nan) for _ in Usual._fields))
    models, rows = bank(series.calendar.period, pooled=whole is not None), design(series.calendar.days)
    offsets = np.zeros(len(rows)) if whole is None else whole

    def follow(areas: slice) -> None:
        own, answer = UnitCounts(*(grid[areas] for grid in units)), Usual(*(grid[areas] for grid in usual))
        follow_areas(models, own, rows, offsets, series.per_unit, answer)

    in_threads(follow, spans(len(units.counts), _AREAS_AT_ONCE), threads)
    return usual


def may_inform(series: Observations) -> np.ndarray:
    """[areas, dates]: whether the area may inform the others."""
    return series.listed & series.is_part[:, np.newaxis]


def _whole(series: Observations, units: UnitCounts) -> np.ndarray:
    """[dates]: the log rate expected of all areas together. One that did not report takes away its exposure."""
    pooled = may_inform(series)
    size = pooled * ratio(units.counts.cumsum(axis=1) + PSEUDOCOUNT, units.exposure.cumsum(axis=1))
    counts, exposure = (pooled * units.counts).sum(axis=0), (size * units.exposure).sum(axis=0)
    cv2 = ratio((size * units.exposure * units.cv2).sum(axis=0), exposure)
    exposure = ratio(exposure, size.sum(axis=0))
    rate = _follow(series, UnitCounts(counts[np.newaxis], exposure[np.newaxis], cv2[np.newaxis]), None, 1).rate[0]
    return np.log(np.where(np.isnan(rate), ratio(counts + PSEUDOCOUNT, exposure, 1), rate))


def _with_pooled_dispersion(series: Observations, own: Expectation) -> Expectation:
    log_phi, log_phi_variance = pool_dispersion(own.log_phi, own.log_phi_variance, may_inform(series) & (own.mean > 0))
    is_part = series.is_part[:, np.newaxis]
    return own._replace(
        log_phi=np.where(is_part, log_phi, own.log_phi),
        log_phi_variance=np.where(is_part, log_phi_variance, own.log_phi_variance),
    )


def usual_units(series: Observations, units: UnitCounts, threads: int | None) -> tuple[Usual, Expectation]:
    usual = _follow(series, units, _whole(series, units), threads)
    mean = np.where(units.exposure > 0, usual.rate * units.exposure, np.nan)
    # A holiday has lowered its week's exposure. It also widens that week, and the next, which may make up for it.
    holidays = series.holidays.variance + shifted(series.held_up, series.per_unit) ** 2
    own = Expectation(
        mean, usual.cv2 + units.cv2 + holidays, usual.log_phi, usual.log_phi_variance, np.ones(mean.shape)
    )
    return usual, _with_pooled_dispersion(series, own)


def in_earlier_units(values: np.ndarray, per_unit: int, discount: float = 1) -> np.ndarray:
    """The discounted sum over the dates that lie whole weeks or months before each."""
    sums = np.zeros(values.shape)
    for weekday in range(per_unit):
        sums[:, weekday::per_unit] = discounted_sum(values[:, weekday::per_unit], discount)
    return shifted(sums, per_unit)


def _weekday_factors(
    series: Observations, reports: Reports, units: UnitCounts, usual: Usual
) -> tuple[np.ndarray, np.ndarray]:
    """Each day's rate over that of its week, and the relative variance of that factor."""
    # A week of an outbreak weighs no more than an ordinary one.
    weight = np.fmin(1, ratio(2 * usual.rate * units.exposure + 1, units.counts, 1)) * (units.exposure > 0)
    seen = in_earlier_units(weight * reports.counts, DAYS_IN_WEEK, DISCOUNT)
    even = in_earlier_units(weight * reports.exposure * ratio(units.counts, units.exposure), DAYS_IN_WEEK, DISCOUNT)
    pooled, prior = may_inform(series), WEEKDAY_PRIOR_CASES
    common = ((pooled * seen).sum(axis=0) + prior) / ((pooled * even).sum(axis=0) + prior)
    return (seen + prior * common) / (even + prior), 1 / (seen + prior)


def usual_days(
    series: Observations, reports: Reports, units: UnitCounts, usual: Usual, threads: int | None
) -> Expectation:
    factor, factor_cv2 = _weekday_factors(series, reports, units, usual)
    due = usual.rate * factor * reports.exposure
    covers = covered(series, reports)
    mean = np.where(covers >= BATCH_DAYS * reports.exposure, usual.rate * covers, deferred(series, reports, due, due))
    mean[series.exposure == 0] = np.nan
    catch_up = DAYS_IN_WEEK * series.held_up  # It may all come on one day.
    own = Expectation(mean, usual.cv2 + factor_cv2 + series.cv2 + catch_up**2, *np.ones((3, *mean.shape)))
    in_threads(
        lambda areas: track(
            reports.counts[areas], mean[areas], own.cv2[areas], own.log_phi[areas], own.log_phi_variance[areas]
        ),
        spans(len(mean), _AREAS_AT_ONCE),
        threads,
    )
    return _with_pooled_dispersion(series, own)
