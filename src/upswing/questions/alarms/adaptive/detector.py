"""Joins the parts. A date is judged by itself, and where that says too little, also with the dates before it.

A unit is a week, or in monthly data a month. What this package says of weeks then holds of months.
"""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from upswing.data.calendar import Period
from upswing.questions.alarms.adaptive.evidence import Prediction, Result, compare
from upswing.questions.alarms.adaptive.filtering import UnitCounts
from upswing.questions.alarms.adaptive.pooling import pool_dispersion
from upswing.questions.alarms.adaptive.reports import as_units, usable_reports
from upswing.questions.alarms.adaptive.usual import Expectation, in_earlier_units, usual_days, usual_rates, usual_units
from upswing.questions.alarms.blocks import by_blocks, cut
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


class _History(NamedTuple):
    ready: np.ndarray  # whether it is enough to judge by
    short: np.ndarray


class _Fit(NamedTuple):
    of_units: Prediction
    of_days: Prediction | None
    short: np.ndarray


def _history(series: Observations, units: UnitCounts) -> _History:
    length = in_earlier_units(units.exposure > 0, series.per_unit)
    ready = (length >= LEAST_UNITS) & ~series.backlog
    if not series.are_counts:
        ready &= in_earlier_units(units.counts > 0, series.per_unit) >= LEAST_POSITIVE_UNITS
    return _History(ready, length < AMPLE_HISTORY[series.calendar.period.unit])


def _calibrated(series: Observations, usual: Expectation, ready: np.ndarray, threads: int | None) -> Prediction:
    """It takes over the arrays of `usual`."""
    pool_dispersion(series, usual, threads)
    counts, mean, cv2, log_phi, _ = usual
    mean[~ready] = np.nan
    variance = np.exp(log_phi) / np.where(mean > 0, mean, np.nan) + cv2
    if allowance := SKEW_ALLOWANCE[series.calendar.period.unit]:
        log_phi *= 1 + allowance * np.fmin(variance, 1) ** 2
    variance[~series.may_inform] = np.nan
    power = tail_power(counts, mean, variance, TAIL_MEMORY * series.per_unit, TAIL_PRIOR * series.per_unit)
    return Prediction(*usual, np.broadcast_to(shifted(power, series.per_unit, 1), mean.shape))


def _expectations(series: Observations, threads: int | None) -> tuple[_History, Expectation, Expectation | None]:
    units = by_blocks(lambda areas: as_units(series[areas]), len(series), threads)
    history = by_blocks(lambda areas: _history(series[areas], cut(units, areas)), len(series), threads)
    usual = usual_rates(series, units, threads)
    of_days = usual_days(series, units, usual, threads) if series.per_unit > 1 else None
    return history, usual_units(series, units, usual), of_days


def _fit(series: Observations, threads: int | None) -> _Fit:
    (ready, short), of_units, of_days = _expectations(series, threads)
    days = None if of_days is None else _calibrated(series, of_days, ready, threads)
    return _Fit(_calibrated(series, of_units, ready, threads), days, short)


def _units_together(series: Observations) -> int:
    known = np.median(series.known[:, ::-1][:, :MOST_UNITS_TOGETHER], axis=0)
    return min(1 + int(np.cumprod(known < MOSTLY_IN).sum()), len(known))


def _latest_units(units: Prediction, length: int) -> Prediction:
    """The sum of the last weeks, and what was expected of it, on the last date alone."""
    latest = cut(units, np.s_[:, -length:])
    judged, total = latest.mean > 0, Prediction(*np.full((len(units), *units.mean.shape), np.nan))
    total.counts[:, -1] = np.sum(latest.counts, axis=1, where=judged)
    total.mean[:, -1] = np.nansum(latest.mean, axis=1)
    share = ratio(np.nan_to_num(latest.mean), total.mean[:, -1:])
    for summed, own in zip(total[2:], latest[2:], strict=True):
        summed[:, -1] = np.sum(share * own, axis=1, where=judged)
    total.mean[~judged.any(axis=1), -1] = np.nan
    return total


def _in_own_units(comparison: Comparison, series: Observations, first: int, n_dates: int = 1) -> Comparison:
    """Shares and levels are shown as their mean over the dates."""
    if series.are_counts:
        return comparison
    reports = usable_reports(series)
    scale = trailing_sum(reports.scale * reports.exposure, n_dates)[:, first:]
    # Scaled values were rounded for the test, so the limit lies half way to the next whole number.
    return replace(comparison, upper=comparison.upper + 0.5).over(np.where(scale > 0, scale, np.nan))


def _verdict(
    series: Observations, fit: _Fit, first: int, own: Result, recent: Result | None = None, n_units: int = 1
) -> Verdict:
    shown, rebound = _in_own_units(Comparison(*own[:3]), series, first), series.rebound[:, first:]
    shown = Comparison(series.reported[:, first:], shown.expected + rebound, shown.upper + rebound)
    if recent is None:
        return Verdict(shown, own.p_value, own.chance, fit.short[:, first:])
    p_value = np.fmin(own.p_value, recent.p_value)
    chance = np.where(np.isnan(p_value), np.nan, np.nansum([own.chance, recent.chance], axis=0))
    summed = _in_own_units(Comparison(*recent[:3]), series, first, n_units * series.per_unit)
    return Verdict(shown, p_value, chance, fit.short[:, first:], summed, n_units * series.calendar.period.unit.step)


def adaptive(series: Observations, criteria: Criteria) -> Verdict:
    if "adaptive" not in series.derived:
        series.derived["adaptive"] = _fit(series, criteria.threads)
    fit: _Fit = series.derived["adaptive"]
    tests, period = np.ones(series.calendar.size - criteria.first), series.calendar.period
    if fit.of_days is not None:
        by_day, by_unit = compare(fit.of_days, criteria, 2 * tests), compare(fit.of_units, criteria, 2 * tests, period)
        return _verdict(series, fit, criteria.first, by_day, by_unit)
    length, together = _units_together(series), None
    if length > 1:
        tests[-1] = 2
        together = compare(_latest_units(fit.of_units, length), criteria, tests)
    return _verdict(series, fit, criteria.first, compare(fit.of_units, criteria, tests, period), together, length)
