"""Learns the dispersion phi, the variance of a count over its mean, without learning it from outbreaks.

The posterior is on a grid of candidates, phi = 1 + scale * mean ** power. A count is either ordinary, or an outlier
from an outbreak or a failure of reporting, and it moves the posterior only as far as it seems ordinary.
"""

import math
from typing import NamedTuple

import numpy as np

from upswing.support.compiled import kernel, step_kernel

# Cases that come in clusters have power 0, and a rate that itself varies has power 1. Each has scales from its least.
POWERS, LEAST_SCALES, SCALES, SCALE_STEP = np.array([0, 0.5, 1]), np.array([0.03, 0.004, 0.0004]), 27, 1.5
CANDIDATES = len(POWERS) * SCALES
_SCALE = np.outer(LEAST_SCALES, SCALE_STEP ** np.arange(SCALES)).ravel()
_FAMILY, _PLACE = np.divmod(np.arange(CANDIDATES), SCALES)
_LOWER, _HIGHER = ((_FAMILY * SCALES + np.clip(_PLACE + side, 0, SCALES - 1)).astype(np.uint8) for side in (-1, 1))
# The prior is nearly even in the log of the dispersion, since a few counts that happen to agree must not pass for
# Poisson ones. It falls as this power of the dispersion, and leaves this much to each near-Poisson candidate.
PRIOR_FALL, PRIOR_FLOOR = 0.25, 0.02
LARGEST_CLUSTER = 12.0  # cases. Larger ones in a rare disease are outbreaks.

# Chances for each week, chosen on simulations: that an outbreak starts, that it goes on, and that reporting fails.
OUTBREAK_STARTS, OUTBREAK_LASTS, REPORTING_FAILS = 0.008, 0.6, 0.001
OUTBREAK_SIZE = 4.0  # standard deviations, from the same simulations
# How much of the posterior returns to the prior, and how much moves to the neighbouring scales, at each date.
RESTART, DRIFT = 2e-4, 0.001
NEGLIGIBLE = 2e-4  # Candidates with less weight are tried only on a count that the others cannot explain.
_IS_ALWAYS_TRIED = _PLACE % 6 == 1  # But a few are always tried, so that a dispersion that is too large can fall.


class Posterior(NamedTuple):
    prior: np.ndarray  # [candidates]
    weight: np.ndarray  # [candidates]
    likelihood: np.ndarray  # [candidates], of the latest count


@kernel
def new_posterior() -> Posterior:
    return Posterior(np.zeros(CANDIDATES), np.zeros(CANDIDATES), np.zeros(CANDIDATES))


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
def outlier_density(count: float, mean: float, dispersion: float, in_outbreak: float) -> float:
    """The chance of this count by an outbreak or a failure, given the chance that the date before had an outbreak."""
    if count <= mean:
        return REPORTING_FAILS / (mean + 1)
    size, excess = OUTBREAK_SIZE * (np.sqrt(mean * dispersion) + dispersion / 2), count - mean
    return (OUTBREAK_STARTS + OUTBREAK_LASTS * in_outbreak) * 2 * size * excess / (size + excess) ** 3


@step_kernel
def _dispersion(candidate: int, mean: float) -> float:
    family = _FAMILY[candidate]
    return 1 + _SCALE[candidate] * (1.0 if family == 0 else np.sqrt(mean) if family == 1 else mean)


@step_kernel
def _most_dispersion(mean: float) -> float:
    """A soft bound. Without one, a run of zeros would pass for a high rate of rare and huge clusters."""
    return LARGEST_CLUSTER + 3 * mean


@step_kernel
def _begin(posterior: Posterior, mean: float) -> None:
    total = 0.0
    for candidate in range(CANDIDATES):
        dispersion = _dispersion(candidate, mean)
        beyond = (dispersion / _most_dispersion(mean)) ** 2
        posterior.prior[candidate] = (1 - 1 / dispersion + PRIOR_FLOOR) * dispersion**-PRIOR_FALL / (1 + beyond) ** 2
        total += posterior.prior[candidate]
    for candidate in range(CANDIDATES):
        posterior.weight[candidate] = posterior.prior[candidate] = posterior.prior[candidate] / total


@step_kernel
def log_dispersion(posterior: Posterior, mean: float) -> tuple[float, float]:
    """The mean and variance of the log of variance over mean, at this mean."""
    if not posterior.prior[0]:
        _begin(posterior, mean)
    total = first = second = 0.0
    for candidate in range(CANDIDATES):
        if posterior.weight[candidate] > NEGLIGIBLE:
            weight, value = posterior.weight[candidate], np.log(_dispersion(candidate, mean))
            total, first, second = total + weight, first + weight * value, second + weight * value**2
    return first / total, max(second / total - (first / total) ** 2, 1e-6)


@step_kernel
def _weigh(posterior: Posterior, count: float, mean: float, cv2: float, least_weight: float) -> float:
    log_factorial, total = math.lgamma(count + 1), 0.0
    for candidate in range(CANDIDATES):
        posterior.likelihood[candidate] = 0.0
        if posterior.weight[candidate] > least_weight or _IS_ALWAYS_TRIED[candidate]:
            posterior.likelihood[candidate] = density(
                count, log_factorial, mean, _dispersion(candidate, mean) + mean * cv2
            )
            total += posterior.weight[candidate] * posterior.likelihood[candidate]
    return total


@step_kernel
def learn(posterior: Posterior, count: float, mean: float, cv2: float, outlier: float) -> float:
    """Take in a count whose mean has this relative variance. Returns the chance that it was not an ordinary one."""
    ordinary = _weigh(posterior, count, mean, cv2, NEGLIGIBLE)
    if ordinary < outlier:
        ordinary = _weigh(posterior, count, mean, cv2, 0.0)
    rescale = 1 / (ordinary + outlier)
    for candidate in range(CANDIDATES):
        posterior.likelihood[candidate] = (
            posterior.weight[candidate] * (posterior.likelihood[candidate] + outlier) * rescale
        )
    for candidate in range(CANDIDATES):
        moved = (
            posterior.likelihood[_LOWER[candidate]]
            + posterior.likelihood[_HIGHER[candidate]]
            - 2 * posterior.likelihood[candidate]
        )
        posterior.weight[candidate] = (1 - RESTART) * (
            posterior.likelihood[candidate] + DRIFT * moved
        ) + RESTART * posterior.prior[candidate]
    return outlier / (ordinary + outlier)


@kernel
def track(
    counts: np.ndarray, means: np.ndarray, cv2s: np.ndarray, log_phi: np.ndarray, log_phi_variance: np.ndarray
) -> None:
    """Fill in `log_dispersion` for each [area, date] that has a mean, from the dates before it."""
    for area in range(len(counts)):
        posterior, in_outbreak = new_posterior(), 0.0
        for date in range(counts.shape[1]):
            count, mean, cv2 = counts[area, date], means[area, date], cv2s[area, date]
            if mean > 0:
                log_phi[area, date], log_phi_variance[area, date] = log_dispersion(posterior, mean)
                outlier = outlier_density(count, mean, np.exp(log_phi[area, date]) + mean * cv2, in_outbreak)
                in_outbreak = learn(posterior, count, mean, cv2, outlier) * (count > mean)
