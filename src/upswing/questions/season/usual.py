"""The default usual range: a prediction interval from the same time of earlier years, robust to their epidemics.

Arrays are [areas, years back, periods of the year ahead]. The settings were chosen on benchmarks/season_world.py.
"""

from functools import reduce

import numpy as np

from upswing.questions.season.lines import Range
from upswing.questions.season.series import FEWEST_YEARS, MOST_YEARS, UnitSeries
from upswing.stats.calibration import credibility
from upswing.support.arrays import known_mean, known_quantile, ratio

DISCOUNT = 0.8  # a year's weight against the next one's
_SMOOTHING_DAYS = 35
_TREND_YEARS, _TREND_DAMPING, _STEEPEST_TREND = 4, 0.75, 0.3
_OUTLIER_SCALES, _LEAST_SCALE = 3.5, 0.07
_CALM_YEAR, _WIDEST_LIMIT = 0.4, 2.5  # The scale is this quantile of the years' own. The limit is a factor of 12.
_LOCAL_WEIGHT = 0.3  # of the variance at this time of year, against that over the whole year
_PANEL_YEARS = 3  # The variance over all areas counts as so many of an area's own years.
_PRIOR_VARIANCE = 0.1  # on logs, over the square of the number of years
_REACH = 1.7  # in standard deviations, which about 9 real values in 10 stay under


def _moving_mean(values: np.ndarray, length: int) -> np.ndarray:
    """Centred, and so shorter by `length` - 1."""
    known, size = ~np.isnan(values), values.shape[-1] - length + 1
    sums, numbers = (
        reduce(np.add, (each[..., first : first + size] for first in range(length)))
        for each in (np.where(known, values, 0), known.astype(values.dtype))
    )
    return sums / np.where(numbers > 0, numbers, np.nan)


def _trend(values: np.ndarray) -> np.ndarray:
    """[areas, years back, 1]: the factors that bring each year part of the way to today.

    The slope is Theil and Sen's, times Kendall's tau, so that only a steady trend counts. No year is raised above
    the highest, or a record could pass for usual.
    """
    is_whole = (~np.isnan(values)).mean(axis=-1) > 0.75
    levels = np.where(is_whole, np.log1p(known_mean(values)), np.nan)
    later, earlier = np.triu_indices(values.shape[1], 1)
    slopes = (levels[:, later] - levels[:, earlier]) / (earlier - later)
    slope = known_quantile(slopes, 0.5) * np.abs(known_mean(np.sign(slopes)))
    slope = np.where(is_whole.sum(axis=1) >= _TREND_YEARS, slope, 0).clip(-_STEEPEST_TREND, _STEEPEST_TREND)
    shifts = _TREND_DAMPING * np.outer(slope, np.arange(1, values.shape[1] + 1))
    return np.exp(np.fmin(shifts, np.fmax.reduce(levels, axis=1, keepdims=True) - levels))[..., np.newaxis]


def _without_epidemics(logs: np.ndarray, signal: np.ndarray) -> np.ndarray:
    """A value far from the years' median is drawn back, and the further out, the nearer to the median."""
    median = known_quantile(logs, 0.5, axis=1)[:, np.newaxis]
    residuals, signal = logs - median, signal[:, np.newaxis]
    by_year = ratio(np.nansum(residuals**2, axis=-1), (~np.isnan(logs) * signal**2).sum(axis=-1), np.nan)
    scale = np.sqrt(np.nan_to_num(known_quantile(by_year, _CALM_YEAR))).astype(np.float32)
    limit = _OUTLIER_SCALES * (scale[:, np.newaxis, np.newaxis] * signal + _LEAST_SCALE)
    limit = np.minimum(limit, _WIDEST_LIMIT)
    return median + residuals * (limit / np.maximum(np.abs(residuals), limit)) ** 3


def _shrunk(variance: np.ndarray, signal: np.ndarray, years: np.ndarray) -> np.ndarray:
    """[areas, periods]: towards the area's over the whole year, and that towards all areas'."""
    weight = np.where(years >= 2, signal, 0)
    own, panel = ratio(variance.sum(axis=1), weight.sum(axis=1)), ratio(variance.sum(), weight.sum())
    # On logs, or a steady total would take on the swings of its small areas.
    trust = np.where(own > 0, 1, 0)[:, np.newaxis] * credibility(years, _PANEL_YEARS)
    pooled = own[:, np.newaxis] ** trust * panel ** (1 - trust)
    prior = _PRIOR_VARIANCE / np.maximum(years, 1) ** 2
    return _LOCAL_WEIGHT * variance + signal * ((1 - _LOCAL_WEIGHT) * pooled + prior)


def usual_range(past: UnitSeries, positions: np.ndarray) -> Range:
    """For a year of `positions` that follow `past`. Even one earlier year gives a range."""
    length = past.calendar.period.periods_in(_SMOOTHING_DAYS)
    margin, pseudocount = length // 2, past.pseudocount[:, np.newaxis]
    back = np.arange(1, np.clip(past.years, FEWEST_YEARS, MOST_YEARS) + 1)[:, np.newaxis]
    wider = np.arange(positions[0] - margin, positions[-1] + margin + 1)
    values = (past.at(past.calendar.years_back(wider, back)) / pseudocount[..., np.newaxis]).astype(np.float32)
    values *= _trend(values).astype(np.float32)
    smooth = _moving_mean(values, length)
    known = ~np.isnan(smooth)
    years, weights = known.sum(axis=1), known * (DISCOUNT**back).astype(np.float32)
    weights /= np.maximum(weights.sum(axis=1, keepdims=True), 1e-9)

    def mean(terms: np.ndarray) -> np.ndarray:
        return np.einsum("akp,akp->ap", weights, np.fmax(terms, 0))  # None is negative, and NaN becomes 0.

    # Near zero the pseudocount damps every difference on logs by this factor.
    logs = np.log1p(smooth)
    signal = -np.expm1(-mean(logs))
    # Counts are nearly symmetric as cube roots (Wilson and Hilferty 1931). Variances are on the scale of logs.
    roots = np.exp(_without_epidemics(logs, signal) / 3)
    centre, concentration = np.where(years > 0, mean(roots), np.nan), mean(weights)
    between = ratio(mean((3 * (roots / centre[:, np.newaxis] - 1)) ** 2), (1 - concentration) * (years >= 2))
    scatter = 3 * (np.cbrt((1 + values[..., margin : margin + len(positions)]) / (1 + smooth)) - 1)
    variance = _shrunk(between, signal**1.5, years) * (1 + concentration) + mean(scatter**2)
    reach = _REACH * np.sqrt(variance) / 3
    return Range(*(((centre * (1 + side * reach)) ** 3 - 1).clip(0).round(4) * pseudocount for side in (0, -1, 1)))
