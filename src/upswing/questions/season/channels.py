"""Endemic channels, as published. Each takes the same week or month of earlier years."""

import numpy as np
from scipy.special import stdtrit

from upswing.questions.season.lines import Range
from upswing.questions.season.series import UnitSeries
from upswing.support.arrays import known_deviation, known_mean, known_quantile, only_first

FEWEST_YEARS = 5
_LONG, _SHORT = 7, 5  # years


def _latest(values: np.ndarray, years: int) -> np.ndarray:
    """Of [areas, years back, periods]. A year that is unreported or left out gives way to an earlier one."""
    known = ~np.isnan(values)
    return only_first(values, known & (known.sum(axis=1, keepdims=True) >= FEWEST_YEARS), years)


def _earlier(past: UnitSeries, positions: np.ndarray) -> np.ndarray:
    """[years back, periods]"""
    return past.calendar.same_number_back(positions, np.arange(1, past.years + 2)[:, np.newaxis])


def quartiles(past: UnitSeries, positions: np.ndarray) -> Range:
    """PAHO's endemic channel."""
    values = _latest(past.at(_earlier(past, positions)), _LONG)
    return Range(*(known_quantile(values, level, axis=1) for level in (0.5, 0.25, 0.75)))


def bortman(past: UnitSeries, positions: np.ndarray) -> Range:
    """The geometric mean of the rates, with its 95% confidence interval (Bortman 1999)."""
    factor = past.rate_factor[:, np.newaxis]
    logs = np.log1p(_latest(past.at(_earlier(past, positions)), _LONG) * factor[..., np.newaxis])
    years = np.maximum((~np.isnan(logs)).sum(axis=1), FEWEST_YEARS)
    t = stdtrit(np.arange(_LONG), 0.975)[years - 1]
    mean, reach = known_mean(logs, 1), t * known_deviation(logs, 1) / np.sqrt(years)
    return Range(*(np.expm1(line).clip(0) / factor for line in (mean, mean - reach, mean + reach)))


def mean_2sd(past: UnitSeries, positions: np.ndarray) -> Range:
    values = _latest(past.at(_earlier(past, positions)), _SHORT)
    mean, reach = known_mean(values, 1), 2 * known_deviation(values, 1)
    return Range(mean, (mean - reach).clip(0), mean + reach)


def c_sum(past: UnitSeries, positions: np.ndarray) -> Range:
    """The mean of the period and its two neighbours. It has one line, and is no CUSUM."""
    values = past.at(_earlier(past, positions)[..., np.newaxis] + np.arange(-1, 2))
    chosen = ~np.isnan(_latest(values[..., 1], _SHORT))
    mean = known_mean(np.where(chosen[..., np.newaxis], values, np.nan), (1, 3))
    return Range(mean, np.full(mean.shape, np.nan), mean)
