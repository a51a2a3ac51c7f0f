"""The improved Farrington algorithm of Noufaily et al. (2013), with the settings that the paper recommends.

The model is a quasi-Poisson regression on time and a seasonal factor. Given the slope, each level of the factor has a
closed form, so a fit is a search along one line.
"""

from typing import NamedTuple

import numpy as np
from scipy.special import ndtri

from upswing.questions.alarms.series import Observations
from upswing.questions.alarms.tails import at_least, on_grid, upper_limit
from upswing.questions.alarms.verdict import Comparison, Criteria, Verdict, plain_verdict
from upswing.support.compiled import inner_kernel, kernel
from upswing.support.parallel import in_threads, spans

YEAR, YEARS, HALF_WINDOW, PERIODS, WEEKS_LEFT_OUT, OUTLIER = 52, 5, 3, 10, 26, 2.58
YEARS_FOR_TREND = 3  # Farrington et al. (1996)
LEAST_YEARS = 2  # Ours. One year would leave each period a single run of five weeks.
_PERIOD_WEEKS = (YEAR - 2 * HALF_WINDOW - 1) // (PERIODS - 1)
_MOST_STEPS, _STEEPEST_STEP, _CONVERGED = 25, 0.02, 1e-9


class _Baseline(NamedTuple):
    """Each is indexed by the weeks before the one that is judged."""

    cases: np.ndarray
    exposure: np.ndarray
    period: np.ndarray  # 0 is the judged week's own time of year
    weight: np.ndarray
    fitted: np.ndarray


class _Periods(NamedTuple):
    """Weighted sums for each period."""

    cases: np.ndarray
    fitted: np.ndarray  # before the period's own factor
    centre: np.ndarray  # the mean of the weeks before, weighted by the fit


@inner_kernel
def _fit_periods(base: _Baseline, sums: _Periods, end: int, slope: float) -> tuple[float, float]:
    """Fit the factor at this slope. Returns the score of the slope, and its information."""
    for period in range(PERIODS):
        sums.cases[period] = sums.fitted[period] = sums.centre[period] = 0.0
    trend, weekly = np.exp(-slope * WEEKS_LEFT_OUT), np.exp(-slope)
    for back in range(WEEKS_LEFT_OUT + 1, end):
        trend *= weekly
        period, base.fitted[back] = base.period[back], base.exposure[back] * trend
        sums.cases[period] += base.weight[back] * base.cases[back]
        sums.fitted[period] += base.weight[back] * base.fitted[back]
        sums.centre[period] += base.weight[back] * base.fitted[back] * back
    for period in range(PERIODS):
        sums.fitted[period] = max(sums.fitted[period], 1e-300)
        sums.centre[period] /= sums.fitted[period]
    score = information = 0.0
    for back in range(WEEKS_LEFT_OUT + 1, end):
        period = base.period[back]
        base.fitted[back] *= sums.cases[period] / sums.fitted[period]
        score += base.weight[back] * base.cases[back] * (sums.centre[period] - back)
        information += base.weight[back] * base.fitted[back] * (sums.centre[period] - back) ** 2
    return score, information


@inner_kernel
def _fit(base: _Baseline, sums: _Periods, end: int, trend: bool, slope: float) -> tuple[float, float, float]:
    """The slope, its information and the dispersion. The slope is NaN if it has no finite estimate."""
    information = 0.0
    for steps in range(_MOST_STEPS + 1):
        score, information = _fit_periods(base, sums, end, slope)
        if not trend or abs(score) <= _CONVERGED * information:
            break
        if steps == _MOST_STEPS:
            return np.nan, information, np.nan
        slope += min(max(score / information, -_STEEPEST_STEP), _STEEPEST_STEP)
    pearson, freedom = 0.0, -PERIODS - int(trend)
    for back in range(WEEKS_LEFT_OUT + 1, end):
        freedom += base.exposure[back] > 0
        if base.fitted[back] > 0:
            pearson += base.weight[back] * (base.cases[back] - base.fitted[back]) ** 2 / base.fitted[back]
    return slope, information, max(1.0, pearson / freedom)


@inner_kernel
def _discount_outbreaks(base: _Baseline, sums: _Periods, end: int, information: float, dispersion: float) -> None:
    """Weights from the standardised Anscombe residuals, which add up to the number of weeks."""
    weeks = total = 0.0
    for back in range(WEEKS_LEFT_OUT + 1, end):
        count, fitted, period = base.cases[back], base.fitted[back], base.period[back]
        if count > fitted > 0:
            leverage = fitted * (1 / sums.cases[period] + (back - sums.centre[period]) ** 2 / information)
            residual = 1.5 * np.sqrt(fitted) * ((count / fitted) ** (2 / 3) - 1) / np.sqrt(dispersion * (1 - leverage))
            if OUTLIER < residual < np.inf:
                base.weight[back] = residual**-2
        if base.exposure[back] > 0:
            weeks, total = weeks + 1, total + base.weight[back]
    for back in range(WEEKS_LEFT_OUT + 1, end):
        base.weight[back] *= weeks / total


@inner_kernel
def _predict(base: _Baseline, sums: _Periods, end: int, trend: bool) -> tuple[float, float]:
    """The expected count for each unit of exposure, and the dispersion."""
    for back in range(end):
        base.weight[back] = 1.0
    slope, information, dispersion = _fit(base, sums, end, trend, 0.0)
    if np.isnan(slope):
        return np.nan, np.nan
    _discount_outbreaks(base, sums, end, information if trend else np.inf, dispersion)
    slope, _, dispersion = _fit(base, sums, end, trend, slope)
    return np.nan if np.isnan(slope) else sums.cases[0] / sums.fitted[0], dispersion


@kernel
def _judge_areas(
    counts: np.ndarray, exposure: np.ndarray, years: np.ndarray, expected: np.ndarray, dispersion: np.ndarray
) -> None:
    size, first = YEARS * YEAR + HALF_WINDOW + 1, counts.shape[1] - years.shape[1]
    into_year = (np.arange(size) + HALF_WINDOW) % YEAR
    periods = np.maximum(0, 1 + (into_year - 2 * HALF_WINDOW - 1) // _PERIOD_WEEKS)
    base = _Baseline(np.zeros(size), np.zeros(size), periods, np.zeros(size), np.zeros(size))
    sums = _Periods(np.zeros(PERIODS), np.zeros(PERIODS), np.zeros(PERIODS))
    for area, column in np.ndindex(years.shape):
        date, end = first + column, years[area, column] * YEAR + HALF_WINDOW + 1
        if years[area, column] < LEAST_YEARS or not exposure[area, date]:
            continue
        largest, reported, in_season = 0.0, 0, 0
        for back in range(WEEKS_LEFT_OUT + 1, end):
            base.cases[back], base.exposure[back] = counts[area, date - back], exposure[area, date - back]
            if base.exposure[back] > 0:
                largest = max(largest, base.cases[back] / base.exposure[back])
                reported, in_season = reported + 1, in_season + (periods[back] == 0)
        if reported < YEAR or not in_season:
            continue
        rate, spread = _predict(base, sums, end, int(years[area, column]) >= YEARS_FOR_TREND)
        if not rate <= largest:  # A trend may not lead beyond all that was seen.
            rate, spread = _predict(base, sums, end, False)
        expected[area, column], dispersion[area, column] = rate * exposure[area, date], spread


def farrington(series: Observations, criteria: Criteria) -> Verdict:
    observed = series.reported[:, criteria.first :]
    weeks = np.arange(criteria.first, len(series.days)) - (series.exposure > 0).argmax(axis=1)[:, np.newaxis]
    years = np.minimum((weeks - HALF_WINDOW) // YEAR, YEARS)
    expected, dispersion = np.full(observed.shape, np.nan), np.full(observed.shape, np.nan)
    in_threads(
        lambda rows: _judge_areas(
            series.counts[rows], series.exposure[rows], years[rows], expected[rows], dispersion[rows]
        ),
        spans(len(observed), 64),
        criteria.threads,
    )
    judged = ~np.isnan(expected)
    mean = expected[judged]
    spread = dispersion[judged] + mean * series.doubt[:, criteria.first :][judged]
    upper = upper_limit(
        lambda counts, cells: at_least(counts, mean[cells], spread[cells]) <= criteria.alpha,
        mean + abs(ndtri(criteria.alpha)) * np.sqrt(mean * spread),
    )
    p_value = on_grid(judged, at_least(observed[judged], mean, spread))
    return plain_verdict(Comparison(observed, expected, on_grid(judged, upper)), p_value, years < YEARS, criteria)
