"""A smoother for the log of a count's mean: a local linear trend, fitted by iterated Kalman smoothing.

The variances of its steps are chosen by marginal likelihood. The steps have Student's t tails, so that a curve can turn
or jump at one date and stay smooth elsewhere. The recursions are those of Durbin and Koopman (2012), chapter 4.
"""

import itertools
import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy.ndimage import gaussian_filter1d

from upswing.support.compiled import kernel

_FIRST_LEVEL_VARIANCE = 25.0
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


@kernel
def _kalman(
    values: np.ndarray, weights: np.ndarray, steps: np.ndarray, keep: float, first_slope: float, result: np.ndarray
) -> np.ndarray:
    """Each series' log likelihood. `steps` [2, series, dates or 1] are the variances of the level's and the slope's.

    Unless it is empty, `result` [6, series, dates] gets a `Smoothed`, and the expected squares of the two steps.
    """
    n_series, n_dates = values.shape
    likelihood, kept = np.zeros(n_series), np.empty((n_dates, 7))
    for series in range(n_series):
        level, slope, p00, p01, p11 = values[series, 0], 0.0, _FIRST_LEVEL_VARIANCE, 0.0, first_slope**2
        for date in range(n_dates):
            weight, error, at = weights[series, date], values[series, date] - level, min(date, steps.shape[2] - 1)
            inverse = weight / (1 + weight * p00)  # of the error's variance
            kept[date] = level, slope, p00, p01, p11, error, inverse
            likelihood[series] -= (math.log(1 + weight * p00) + error * error * inverse) / 2
            level, slope = level + p00 * inverse * error, slope + p01 * inverse * error
            p00, p01, p11 = p00 - p00 * p00 * inverse, p01 - p00 * p01 * inverse, p11 - p01 * p01 * inverse
            level, slope = level + slope, keep * slope
            p00, p01 = p00 + 2 * p01 + p11 + steps[0, series, at], keep * (p01 + p11)
            p11 = keep * keep * p11 + steps[1, series, at]
        r0 = r1 = n00 = n01 = n11 = 0.0
        for date in range(n_dates - 1 if result.size else -1, -1, -1):
            level, slope, p00, p01, p11, error, inverse = kept[date]
            at = min(date, steps.shape[2] - 1)
            q0, q1 = steps[0, series, at], steps[1, series, at]
            result[4, series, date] = q0 + q0 * q0 * (r0 * r0 - n00)
            result[5, series, date] = q1 + q1 * q1 * (r1 * r1 - n11)
            l00, l10 = 1 - (p00 + p01) * inverse, -keep * p01 * inverse
            r0, r1 = inverse * error + l00 * r0 + l10 * r1, r0 + keep * r1
            n00, n01, n11 = (
                inverse + l00 * l00 * n00 + 2 * l00 * l10 * n01 + l10 * l10 * n11,
                l00 * (n00 + keep * n01) + l10 * (n01 + keep * n11),
                n00 + 2 * keep * n01 + keep * keep * n11,
            )
            result[0, series, date] = level + p00 * r0 + p01 * r1
            result[1, series, date] = slope + p01 * r0 + p11 * r1
            result[2, series, date] = p00 - p00 * p00 * n00 - 2 * p00 * p01 * n01 - p01 * p01 * n11
            result[3, series, date] = p11 - p01 * p01 * n00 - 2 * p01 * p11 * n01 - p11 * p11 * n11
    return likelihood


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

    def run(linearised: tuple[np.ndarray, np.ndarray], steps: np.ndarray, into: np.ndarray) -> np.ndarray:
        return _kalman(*linearised, np.ascontiguousarray(steps), prior.persistence, prior.first_slope, into)

    def improved(level: np.ndarray, steps: np.ndarray) -> np.ndarray:
        run(_linearised(data, level), steps, result)
        return np.clip(result[0], level - _LONGEST_MOVE, level + _LONGEST_MOVE)

    choices = np.array([*itertools.product(prior.level_steps, prior.slope_steps)]) ** 2
    usual = np.array([prior.level_steps[0], np.median(prior.slope_steps)]) ** 2
    for _ in range(_PILOT_ROUNDS):
        level = improved(level, np.broadcast_to(usual[:, None, None], shape))
    linearised, nothing = _linearised(data, level), np.empty((0, 0, 0))
    merits = [
        run(linearised, np.broadcast_to(choice[:, None, None], shape), nothing) - np.log(choice[1] / usual[1]) ** 2 / 8
        for choice in choices
    ]
    steps = typical = choices[np.argmax(merits, axis=0)].T[..., np.newaxis]
    for _ in range(_ROUNDS):
        level = improved(level, steps)
        steps = (_TAIL_DEGREES * typical + result[4:]) / (_TAIL_DEGREES + 1)
    return Smoothed(level, result[1], *np.maximum(result[2:4], 0))
