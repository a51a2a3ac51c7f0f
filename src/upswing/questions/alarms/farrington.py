"""The improved Farrington algorithm of Noufaily et al. (2013), with the settings that the paper recommends.

The model is a quasi-Poisson regression on time and a seasonal factor. Given the slope, each level of the factor has a
closed form, so a fit is a search along one line.
"""

from typing import NamedTuple

import numpy as np
from scipy.special import ndtri

from upswing.data.calendar import Period
from upswing.questions.alarms.series import Observations
from upswing.questions.alarms.tails import at_least, on_grid, upper_limit
from upswing.questions.alarms.verdict import Comparison, Criteria, Verdict, plain_verdict
from upswing.support.compiled import inner_kernel, kernel
from upswing.support.parallel import in_threads, spans

YEARS, OUTLIER = 5, 2.58
YEARS_FOR_TREND = 3  # Farrington et al. (1996)
LEAST_YEARS = 2  # Ours. One year would leave each period a single run of five weeks.
_MOST_STEPS, _STEEPEST_STEP, _CONVERGED = 25, 0.02, 1e-9


class Windows(NamedTuple):
    """In dates."""

    year: int
    half_window: int
    periods: int  # levels of the seasonal factor
    left_out: int  # the latest, which an outbreak may have reached


# The paper's for weeks. For months they are ours: the nearest spans that divide a year.
WINDOWS = {Period.WEEK: Windows(52, 3, 10, 26), Period.MONTH: Windows(12, 1, 4, 6)}


def dates_needed(period: Period, years: int) -> int:
    """The history that gives a baseline of so many years. For days, as much time as for weeks."""
    windows = WINDOWS[period.unit]
    return (years * windows.year + windows.half_window) * period.per_unit


class _Baseline(NamedTuple):
    """The arrays are indexed by the dates before the one that is judged."""

    first: int  # the nearest that is used
    cases: np.ndarray
    exposure: np.ndarray
    period: np.ndarray  # 0 is the judged date's own time of year
    weight: np.ndarray
    fitted: np.ndarray


class _Periods(NamedTuple):
    """Weighted sums for each period."""

    cases: np.ndarray
    fitted: np.ndarray  # before the period's own factor
    mean_lag: np.ndarray  # the mean of the dates before, weighted by the fit


@inner_kernel
def _fit_periods(base: _Baseline, sums: _Periods, end: int, slope: float) -> tuple[float, float]:
    """Fit the factor at this slope. Returns the score of the slope, and its information."""
    for period in range(len(sums.cases)):
        sums.cases[period] = sums.fitted[period] = sums.mean_lag[period] = 0.0
    trend, per_date = np.exp(-slope * (base.first - 1)), np.exp(-slope)
    for back in range(base.first, end):
        trend *= per_date
        period, base.fitted[back] = base.period[back], base.exposure[back] * trend
        sums.cases[period] += base.weight[back] * base.cases[back]
        sums.fitted[period] += base.weight[back] * base.fitted[back]
        sums.mean_lag[period] += base.weight[back] * base.fitted[back] * back
    for period in range(len(sums.cases)):
        sums.fitted[period] = max(sums.fitted[period], 1e-300)
        sums.mean_lag[period] /= sums.fitted[period]
    score = information = 0.0
    for back in range(base.first, end):
        period = base.period[back]
        base.fitted[back] *= sums.cases[period] / sums.fitted[period]
        score += base.weight[back] * base.cases[back] * (sums.mean_lag[period] - back)
        information += base.weight[back] * base.fitted[back] * (sums.mean_lag[period] - back) ** 2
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
    pearson, residual_df = 0.0, -len(sums.cases) - int(trend)
    for back in range(base.first, end):
        residual_df += base.exposure[back] > 0
        if base.fitted[back] > 0:
            pearson += base.weight[back] * (base.cases[back] - base.fitted[back]) ** 2 / base.fitted[back]
    return slope, information, max(1.0, pearson / residual_df)


@inner_kernel
def _discount_outbreaks(base: _Baseline, sums: _Periods, end: int, information: float, dispersion: float) -> None:
    """Weights from the standardised Anscombe residuals, which add up to the number of dates."""
    dates = total = 0.0
    for back in range(base.first, end):
        count, fitted, period = base.cases[back], base.fitted[back], base.period[back]
        if count > fitted > 0:
            leverage = fitted * (1 / sums.cases[period] + (back - sums.mean_lag[period]) ** 2 / information)
            residual = 1.5 * np.sqrt(fitted) * ((count / fitted) ** (2 / 3) - 1) / np.sqrt(dispersion * (1 - leverage))
            if OUTLIER < residual < np.inf:
                base.weight[back] = residual**-2
        if base.exposure[back] > 0:
            dates, total = dates + 1, total + base.weight[back]
    for back in range(base.first, end):
        base.weight[back] *= dates / total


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
    windows: Windows,
    counts: np.ndarray,
    exposure: np.ndarray,
    years: np.ndarray,
    expected: np.ndarray,
    dispersion: np.ndarray,
) -> None:
    year, half_window, n_periods, left_out = windows
    size, first = YEARS * year + half_window + 1, counts.shape[1] - years.shape[1]
    into_year = (np.arange(size) + half_window) % year
    periods = np.maximum(0, 1 + (into_year - 2 * half_window - 1) // ((year - 2 * half_window - 1) // (n_periods - 1)))
    base = _Baseline(left_out + 1, np.zeros(size), np.zeros(size), periods, np.zeros(size), np.zeros(size))
    sums = _Periods(np.zeros(n_periods), np.zeros(n_periods), np.zeros(n_periods))
    for area, column in np.ndindex(years.shape):
        date, end = first + column, years[area, column] * year + half_window + 1
        if years[area, column] < LEAST_YEARS or not exposure[area, date]:
            continue
        largest, reported, in_season = 0.0, 0, 0
        for back in range(base.first, end):
            base.cases[back], base.exposure[back] = counts[area, date - back], exposure[area, date - back]
            if base.exposure[back] > 0:
                largest = max(largest, base.cases[back] / base.exposure[back])
                reported, in_season = reported + 1, in_season + (periods[back] == 0)
        if reported < year or not in_season:
            continue
        rate, phi = _predict(base, sums, end, int(years[area, column]) >= YEARS_FOR_TREND)
        if not rate <= largest:  # A trend may not lead beyond all that was seen.
            rate, phi = _predict(base, sums, end, False)
        expected[area, column], dispersion[area, column] = rate * exposure[area, date], phi


def farrington(series: Observations, criteria: Criteria) -> Verdict:
    observed = series.reported[:, criteria.first :]
    windows = WINDOWS[series.calendar.period]
    history = series.calendar.positions[criteria.first :] - (series.exposure > 0).argmax(axis=1)[:, np.newaxis]
    years = np.minimum((history - windows.half_window) // windows.year, YEARS)
    expected, dispersion = np.full(observed.shape, np.nan), np.full(observed.shape, np.nan)
    in_threads(
        lambda rows: _judge_areas(
            windows, series.counts[rows], series.exposure[rows], years[rows], expected[rows], dispersion[rows]
        ),
        spans(len(observed), 64),
        criteria.threads,
    )
    judged = ~np.isnan(expected)
    mean = expected[judged]
    phi = dispersion[judged] + mean * series.cv2[:, criteria.first :][judged]
    upper = upper_limit(
        lambda counts, cells: at_least(counts, mean[cells], phi[cells]) <= criteria.alpha,
        mean + abs(ndtri(criteria.alpha)) * np.sqrt(mean * phi),
    )
    p_value = on_grid(judged, at_least(observed[judged], mean, phi))
    return plain_verdict(Comparison(observed, expected, on_grid(judged, upper)), p_value, years < YEARS, criteria)
