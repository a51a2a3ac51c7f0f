"""A filter for a log level with a damped slope, seen through noisy counts.

It is a multi-process model (Harrison and Stevens 1976): each period is ordinary, an outlier that passes, or a turn that
lasts. Which of them it was stays open for one more period.
"""

import math
from typing import NamedTuple

import numpy as np

from upswing.stats.filtering import conjugate_update
from upswing.support.compiled import inner_kernel, lean_kernel, step_kernel

ORDINARY, OUTLIER, TURN = range(3)
TURN_CHANCE = 0.03
# An outlier's or a turn's variance is this many times the ordinary one, plus a part that a calm history cannot shrink.
_UNUSUAL_TIMES, _OUTLIER_VARIANCE, _TURN_VARIANCE = 5.0, 0.12, 0.04
_FIRST_SLOPE_VARIANCE = 0.04
_TURN_PERSISTENCE = 0.85
_ORDINARY_SLOPES = 25  # times the drift: the squared slope at which half of it is taken for a turn's
# Through months of zeros the level would sink, and its variance grow, without end.
_LEAST_EXPECTED, _MOST_LEVEL_VARIANCE = 0.02, 3.0


class Dynamics(NamedTuple):
    persistence: float  # the share of a period's slope that the next period keeps
    drift: float  # the variance of the slope's change
    noise: float  # the variance of a period's log count that does not last
    overdispersion: float  # more such variance, over the expected count, as when cases come in households


class Evidence(NamedTuple):
    """All [series, periods]."""

    counts: np.ndarray
    exposure: np.ndarray  # the count expected at a level of 1; 0 for a period that was not reported
    outlier_probability: np.ndarray  # the chance, before its count is seen, that the period is an outlier
    variance_scale: np.ndarray  # scales the variances: an area that is most of its group cannot stray from it
    calendar_variance: np.ndarray  # more noise in the period's log count, as on a holiday


# The lines of a state. FITTED is the level with the period's own noise, and GAIN the weight of its count in LEVEL.
LEVEL, SLOPE, LEVEL_VARIANCE, COVARIANCE, SLOPE_VARIANCE, PERSISTENCE, FITTED, GAIN, NOISE = range(9)
LINES = NOISE + 1


class _Room(NamedTuple):
    """Working memory."""

    kept: np.ndarray  # [kinds of the latest period, lines]
    kept_weights: np.ndarray
    tried: np.ndarray  # [kinds of this period, kinds of the one before, lines]
    fits: np.ndarray
    weights: np.ndarray


def mean_drift(dynamics: Dynamics) -> float:
    """Over ordinary periods and turns."""
    return dynamics.drift + TURN_CHANCE * ((_UNUSUAL_TIMES - 1) * dynamics.drift + _TURN_VARIANCE)


@step_kernel
def _noise(dynamics: Dynamics, expected: float) -> float:
    return dynamics.noise + dynamics.overdispersion / (expected + 1)


@step_kernel
def _persistence(dynamics: Dynamics, slope: float, variance_scale: float) -> float:
    """A slope far beyond the ordinary ones came from a turn, and lasts as an epidemic's does."""
    of_turn = slope * slope / (slope * slope + _ORDINARY_SLOPES * (variance_scale * dynamics.drift + 1e-4))
    return dynamics.persistence + of_turn * max(_TURN_PERSISTENCE - dynamics.persistence, 0)


@step_kernel
def _merge(states: np.ndarray, weights: np.ndarray, merged: np.ndarray) -> float:
    """Write the mean and covariance of a mixture of states [kinds, lines] into `merged`, and give its weight."""
    total = weights[ORDINARY] + weights[OUTLIER] + weights[TURN] + 1e-300
    shares = weights[ORDINARY] / total, weights[OUTLIER] / total, weights[TURN] / total
    for line in range(LINES):
        merged[line] = shares[0] * states[0, line] + shares[1] * states[1, line] + shares[2] * states[2, line]
    for kind in range(3):
        level, slope = states[kind, LEVEL] - merged[LEVEL], states[kind, SLOPE] - merged[SLOPE]
        merged[LEVEL_VARIANCE] += shares[kind] * level * level
        merged[COVARIANCE] += shares[kind] * level * slope
        merged[SLOPE_VARIANCE] += shares[kind] * slope * slope
    return total


@step_kernel
def _expectation(before: np.ndarray, exposure: float) -> tuple[float, float, float]:
    """The level, slope and count a period after a state, whichever kind that period is."""
    slope = before[PERSISTENCE] * before[SLOPE]
    level = before[LEVEL] + slope
    expected, least = exposure * math.exp(level), _LEAST_EXPECTED * min(exposure, 1.0)
    if 0 < expected < least:
        return level + math.log(least / expected), max(slope, 0.0), least
    return level, slope, expected


@step_kernel
def _step(
    before: np.ndarray,
    expectation: tuple[float, float, float],
    kind: int,
    dynamics: Dynamics,
    count: float,
    variance_scale: float,
    calendar_variance: float,
    after: np.ndarray,
) -> tuple[float, float]:
    """Move a state on by a period of this kind. Gives the count's relative likelihood, as a log and a factor."""
    level, slope, expected = expectation
    keep, drift = before[PERSISTENCE], dynamics.drift
    if kind == TURN:
        drift = _UNUSUAL_TIMES * drift + _TURN_VARIANCE
    slope_variance = keep * keep * before[SLOPE_VARIANCE] + variance_scale * drift
    covariance = keep * before[COVARIANCE] + slope_variance
    variance = before[LEVEL_VARIANCE] + 2 * keep * before[COVARIANCE] + slope_variance
    if variance > _MOST_LEVEL_VARIANCE:
        covariance *= _MOST_LEVEL_VARIANCE / variance
        variance = _MOST_LEVEL_VARIANCE
    noise = _noise(dynamics, expected)
    after[NOISE] = variance_scale * noise
    if kind == OUTLIER:
        noise = _UNUSUAL_TIMES * noise + _OUTLIER_VARIANCE
    total = variance + variance_scale * noise + calendar_variance
    move, learnt = conjugate_update(total, count, expected, max(count, expected))
    surprise = total * move
    after[LEVEL] = level + variance * move
    after[SLOPE] = slope + covariance * move
    after[LEVEL_VARIANCE] = variance - variance * variance * learnt
    after[COVARIANCE] = covariance - variance * covariance * learnt
    after[SLOPE_VARIANCE] = slope_variance - covariance * covariance * learnt
    after[PERSISTENCE] = _persistence(dynamics, after[SLOPE], variance_scale)
    after[FITTED], after[GAIN] = level + surprise, variance * learnt
    # The negative binomial's, by Stirling's formula.
    return move + count * (surprise + level), 1 / math.sqrt(1 + total * count)


@inner_kernel
def _start(dynamics: Dynamics, count: float, exposure: float, variance_scale: float, state: np.ndarray) -> None:
    state[:] = 0
    state[LEVEL] = state[FITTED] = math.log((count + 0.5) / exposure)
    state[NOISE] = variance_scale * _noise(dynamics, count)
    state[LEVEL_VARIANCE] = 1 / (count + 0.5) + state[NOISE]
    state[SLOPE_VARIANCE] = variance_scale * (_FIRST_SLOPE_VARIANCE + dynamics.drift)
    state[PERSISTENCE], state[GAIN] = dynamics.persistence, 1


@step_kernel
def _next_period(room: _Room, dynamics: Dynamics, evidence: Evidence, cell: tuple[int, int]) -> float:
    """Try each kind of period after each kind, and merge them by the kind of this one. Gives the log likelihood."""
    count, exposure, outlier = evidence.counts[cell], evidence.exposure[cell], evidence.outlier_probability[cell]
    scale, more = evidence.variance_scale[cell], evidence.calendar_variance[cell]
    best, total = -np.inf, 0.0
    chances = (1 - outlier) * (1 - TURN_CHANCE), outlier, (1 - outlier) * TURN_CHANCE
    for before in range(3):
        state = room.kept[before]
        expectation = _expectation(state, exposure)
        for kind in range(3):
            fit, factor = _step(state, expectation, kind, dynamics, count, scale, more, room.tried[kind, before])
            room.fits[kind, before], best = fit, max(best, fit)
            room.weights[kind, before] = chances[kind] * room.kept_weights[before] * factor
    for kind in range(3):
        for before in range(3):
            room.weights[kind, before] *= math.exp(max(room.fits[kind, before] - best, -60.0))
            total += room.weights[kind, before]
    for kind in range(3):
        room.kept_weights[kind] = max(_merge(room.tried[kind], room.weights[kind], room.kept[kind]) / total, 1e-30)
    return best + math.log(total)


@lean_kernel
def _filter(evidence: Evidence, dynamics: Dynamics, first: int, last: int, room: _Room, result: np.ndarray) -> float:
    likelihood = 0.0
    for series in range(first, last):
        unfilled = 0
        for period in range(result.shape[1]):
            count, exposure = evidence.counts[series, period], evidence.exposure[series, period]
            if unfilled:
                likelihood += _next_period(room, dynamics, evidence, (series, period))
            elif exposure > 0:
                for kind in range(3):
                    _start(dynamics, count, exposure, evidence.variance_scale[series, period], room.kept[kind])
                    room.kept_weights[kind] = 1 / 3
            else:
                continue
            for filled in range(unfilled, period + 1):
                _merge(room.kept, room.kept_weights, result[series, filled])
            unfilled = period + 1
    return likelihood


def run_filter(evidence: Evidence, dynamics: Dynamics, first: int, last: int, result: np.ndarray) -> float:
    """Fill `result` [series, periods, lines] and give the log likelihood. A first report fills those before."""
    room = _Room(np.empty((3, LINES)), np.empty(3), np.empty((3, 3, LINES)), np.empty((3, 3)), np.empty((3, 3)))
    return _filter(evidence, dynamics, first, last, room, result)
