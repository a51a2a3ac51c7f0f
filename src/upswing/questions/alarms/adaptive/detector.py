"""Joins the parts. A date is judged by itself, and where that says too little, also with the dates before it."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from upswing.questions.alarms.adaptive.calibration import tail_power
from upswing.questions.alarms.adaptive.evidence import Result, compare
from upswing.questions.alarms.adaptive.filtering import UnitCounts
from upswing.questions.alarms.adaptive.reports import Reports, as_weeks, usable_reports
from upswing.questions.alarms.adaptive.usual import Expectation, may_inform, usual_days, usual_weeks
from upswing.questions.alarms.series import Observations
from upswing.questions.alarms.verdict import Comparison, Criteria, Verdict
from upswing.support.arrays import ratio, shifted, trailing_sum

LEAST_WEEKS, AMPLE_WEEKS = 2, 8
LEAST_POSITIVE_WEEKS = 4  # Zeros say nothing of how much a share or a level varies.
MOSTLY_IN = 0.5  # A latest week with less of its reports in is also judged with those before it, back to one with more.
MOST_WEEKS_TOGETHER = 4


class _Fit(NamedTuple):
    reports: Reports
    weeks: UnitCounts
    of_weeks: Expectation
    of_days: Expectation | None
    short: np.ndarray


def _earlier_weeks(counted: np.ndarray, week: int) -> np.ndarray:
    """How many of the weeks before each date's own are counted."""
    sums = np.zeros(counted.shape, np.int64)
    for weekday in range(week):
        sums[:, weekday::week] = counted[:, weekday::week].cumsum(axis=1)
    return shifted(sums, week)


def _fit(series: Observations, threads: int | None) -> _Fit:
    week, reports = 7 // series.step, usable_reports(series)
    weeks = as_weeks(series, reports)
    usual, of_weeks = usual_weeks(series, weeks, threads)
    history = _earlier_weeks(weeks.exposure > 0, week)
    ready = (history >= LEAST_WEEKS) & ~series.backlog
    if not series.are_counts:
        ready &= _earlier_weeks(weeks.counts > 0, week) >= LEAST_POSITIVE_WEEKS

    def finished(counts: np.ndarray, expectation: Expectation) -> Expectation:
        mean = np.where(ready, expectation.mean, np.nan)
        variance = ratio(np.exp(expectation.centre), mean, np.nan) + expectation.doubt
        power = tail_power(counts, mean, variance, may_inform(series) & (mean > 0), series.step)
        return expectation._replace(mean=mean, power=np.broadcast_to(power, mean.shape))

    of_days = finished(reports.counts, usual_days(series, reports, weeks, usual, threads)) if week > 1 else None
    return _Fit(reports, weeks, finished(weeks.counts, of_weeks), of_days, history < AMPLE_WEEKS)


def _weeks_together(series: Observations) -> int:
    known = np.median(series.known[:, ::-1][:, :MOST_WEEKS_TOGETHER], axis=0)
    return min(1 + int(np.cumprod(known < MOSTLY_IN).sum()), len(known))


def _latest_weeks(fit: _Fit, length: int) -> tuple[np.ndarray, Expectation]:
    """The sum of the last weeks, and what was expected of it, on the last date alone."""
    usual = Expectation(*(grid[:, -length:] for grid in fit.of_weeks))
    judged, counts = usual.mean > 0, np.full(fit.weeks.counts.shape, np.nan)
    total = Expectation(*(counts.copy() for _ in usual))
    counts[:, -1] = np.sum(fit.weeks.counts[:, -length:], axis=1, where=judged)
    total.mean[:, -1] = np.nansum(usual.mean, axis=1)
    share = ratio(np.nan_to_num(usual.mean), total.mean[:, -1:])
    for summed, own in zip(total[1:], usual[1:], strict=True):
        summed[:, -1] = np.sum(share * own, axis=1, where=judged)
    total.mean[~judged.any(axis=1), -1] = np.nan
    return counts, total


def _in_own_units(comparison: Comparison, unit: np.ndarray, series: Observations) -> Comparison:
    """Scaled values were rounded for the test, so the limit lies half way to the next whole number."""
    if series.are_counts:
        return comparison
    return replace(comparison, upper=comparison.upper + 0.5).over(np.where(unit > 0, unit, np.nan))


def _verdict(
    series: Observations, fit: _Fit, first: int, own: Result, recent: Result | None = None, days: int = 7
) -> Verdict:
    unit, rebound = fit.reports.unit * fit.reports.exposure, series.rebound[:, first:]
    shown = _in_own_units(own.comparison, unit[:, first:], series)
    shown = Comparison(series.reported[:, first:], shown.expected + rebound, shown.upper + rebound)
    if recent is None:
        return Verdict(shown, own.p_value, own.chance, fit.short[:, first:])
    p_value = np.fmin(own.p_value, recent.p_value)
    chance = np.where(np.isnan(p_value), np.nan, np.nansum([own.chance, recent.chance], axis=0))
    # Shares and levels are shown as their mean over the days.
    summed = _in_own_units(recent.comparison, trailing_sum(unit, days // series.step)[:, first:], series)
    return Verdict(shown, p_value, chance, fit.short[:, first:], summed, days)


def adaptive(series: Observations, criteria: Criteria) -> Verdict:
    if "adaptive" not in series.derived:
        series.derived["adaptive"] = _fit(series, criteria.threads)
    fit: _Fit = series.derived["adaptive"]
    tests = np.ones(len(series.days) - criteria.first)
    if fit.of_days is not None:
        by_day = compare(fit.reports.counts, fit.of_days, criteria, 2 * tests)
        by_week = compare(fit.weeks.counts, fit.of_weeks, criteria, 2 * tests, week=7)
        return _verdict(series, fit, criteria.first, by_day, by_week)
    length, together = _weeks_together(series), None
    if length > 1:
        tests[-1] = 2
        together = compare(*_latest_weeks(fit, length), criteria, tests)
    by_week = compare(fit.weeks.counts, fit.of_weeks, criteria, tests, week=1)
    return _verdict(series, fit, criteria.first, by_week, together, 7 * length)
