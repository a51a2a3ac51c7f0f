"""The Moving Epidemic Method (Vega et al. 2013), with the defaults of the R package mem."""

from functools import cache

import numpy as np
from scipy.special import ndtri

from upswing.questions.season.lines import PEAK_LEVELS, Thresholds
from upswing.support.arrays import known_deviation, known_mean, only_first, ratio

_MOST_SEASONS, _FEWEST_SEASONS, _POOLED_VALUES = 10, 2, 30
LEAST_GAIN = 2.8  # percent of the season's sum, for one more week of epidemic
_THRESHOLD_LEVEL = 0.95


@cache
def _smoother(size: int) -> np.ndarray:
    """[fitted, given]: local linear regression with a Gaussian kernel of standard deviation 1."""
    distance = np.arange(size) - np.arange(size)[:, np.newaxis]
    kernel = np.exp(-(distance**2) / 2)
    first, second = ((kernel * distance**power).sum(axis=1, keepdims=True) for power in (1, 2))
    weights = kernel * (second - distance * first)
    return weights / weights.sum(axis=1, keepdims=True)


def _epidemics_of_length(seasons: np.ndarray, least_gain: float) -> tuple[np.ndarray, np.ndarray]:
    """For [seasons, weeks] without gaps."""
    rows, weeks = np.arange(len(seasons)), seasons.shape[1]
    largest, starts = np.zeros((len(seasons), weeks + 1)), np.zeros((len(seasons), weeks + 1), int)
    sums = np.zeros((len(seasons), weeks + 1))
    for length in range(1, weeks + 1):
        sums = sums[:, :-1] + seasons[:, length - 1 :]
        starts[:, length] = sums.argmax(axis=1)
        largest[:, length] = sums[rows, starts[:, length]]
    smoothed = (100 * ratio(largest, largest[:, -1:]) @ _smoother(weeks + 1).T).clip(0)
    is_flat = np.diff(smoothed, axis=1) < least_gain
    lengths = np.where(is_flat.any(axis=1), np.maximum(is_flat.argmax(axis=1), 1), weeks)
    return starts[rows, lengths], starts[rows, lengths] + lengths - 1


def epidemics(seasons: np.ndarray, least_gain: float = LEAST_GAIN) -> tuple[np.ndarray, np.ndarray]:
    """The first and last week of the epidemic in each season of [..., weeks]. Unreported weeks are passed over."""
    flat = seasons.reshape(-1, seasons.shape[-1])
    order, n_weeks = np.argsort(np.isnan(flat), axis=1, kind="stable"), (~np.isnan(flat)).sum(axis=1)
    bounds = np.zeros((2, len(flat)), int)
    for weeks in np.unique(n_weeks[n_weeks > 0]):
        rows = np.flatnonzero(n_weeks == weeks)
        places = _epidemics_of_length(np.take_along_axis(flat[rows], order[rows, :weeks], axis=1), least_gain)
        bounds[:, rows] = order[rows, np.array(places)]
    return bounds[0].reshape(seasons.shape[:-1]), bounds[1].reshape(seasons.shape[:-1])


def _pool(seasons: np.ndarray, part: np.ndarray, each: np.ndarray) -> np.ndarray:
    """[areas, values]: the `each` highest of that part of every season."""
    highest = -np.sort(np.where(part, -seasons, np.nan), axis=-1)
    kept = np.arange(seasons.shape[-1]) < each[:, np.newaxis, np.newaxis]
    return np.where(kept, highest, np.nan).reshape(len(seasons), -1)


def _limit(pool: np.ndarray, level: float) -> np.ndarray:
    return known_mean(pool) + ndtri(level) * known_deviation(pool)


def mem_thresholds(seasons: np.ndarray) -> Thresholds:
    """From [areas, seasons, weeks], the latest season first."""
    has_cases = np.nansum(seasons, axis=-1) > 0
    n_seasons = np.minimum(has_cases.sum(axis=1), _MOST_SEASONS)
    seasons = only_first(seasons, has_cases & (n_seasons >= _FEWEST_SEASONS)[:, np.newaxis], _MOST_SEASONS)
    each, weeks = np.rint(_POOLED_VALUES / np.maximum(n_seasons, 1)), np.arange(seasons.shape[-1])
    first, last = (bound[..., np.newaxis] for bound in epidemics(seasons))
    before, within, after = (
        _pool(seasons, part, each) for part in (weeks < first, (weeks >= first) & (weeks <= last), weeks > last)
    )
    shift = (within == 0).any(axis=1)
    logs = np.log(within + shift[:, np.newaxis])
    levels = (np.exp(_limit(logs, level)) - shift for level in PEAK_LEVELS)
    return Thresholds(_limit(before, _THRESHOLD_LEVEL), _limit(after, _THRESHOLD_LEVEL), *levels)
