"""A smoother for the log of a count's mean: a local linear trend, fitted by iterated Kalman smoothing.

The variances of its steps are chosen by marginal likelihood. The steps have Student's t tails, so that a curve can turn
or jump at one date and stay smooth elsewhere.
"""

import itertools
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy.ndimage import gaussian_filter1d

from upswing.support import kernels

_TAIL_DEGREES = 3
_PILOT_ROUNDS, _ROUNDS = 2, 6
_LONGEST_MOVE = 1.5  # of a round, in the log


class Counts(NamedTuple):
    """All [series, dates]. A count's variance over its mean is `dispersion` + `relative_variance` x that mean."""

    counts: np.ndarray
    exposure: np.ndarray  # 0 where there is no report
    dispersion: np.ndarray
    relative_variance: np.ndarray


class Smoothed(NamedTuple):
    """All [series, dates]. The slope is the step to the next date."""

    level: np.ndarray
    slope: np.ndarray
    level_variance: np.ndarray
    slope_variance: np.ndarray


class Prior(NamedTuple):
    """Per date. The middle one of `slope_steps` is the likeliest."""

    persistence: float  # of the slope
    first_slope: float  # its standard deviation
    slope_steps: Sequence[float]  # standard deviations to choose from
    level_steps: Sequence[float]
    pilot_width: float  # of the moving mean that the fit starts from


def _linearised(data: Counts, level: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The working values and weights of iteratively reweighted least squares."""
    means = data.exposure * np.exp(level)
    weights = means / np.maximum(data.dispersion + data.relative_variance * means, 1)
    return level + (data.counts - means) / np.maximum(means, 1e-12), weights


def smooth(data: Counts, prior: Prior) -> Smoothed:
    near_counts, near_exposure = (gaussian_filter1d(each, prior.pilot_width, axis=1) for each in data[:2])
    mean = (data.counts.sum(axis=1, keepdims=True) + 0.5) / (data.exposure.sum(axis=1, keepdims=True) + 1e-9)
    level = np.log((near_counts + 0.05) / (near_exposure + 0.05 / mean))
    result, shape = np.empty((6, *level.shape)), (2, len(level), 1)

    def run(linearised: tuple[np.ndarray, np.ndarray], steps: np.ndarray, smooths: bool) -> np.ndarray:
        likelihood, room = np.empty(len(level)), np.empty((level.shape[1], 7))
        kernels.kalman(*linearised, steps, prior.persistence, prior.first_slope, smooths, room, likelihood, result)
        return likelihood

    def improved(level: np.ndarray, steps: np.ndarray) -> np.ndarray:
        run(_linearised(data, level), steps, smooths=True)
        return np.clip(result[0], level - _LONGEST_MOVE, level + _LONGEST_MOVE)

    choices = np.array([*itertools.product(prior.level_steps, prior.slope_steps)]) ** 2
    usual = np.array([prior.level_steps[0], np.median(prior.slope_steps)]) ** 2
    for _ in range(_PILOT_ROUNDS):
        level = improved(level, np.broadcast_to(usual[:, None, None], shape))
    linearised = _linearised(data, level)
    merits = [
        run(linearised, np.broadcast_to(choice[:, None, None], shape), False) - np.log(choice[1] / usual[1]) ** 2 / 8
        for choice in choices
    ]
    steps = typical = choices[np.argmax(merits, axis=0)].T[..., np.newaxis]
    for _ in range(_ROUNDS):
        level = improved(level, steps)
        steps = (_TAIL_DEGREES * typical + result[4:]) / (_TAIL_DEGREES + 1)
    return Smoothed(level, result[1], *np.maximum(result[2:4], 0))
