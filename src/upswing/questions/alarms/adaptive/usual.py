"""What is usual in each area and week, and on each day, with what the areas can tell of each other."""

from typing import NamedTuple

import numpy as np

from upswing.questions.alarms.adaptive.dispersion import track
from upswing.questions.alarms.adaptive.filtering import UNSEEN_CASES, UnitCounts, Usual, follow_areas
from upswing.questions.alarms.adaptive.models import bank, design
from upswing.questions.alarms.adaptive.pooling import pool_dispersion
from upswing.questions.alarms.adaptive.reports import Reports, covered, deferred
from upswing.questions.alarms.series import Observations
from upswing.support.arrays import ratio
from upswing.support.parallel import in_threads, spans

WEEKDAY_MEMORY = 0.95  # for each week, since schedules of reporting change
WEEKDAY_PRIOR_CASES = 10  # An area's own weekdays count for half once each has had this many cases.
BATCH_DAYS = 5  # A report that covers so many days is a batch, whichever weekday it comes on.
_AREAS_AT_ONCE = 32


class Expectation(NamedTuple):
    """[areas, dates]: the distribution of an ordinary count. The mean is NaN where there is none."""

    mean: np.ndarray
    doubt: np.ndarray  # the relative variance of the mean
    centre: np.ndarray  # the mean of the log of the dispersion
    spread: np.ndarray  # and its variance
    power: np.ndarray  # to which its tail chances are raised


def _follow(series: Observations, weeks: UnitCounts, whole: np.ndarray | None, threads: int | None) -> Usual:
    usual = Usual(*(np.full(weeks.counts.shape, np.nan) for _ in Usual._fields))
    models, rows = bank(pooled=whole is not None), design(series.days)
    offsets = np.zeros(len(rows)) if whole is None else whole

    def follow(areas: slice) -> None:
        own, answer = UnitCounts(*(grid[areas] for grid in weeks)), Usual(*(grid[areas] for grid in usual))
        follow_areas(models, own, rows, offsets, 7 // series.step, answer)

    in_threads(follow, spans(len(weeks.counts), _AREAS_AT_ONCE), threads)
    return usual


def may_inform(series: Observations) -> np.ndarray:
    """[areas, dates]: whether the area may inform the others."""
    return series.listed & series.is_part[:, np.newaxis]


def _whole(series: Observations, weeks: UnitCounts) -> np.ndarray:
    """[dates]: the log rate expected of all areas together. One that did not report takes away its exposure."""
    pooled = may_inform(series)
    size = pooled * ratio(weeks.counts.cumsum(axis=1) + UNSEEN_CASES, weeks.exposure.cumsum(axis=1))
    counts, exposure = (pooled * weeks.counts).sum(axis=0), (size * weeks.exposure).sum(axis=0)
    doubt = ratio((size * weeks.exposure * weeks.doubt).sum(axis=0), exposure)
    exposure = ratio(exposure, size.sum(axis=0))
    rate = _follow(series, UnitCounts(counts[np.newaxis], exposure[np.newaxis], doubt[np.newaxis]), None, 1).rate[0]
    return np.log(np.where(np.isnan(rate), ratio(counts + UNSEEN_CASES, exposure, 1), rate))


def _with_pooled_dispersion(series: Observations, own: Expectation) -> Expectation:
    centre, spread = pool_dispersion(own.centre, own.spread, may_inform(series) & (own.mean > 0))
    is_part = series.is_part[:, np.newaxis]
    return own._replace(centre=np.where(is_part, centre, own.centre), spread=np.where(is_part, spread, own.spread))


def usual_weeks(series: Observations, weeks: UnitCounts, threads: int | None) -> tuple[Usual, Expectation]:
    usual = _follow(series, weeks, _whole(series, weeks), threads)
    mean = np.where(weeks.exposure > 0, usual.rate * weeks.exposure, np.nan)
    own = Expectation(mean, usual.doubt + weeks.doubt, usual.centre, usual.spread, np.ones(mean.shape))
    return usual, _with_pooled_dispersion(series, own)


def _on_earlier_weekdays(values: np.ndarray) -> np.ndarray:
    sums = np.zeros(values.shape)
    for date in range(7, values.shape[1]):
        sums[:, date] = WEEKDAY_MEMORY * sums[:, date - 7] + values[:, date - 7]
    return sums


def _weekday_factors(
    series: Observations, reports: Reports, weeks: UnitCounts, usual: Usual
) -> tuple[np.ndarray, np.ndarray]:
    """Each day's rate over that of its week, and the relative variance of that factor."""
    # A week of an outbreak has no more say than an ordinary one.
    say = np.fmin(1, ratio(2 * usual.rate * weeks.exposure + 1, weeks.counts, 1)) * (weeks.exposure > 0)
    seen = _on_earlier_weekdays(say * reports.counts)
    even = _on_earlier_weekdays(say * reports.exposure * ratio(weeks.counts, weeks.exposure))
    pooled, prior = may_inform(series), WEEKDAY_PRIOR_CASES
    common = ((pooled * seen).sum(axis=0) + prior) / ((pooled * even).sum(axis=0) + prior)
    return (seen + prior * common) / (even + prior), 1 / (seen + prior)


def usual_days(
    series: Observations, reports: Reports, weeks: UnitCounts, usual: Usual, threads: int | None
) -> Expectation:
    factor, unsure = _weekday_factors(series, reports, weeks, usual)
    due = usual.rate * factor * reports.exposure
    covers = covered(series, reports)
    mean = np.where(covers >= BATCH_DAYS * reports.exposure, usual.rate * covers, deferred(series, reports, due, due))
    mean[series.exposure == 0] = np.nan
    own = Expectation(mean, usual.doubt + unsure + series.doubt, *np.ones((3, *mean.shape)))
    in_threads(
        lambda areas: track(reports.counts[areas], mean[areas], own.doubt[areas], own.centre[areas], own.spread[areas]),
        spans(len(mean), _AREAS_AT_ONCE),
        threads,
    )
    return _with_pooled_dispersion(series, own)
