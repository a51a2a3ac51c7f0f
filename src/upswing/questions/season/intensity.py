"""The default onset threshold and intensity lines.

The lines are quantiles of the next season's peak, from one peak a season on logs, after Bracher and Littek. Here recent
seasons count for more, and an area's variance is shrunk towards all areas'.
"""

import numpy as np
from scipy.special import stdtrit

from upswing.questions.season.lines import PEAK_LEVELS, Thresholds
from upswing.questions.season.series import UnitSeries
from upswing.support.arrays import known_mean, known_quantile, only_first, ratio

FEWEST_CASES = 3  # for an excess or an onset
_DISCOUNT = 0.75
_PANEL_SEASONS, _PRIOR_SEASONS, _PRIOR_DEVIATION = 4, 1, 0.35
_NO_SEASON = 0.1  # of the median peak. A lower one would only widen the lines
# The onset is where MEM's epidemics begin, which is a little above the year's mean. Baselines drift, so it follows the
# last few seasons, each held to within a factor of 2 of their median.
_ONSET_FACTOR, _MOST_OF_THE_RISE = 1.35, 0.25
_ONSET_DISCOUNT, _ONSET_SEASONS, _ONSET_LIMIT = 0.4, 5, 0.7


def _weights(values: np.ndarray, discount: float) -> np.ndarray:
    known = ~np.isnan(values)
    weights = known * discount ** known.cumsum(axis=1)
    return ratio(weights, weights.sum(axis=1, keepdims=True), np.nan)


def _recent(values: np.ndarray, pseudocount: np.ndarray) -> np.ndarray:
    """[areas]: the discounted and winsorised geometric mean of [areas, years back]."""
    logs = np.log1p(only_first(values, ~np.isnan(values), _ONSET_SEASONS) / pseudocount[:, np.newaxis])
    median = known_quantile(logs, 0.5)[:, np.newaxis]
    held = np.nan_to_num(logs.clip(median - _ONSET_LIMIT, median + _ONSET_LIMIT))
    return pseudocount * np.expm1((_weights(logs, _ONSET_DISCOUNT) * held).sum(axis=1))


def _onset(past: UnitSeries, seasons: np.ndarray, is_half: np.ndarray) -> np.ndarray:
    mean, peak = (_recent(own, past.pseudocount) for own in (known_mean(seasons), np.fmax.reduce(seasons, axis=-1)))
    # Where only a part of the year is watched, its mean is higher than the year's.
    watched = (~np.isnan(seasons)).sum(axis=-1).max(axis=1) * (1 + is_half) / past.calendar.period.per_year
    onset = np.minimum(_ONSET_FACTOR * np.sqrt(watched.clip(0, 1)) * mean, mean + _MOST_OF_THE_RISE * (peak - mean))
    return np.maximum(onset, np.maximum(mean + np.sqrt(mean), FEWEST_CASES)) if past.are_counts else onset


def _peak_quantiles(peaks: np.ndarray, pseudocount: np.ndarray) -> np.ndarray:
    """[levels, areas]"""
    logs, weights = np.log1p(peaks / pseudocount[:, np.newaxis]), _weights(peaks, _DISCOUNT)
    mean, concentration = (weights * np.nan_to_num(logs)).sum(axis=1), (weights**2).sum(axis=1)
    degrees = np.maximum((~np.isnan(peaks)).sum(axis=1) - 1, 0)
    own = ratio(np.nansum(weights * (logs - mean[:, np.newaxis]) ** 2, axis=1), (1 - concentration) * (degrees > 0))
    # Near zero the pseudocount damps every difference on logs, and so the variance by this factor.
    signal = np.nan_to_num(np.expm1(-mean) ** 2)
    panel = ratio((degrees * own).sum(), (degrees * signal).sum())
    borrowed = min(_PANEL_SEASONS, max((degrees * signal).sum() - (degrees * signal).max(), 0))
    total = degrees + borrowed + _PRIOR_SEASONS
    variance = (degrees * own + signal * (borrowed * panel + _PRIOR_SEASONS * _PRIOR_DEVIATION**2)) / total
    t = stdtrit(total + 2, np.array(PEAK_LEVELS)[:, np.newaxis])
    return pseudocount * np.expm1(mean + t * np.sqrt(variance * (1 + concentration)))


def default_thresholds(
    past: UnitSeries, seasons: np.ndarray, year_peaks: np.ndarray, is_half: np.ndarray
) -> Thresholds:
    """From earlier `seasons` as [areas, years back, periods]. Of two seasons a year, the higher sets the intensity."""
    peaks = np.maximum(year_peaks, _NO_SEASON * known_quantile(year_peaks, 0.5)[:, np.newaxis])
    lines = [_onset(past, seasons, is_half), *_peak_quantiles(peaks, past.pseudocount)]
    for step in range(1, len(lines)):  # No step is smaller than Poisson noise.
        lines[step] = np.maximum(lines[step], lines[step - 1] + past.are_counts * np.sqrt(lines[step - 1]))
    return Thresholds(lines[0], *lines)
