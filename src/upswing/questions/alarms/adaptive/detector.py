"""Joins the parts. A date is judged by itself, and where that says too little, also with the dates before it.

A unit is a week, or in monthly data a month. What this package says of weeks then holds of months.
"""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from upswing.data.calendar import Period
from upswing.questions.alarms.adaptive.evidence import Result, compare
from upswing.questions.alarms.adaptive.filtering import UnitCounts
from upswing.questions.alarms.adaptive.reports import Reports, as_units, usable_reports
from upswing.questions.alarms.adaptive.usual import Expectation, in_earlier_units, may_inform, usual_days, usual_units
from upswing.questions.alarms.series import Observations
from upswing.questions.alarms.verdict import Comparison, Criteria, Verdict
from upswing.stats.calibration import tail_power
from upswing.support.arrays import ratio, shifted, trailing_sum

LEAST_UNITS, AMPLE_HISTORY = 2, {Period.WEEK: 8, Period.MONTH: 12}
LEAST_POSITIVE_UNITS = 4  # Zeros say nothing of how much a share or a level varies.
MOSTLY_IN = 0.5  # A latest week with less of its reports in is also judged with those before it, back to one with more.
MOST_UNITS_TOGETHER = 4
# Epidemic counts have heavier tails than the negative binomial, so these are calibrated: on about so many past units,
# with so many imagined beside them in which the model was right.
TAIL_MEMORY, TAIL_PRIOR = 104, 100
# Setting outliers aside leaves the dispersion of skewed counts too low. Raising its log by up to this part made up for
# that in simulated months.
SKEW_ALLOWANCE = {Period.WEEK: 0.0, Period.MONTH: 0.12}


class _Fit(NamedTuple):
    reports: Reports
    units: UnitCounts
    of_units: Expectation
    of_days: Expectation | None
    short: np.ndarray


def _fit(series: Observations, threads: int | None) -> _Fit:
    unit, per_unit, reports = series.calendar.period.unit, series.per_unit, usable_reports(series)
    units = as_units(series, reports)
    usual, of_units = usual_units(series, units, threads)
    history = in_earlier_units(units.exposure > 0, per_unit)
    ready = (history >= LEAST_UNITS) & ~series.backlog
    if not series.are_counts:
        ready &= in_earlier_units(units.counts > 0, per_unit) >= LEAST_POSITIVE_UNITS

    def finished(counts: np.ndarray, expectation: Expectation) -> Expectation:
        mean = np.where(ready, expectation.mean, np.nan)
        variance = ratio(np.exp(expectation.log_phi), mean, np.nan) + expectation.cv2
        log_phi = expectation.log_phi * (1 + SKEW_ALLOWANCE[unit] * np.fmin(variance, 1) ** 2)
        variance[~may_inform(series)] = np.nan
        power = shifted(tail_power(counts, mean, variance, TAIL_MEMORY * per_unit, TAIL_PRIOR * per_unit), per_unit, 1)
        return expectation._replace(mean=mean, log_phi=log_phi, power=np.broadcast_to(power, mean.shape))

    of_days = finished(reports.counts, usual_days(series, reports, units, usual, threads)) if per_unit > 1 else None
    return _Fit(reports, units, finished(units.counts, of_units), of_days, history < AMPLE_HISTORY[unit])


def _units_together(series: Observations) -> int:
    known = np.median(series.known[:, ::-1][:, :MOST_UNITS_TOGETHER], axis=0)
    return min(1 + int(np.cumprod(known < MOSTLY_IN).sum()), len(known))


def _latest_units(fit: _Fit, length: int) -> tuple[np.ndarray, Expectation]:
    """The sum of the last weeks, and what was expected of it, on the last date alone."""
    usual = Expectation(*(grid[:, -length:] for grid in fit.of_units))
    judged, counts = usual.mean > 0, np.full(fit.units.counts.shape, np.nan)
    total = Expectation(*(counts.copy() for _ in usual))
    counts[:, -1] = np.sum(fit.units.counts[:, -length:], axis=1, where=judged)
    total.mean[:, -1] = np.nansum(usual.mean, axis=1)
    share = ratio(np.nan_to_num(usual.mean), total.mean[:, -1:])
    for summed, own in zip(total[1:], usual[1:], strict=True):
        summed[:, -1] = np.sum(share * own, axis=1, where=judged)
    total.mean[~judged.any(axis=1), -1] = np.nan
    return counts, total


def _in_own_units(comparison: Comparison, scale: np.ndarray, series: Observations) -> Comparison:
    """Scaled values were rounded for the test, so the limit lies half way to the next whole number."""
    if series.are_counts:
        return comparison
    return replace(comparison, upper=comparison.upper + 0.5).over(np.where(scale > 0, scale, np.nan))


def _verdict(
    series: Observations, fit: _Fit, first: int, own: Result, recent: Result | None = None, n_units: int = 1
) -> Verdict:
    scale, rebound = fit.reports.scale * fit.reports.exposure, series.rebound[:, first:]
    shown = _in_own_units(own.comparison, scale[:, first:], series)
    shown = Comparison(series.reported[:, first:], shown.expected + rebound, shown.upper + rebound)
    if recent is None:
        return Verdict(shown, own.p_value, own.chance, fit.short[:, first:])
    p_value = np.fmin(own.p_value, recent.p_value)
    chance = np.where(np.isnan(p_value), np.nan, np.nansum([own.chance, recent.chance], axis=0))
    # Shares and levels are shown as their mean over the days.
    summed = _in_own_units(recent.comparison, trailing_sum(scale, n_units * series.per_unit)[:, first:], series)
    return Verdict(shown, p_value, chance, fit.short[:, first:], summed, n_units * series.calendar.period.unit.step)


def adaptive(series: Observations, criteria: Criteria) -> Verdict:
    if "adaptive" not in series.derived:
        series.derived["adaptive"] = _fit(series, criteria.threads)
    fit: _Fit = series.derived["adaptive"]
    tests, period = np.ones(series.calendar.size - criteria.first), series.calendar.period
    if fit.of_days is not None:
        by_day = compare(fit.reports.counts, fit.of_days, criteria, 2 * tests)
        by_unit = compare(fit.units.counts, fit.of_units, criteria, 2 * tests, period)
        return _verdict(series, fit, criteria.first, by_day, by_unit)
    length, together = _units_together(series), None
    if length > 1:
        tests[-1] = 2
        together = compare(*_latest_units(fit, length), criteria, tests)
    by_unit = compare(fit.units.counts, fit.of_units, criteria, tests, period)
    return _verdict(series, fit, criteria.first, by_unit, together, length)
