"""Learns how much counts scatter round what was expected of them, without learning it from outbreaks.

The belief is a weight for each of many laws, variance / mean = 1 + scale * mean ** power. A count is either ordinary,
or part of an outbreak, or a failure of reporting, and it moves the weights only as far as it seems ordinary.
"""

import math
from typing import NamedTuple

import numpy as np

from upswing.support.compiled import kernel, step_kernel

# Cases that come in clumps have power 0, and a rate that itself varies has power 1. Each has scales from its least.
POWERS, LEAST_SCALES, SCALES, SCALE_STEP = np.array([0, 0.5, 1]), np.array([0.03, 0.004, 0.0004]), 27, 1.5
LAWS = len(POWERS) * SCALES
_SCALE = np.outer(LEAST_SCALES, SCALE_STEP ** np.arange(SCALES)).ravel()
_FAMILY, _PLACE = np.divmod(np.arange(LAWS), SCALES)
_LOWER, _HIGHER = ((_FAMILY * SCALES + np.clip(_PLACE + side, 0, SCALES - 1)).astype(np.uint8) for side in (-1, 1))
# The prior is nearly even in the log of the dispersion, since a few counts that happen to agree must not pass for
# Poisson ones. It falls as this power of the dispersion, and leaves this much to each law that is as good as Poisson.
PRIOR_FALL, PRIOR_FLOOR = 0.25, 0.02
LARGEST_CLUMPS = 12.0  # cases. Larger ones in a rare disease are outbreaks.

# Chances for each week, chosen on simulations: that an outbreak starts, that it goes on, and that reporting fails.
OUTBREAK_STARTS, OUTBREAK_LASTS, REPORTING_FAILS = 0.008, 0.6, 0.001
OUTBREAK_SIZE = 4.0  # standard deviations
# How much of the belief returns to the prior, and how much moves to the neighbouring scales, at each date.
RESTART, DRIFT = 2e-4, 0.001
NEGLIGIBLE = 2e-4  # Laws with less weight are tried only on a count that the others cannot explain.
_IS_SCOUT = _PLACE % 6 == 1  # But a few are always tried, so that a dispersion that is too large can fall.


class Belief(NamedTuple):
    prior: np.ndarray  # [laws]
    weight: np.ndarray  # [laws]
    likelihood: np.ndarray  # [laws], of the latest count


@kernel
def new_belief() -> Belief:
    return Belief(np.zeros(LAWS), np.zeros(LAWS), np.zeros(LAWS))


@step_kernel
def _log_gamma(value: float) -> float:
    """Stirling's series, good to 1e-5 and several times as fast as the library's."""
    shift = 1.0
    while value < 3:
        shift, value = shift * value, value + 1
    series = (value - 0.5) * np.log(value) - value + 0.9189385332046727 + (1 - 1 / (30 * value**2)) / (12 * value)
    return series if shift == 1 else series - np.log(shift)


@step_kernel
def density(count: float, log_factorial: float, mean: float, dispersion: float) -> float:
    """Of the negative binomial distribution."""
    excess = max(dispersion - 1, 1e-4)
    size, log_dispersion = mean / excess, np.log(1 + excess)
    if count <= 12 and count == int(count):
        product = np.exp(-(size + count) * log_dispersion - log_factorial)
        for case in range(int(count)):
            product *= mean + case * excess
        return product
    ways = _log_gamma(count + size) - _log_gamma(size) - log_factorial
    return np.exp(ways - size * log_dispersion + count * (np.log(excess) - log_dispersion))


@step_kernel
def odd_density(count: float, mean: float, dispersion: float, in_outbreak: float) -> float:
    """The chance of this count by an outbreak or a failure, given the chance that the date before had an outbreak."""
    if count <= mean:
        return REPORTING_FAILS / (mean + 1)
    size, excess = OUTBREAK_SIZE * (np.sqrt(mean * dispersion) + dispersion / 2), count - mean
    return (OUTBREAK_STARTS + OUTBREAK_LASTS * in_outbreak) * 2 * size * excess / (size + excess) ** 3


@step_kernel
def _dispersion(law: int, mean: float) -> float:
    family = _FAMILY[law]
    return 1 + _SCALE[law] * (1.0 if family == 0 else np.sqrt(mean) if family == 1 else mean)


@step_kernel
def _most_dispersion(mean: float) -> float:
    """A soft bound. Without one, a run of zeros would pass for a high rate of rare and huge clumps."""
    return LARGEST_CLUMPS + 3 * mean


@step_kernel
def _begin(belief: Belief, mean: float) -> None:
    total = 0.0
    for law in range(LAWS):
        dispersion = _dispersion(law, mean)
        beyond = (dispersion / _most_dispersion(mean)) ** 2
        belief.prior[law] = (1 - 1 / dispersion + PRIOR_FLOOR) * dispersion**-PRIOR_FALL / (1 + beyond) ** 2
        total += belief.prior[law]
    for law in range(LAWS):
        belief.weight[law] = belief.prior[law] = belief.prior[law] / total


@step_kernel
def log_dispersion(belief: Belief, mean: float) -> tuple[float, float]:
    """The mean and variance of the log of variance over mean, at this mean."""
    if not belief.prior[0]:
        _begin(belief, mean)
    total = first = second = 0.0
    for law in range(LAWS):
        if belief.weight[law] > NEGLIGIBLE:
            weight, value = belief.weight[law], np.log(_dispersion(law, mean))
            total, first, second = total + weight, first + weight * value, second + weight * value**2
    return first / total, max(second / total - (first / total) ** 2, 1e-6)


@step_kernel
def _weigh(belief: Belief, count: float, mean: float, doubt: float, least_weight: float) -> float:
    log_factorial, total = math.lgamma(count + 1), 0.0
    for law in range(LAWS):
        belief.likelihood[law] = 0.0
        if belief.weight[law] > least_weight or _IS_SCOUT[law]:
            belief.likelihood[law] = density(count, log_factorial, mean, _dispersion(law, mean) + mean * doubt)
            total += belief.weight[law] * belief.likelihood[law]
    return total


@step_kernel
def learn(belief: Belief, count: float, mean: float, doubt: float, odd: float) -> float:
    """Take in a count whose mean has this relative variance. Returns the chance that it was not an ordinary one."""
    ordinary = _weigh(belief, count, mean, doubt, NEGLIGIBLE)
    if ordinary < odd:
        ordinary = _weigh(belief, count, mean, doubt, 0.0)
    rescale = 1 / (ordinary + odd)
    for law in range(LAWS):
        belief.likelihood[law] = belief.weight[law] * (belief.likelihood[law] + odd) * rescale
    for law in range(LAWS):
        moved = belief.likelihood[_LOWER[law]] + belief.likelihood[_HIGHER[law]] - 2 * belief.likelihood[law]
        belief.weight[law] = (1 - RESTART) * (belief.likelihood[law] + DRIFT * moved) + RESTART * belief.prior[law]
    return odd / (ordinary + odd)


@kernel
def track(counts: np.ndarray, means: np.ndarray, doubts: np.ndarray, centre: np.ndarray, spread: np.ndarray) -> None:
    """Fill in `log_dispersion` for each [area, date] that has a mean, from the dates before it."""
    for area in range(len(counts)):
        belief, in_outbreak = new_belief(), 0.0
        for date in range(counts.shape[1]):
            count, mean, doubt = counts[area, date], means[area, date], doubts[area, date]
            if mean > 0:
                centre[area, date], spread[area, date] = log_dispersion(belief, mean)
                odd = odd_density(count, mean, np.exp(centre[area, date]) + mean * doubt, in_outbreak)
                in_outbreak = learn(belief, count, mean, doubt, odd) * (count > mean)
