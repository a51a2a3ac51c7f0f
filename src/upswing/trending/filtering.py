"""A filter for a log level with a damped slope, seen through noisy weekly counts.

The update is the gamma-Poisson one of West, Harrison and Migon (1985), so it holds for counts of any size. Each week is
ordinary, a blip that passes, or a turn that lasts. Which of them it was stays open for one more week.
"""

import math
from typing import NamedTuple

import numpy as np

from upswing.support.compiled import inlined, inner_kernel, kernel

ORDINARY, BLIP, TURN = range(3)
TURN_CHANCE = 0.03
# A blip's or a turn's variance is this many times the ordinary one, plus a part that a calm history cannot shrink.
_UNUSUAL_TIMES, _BLIP_VARIANCE, _TURN_VARIANCE = 5.0, 0.12, 0.04
_FIRST_SLOPE_VARIANCE = 0.04
_TURN_PERSISTENCE = 0.85
_ORDINARY_SLOPES = 25  # times the drift: the squared slope at which half of it is taken for a turn's
# Through months of zeros the level would sink, and its variance grow, without end.
_LEAST_EXPECTED, _MOST_LEVEL_VARIANCE = 0.02, 3.0


class Dynamics(NamedTuple):
    persistence: float  # the share of a week's slope that the next week keeps
    drift: float  # the variance of the slope's weekly change
    noise: float  # the variance of a week's log count that does not last
    clumping: float  # more such variance, over the expected count, as when cases come in households


class Evidence(NamedTuple):
    """All [series, weeks]."""

    counts: np.ndarray
    exposure: np.ndarray  # the count expected at a level of 1; 0 for a week that was not reported
    doubt: np.ndarray  # the chance, before its count is seen, that the week is a blip
    freedom: np.ndarray  # scales the variances: an area that is most of its group cannot stray from it


# The lines of a state. FITTED is the level with the week's own noise, and GAIN the weight of the week's count in LEVEL.
LEVEL, SLOPE, LEVEL_VARIANCE, COVARIANCE, SLOPE_VARIANCE, PERSISTENCE, FITTED, GAIN, NOISE = range(9)
LINES = NOISE + 1


def mean_drift(dynamics: Dynamics) -> float:
    """Over ordinary weeks and turns."""
    return dynamics.drift + TURN_CHANCE * ((_UNUSUAL_TIMES - 1) * dynamics.drift + _TURN_VARIANCE)


@inlined
def _noise(dynamics: Dynamics, expected: float) -> float:
    return dynamics.noise + dynamics.clumping / (expected + 1)


@inlined
def _persistence(dynamics: Dynamics, slope: float, freedom: float) -> float:
    """A slope far beyond the ordinary ones came from a turn, and lasts as an epidemic's does."""
    of_turn = slope * slope / (slope * slope + _ORDINARY_SLOPES * (freedom * dynamics.drift + 1e-4))
    return dynamics.persistence + of_turn * max(_TURN_PERSISTENCE - dynamics.persistence, 0)


@inner_kernel
def _merge(states: np.ndarray, weights: np.ndarray, merged: np.ndarray) -> float:
    """Write the mean and covariance of a mixture of states [n, lines] into `merged`, and give its weight."""
    total = 1e-300
    merged[:] = 0
    for number in range(len(weights)):
        total += weights[number]
        for line in range(len(merged)):
            merged[line] += weights[number] * states[number, line]
    for line in range(len(merged)):
        merged[line] /= total
    for number in range(len(weights)):
        level, slope = states[number, LEVEL] - merged[LEVEL], states[number, SLOPE] - merged[SLOPE]
        merged[LEVEL_VARIANCE] += weights[number] / total * level * level
        merged[COVARIANCE] += weights[number] / total * level * slope
        merged[SLOPE_VARIANCE] += weights[number] / total * slope * slope
    return total


@inner_kernel
def _step(
    before: np.ndarray, kind: int, dynamics: Dynamics, count: float, exposure: float, freedom: float, after: np.ndarray
) -> float:
    """Move a state on by a week of this kind. Gives the count's log likelihood, less what all states share."""
    keep, drift = before[PERSISTENCE], dynamics.drift
    if kind == TURN:
        drift = _UNUSUAL_TIMES * drift + _TURN_VARIANCE
    slope = keep * before[SLOPE]
    level = before[LEVEL] + slope
    slope_variance = keep * keep * before[SLOPE_VARIANCE] + freedom * drift
    covariance = keep * before[COVARIANCE] + slope_variance
    variance = before[LEVEL_VARIANCE] + 2 * keep * before[COVARIANCE] + slope_variance
    if variance > _MOST_LEVEL_VARIANCE:
        covariance *= _MOST_LEVEL_VARIANCE / variance
        variance = _MOST_LEVEL_VARIANCE
    expected = exposure * math.exp(level)
    if 0 < expected < _LEAST_EXPECTED * min(exposure, 1):
        level, slope = level + math.log(_LEAST_EXPECTED * min(exposure, 1) / expected), max(slope, 0.0)
        expected = _LEAST_EXPECTED * min(exposure, 1)
    noise = _noise(dynamics, expected)
    after[NOISE] = freedom * noise
    if kind == BLIP:
        noise = _UNUSUAL_TIMES * noise + _BLIP_VARIANCE
    total = variance + freedom * noise
    shape = 1 / total
    surprise = math.log((shape + count) / (shape + expected))
    learnt = (total - 1 / (shape + max(count, expected))) / (total * total)
    after[LEVEL] = level + variance / total * surprise
    after[SLOPE] = slope + covariance / total * surprise
    after[LEVEL_VARIANCE] = variance - variance * variance * learnt
    after[COVARIANCE] = covariance - variance * covariance * learnt
    after[SLOPE_VARIANCE] = slope_variance - covariance * covariance * learnt
    after[PERSISTENCE] = _persistence(dynamics, after[SLOPE], freedom)
    after[FITTED], after[GAIN] = level + surprise, variance * learnt
    # The negative binomial's, by Stirling's formula.
    return (shape + count) * surprise + count * level - 0.5 * math.log1p(total * count)


@inner_kernel
def _start(dynamics: Dynamics, count: float, exposure: float, freedom: float, state: np.ndarray) -> None:
    state[:] = 0
    state[LEVEL] = state[FITTED] = math.log((count + 0.5) / exposure)
    state[NOISE] = freedom * _noise(dynamics, count)
    state[LEVEL_VARIANCE] = 1 / (count + 0.5) + state[NOISE]
    state[SLOPE_VARIANCE] = freedom * (_FIRST_SLOPE_VARIANCE + dynamics.drift)
    state[PERSISTENCE], state[GAIN] = dynamics.persistence, 1


@kernel
def run_filter(evidence: Evidence, dynamics: Dynamics, first: int, last: int, result: np.ndarray) -> float:
    """Fill `result` [series, weeks, lines] and give the log likelihood. Weeks before a first report take its state."""
    lines = result.shape[2]
    kept, kept_weights = np.empty((3, lines)), np.empty(3)  # by the kind of the latest week
    tried, weights = np.empty((3, 3, lines)), np.empty((3, 3))  # by the kinds of this week and the one before
    likelihood = 0.0
    for series in range(first, last):
        started = False
        for week in range(result.shape[1]):
            count, exposure = evidence.counts[series, week], evidence.exposure[series, week]
            doubt, freedom = evidence.doubt[series, week], evidence.freedom[series, week]
            if started:
                best = -np.inf
                for kind in range(3):
                    for before in range(3):
                        fit = _step(kept[before], kind, dynamics, count, exposure, freedom, tried[kind, before])
                        weights[kind, before], best = fit, max(best, fit)
                total = 0.0
                for kind in range(3):
                    chance = doubt if kind == BLIP else (1 - doubt) * (TURN_CHANCE if kind == TURN else 1 - TURN_CHANCE)
                    for before in range(3):
                        fit = max(weights[kind, before] - best, -60.0)
                        weights[kind, before] = chance * kept_weights[before] * math.exp(fit)
                        total += weights[kind, before]
                for kind in range(3):
                    kept_weights[kind] = max(_merge(tried[kind], weights[kind], kept[kind]) / total, 1e-30)
                likelihood += best + math.log(total)
            elif exposure > 0:
                started = True
                for kind in range(3):
                    _start(dynamics, count, exposure, freedom, kept[kind])
                    kept_weights[kind] = 1 / 3
                for earlier in range(week):
                    _merge(kept, kept_weights, result[series, earlier])
            else:
                continue
            _merge(kept, kept_weights, result[series, week])
    return likelihood
