"""Learns the dispersion phi, the variance of a count over its mean, without learning it from outbreaks.

The posterior is on a grid of candidates, phi = 1 + scale * mean ** power. A count is either ordinary, or an outlier
from an outbreak or a failure of reporting, and it moves the posterior only as far as it seems ordinary.

Arrays have the areas on their last axis, and the loops over them are innermost, so that they compile to SIMD.
"""

import math
from typing import NamedTuple

import numpy as np

from upswing.questions.alarms.adaptive.functions import ONE, density, exp, log1p, log_poisson_peak, single
from upswing.support.compiled import inner_kernel, lean_kernel, step_kernel

# Cases that come in clusters have power 0, and a rate that itself varies has power 1. Each has scales from its least.
POWERS, LEAST_SCALES, SCALES, SCALE_STEP = np.array([0, 0.5, 1]), np.array([0.03, 0.004, 0.0004]), 27, 1.5
CANDIDATES = len(POWERS) * SCALES
_SCALE = np.outer(LEAST_SCALES, SCALE_STEP ** np.arange(SCALES)).ravel().astype(single)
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
RESTART, DRIFT = single(2e-4), single(0.001)
NEGLIGIBLE = single(2e-4)  # Less weight is mostly what RESTART gave, and is left out of the estimate.


class Posterior(NamedTuple):
    """In single precision."""

    # [candidates, areas]
    prior: np.ndarray
    weight: np.ndarray
    joint: np.ndarray  # the weight times the likelihood of the latest count
    # [powers, areas]
    powers: np.ndarray  # of that count's mean
    # [3, areas]
    moments: np.ndarray  # sums over the candidates
    # [areas], of the latest count
    counts: np.ndarray
    log_peak: np.ndarray
    excess: np.ndarray  # the dispersion that comes from not knowing its mean
    outlier: np.ndarray  # its likelihood as one
    total: np.ndarray  # its whole likelihood
    in_outbreak: np.ndarray  # the chance that it came from an outbreak


def new_posterior(areas: int) -> Posterior:
    prior, weight, joint = np.zeros((3, CANDIDATES, areas), single)
    return Posterior(prior, weight, joint, *np.ones((2, 3, areas), single), *np.zeros((6, areas), single))


@step_kernel
def outlier_density(count: float, mean: float, dispersion: float, in_outbreak: float) -> float:
    """The chance of this count by an outbreak or a failure, given the chance that the date before had an outbreak."""
    size, excess = OUTBREAK_SIZE * (math.sqrt(mean * dispersion) + dispersion / 2), count - mean
    reach = size + excess
    by_outbreak = (OUTBREAK_STARTS + OUTBREAK_LASTS * in_outbreak) * 2 * size * excess / (reach * reach * reach)
    return by_outbreak if count > mean else REPORTING_FAILS / (mean + 1)


@step_kernel
def _begin(posterior: Posterior, area: int, mean: float) -> None:
    # A soft bound. Without one, a run of zeros would pass for a high rate of rare and huge clusters.
    most, total = LARGEST_CLUSTER + 3 * mean, 0.0
    for candidate in range(CANDIDATES):
        dispersion = 1 + _SCALE[candidate] * posterior.powers[_FAMILY[candidate], area]
        beyond = 1 + (dispersion / most) * (dispersion / most)
        prior = (1 - 1 / dispersion + PRIOR_FLOOR) * math.pow(dispersion, -PRIOR_FALL) / (beyond * beyond)
        posterior.prior[candidate, area], total = prior, total + prior
    for candidate in range(CANDIDATES):
        posterior.weight[candidate, area] = posterior.prior[candidate, area] = posterior.prior[candidate, area] / total


@inner_kernel
def _add_moments(posterior: Posterior) -> None:
    """Of the log of the dispersion at the latest mean."""
    for candidate in range(CANDIDATES):
        scale, family = _SCALE[candidate], _FAMILY[candidate]
        for area in range(len(posterior.counts)):
            weight, value = posterior.weight[candidate, area], log1p(scale * posterior.powers[family, area])
            weight = weight if weight > NEGLIGIBLE else single(0)
            posterior.moments[0, area] += weight
            posterior.moments[1, area] += weight * value
            posterior.moments[2, area] += weight * value * value


@inner_kernel
def _update(posterior: Posterior) -> None:
    """Bayes' rule, then the drift."""
    weight, joint, total, means = posterior.weight, posterior.joint, posterior.total, posterior.powers[-1]
    for candidate in range(CANDIDATES):
        scale, family = _SCALE[candidate], _FAMILY[candidate]
        for area in range(len(means)):
            excess = scale * posterior.powers[family, area] + posterior.excess[area]
            ordinary = density(posterior.counts[area], posterior.log_peak[area], means[area], excess)
            joint[candidate, area] = weight[candidate, area] * (ordinary + posterior.outlier[area])
            total[area] += joint[candidate, area]
    for candidate in range(CANDIDATES):
        lower, higher = _LOWER[candidate], _HIGHER[candidate]
        for area in range(len(means)):
            own = joint[candidate, area]
            drifted = (own + DRIFT * (joint[lower, area] + joint[higher, area] - own - own)) / total[area]
            if means[area] > 0:
                weight[candidate, area] = (ONE - RESTART) * drifted + RESTART * posterior.prior[candidate, area]


@step_kernel
def learn(
    posterior: Posterior,
    counts: np.ndarray,
    means: np.ndarray,
    cv2: np.ndarray,
    counted_cv2: np.ndarray,
    log_phi: np.ndarray,
    log_phi_variance: np.ndarray,
) -> None:
    """One date of each area that has a mean: fill in the log of the dispersion at that mean, then take in the count.

    `cv2` is the relative variance of the mean, and `counted_cv2` as much of it as is not put down to dispersion.
    """
    moments, in_outbreak = posterior.moments, posterior.in_outbreak
    for area in range(len(means)):
        posterior.powers[1, area], posterior.powers[2, area] = math.sqrt(means[area]), means[area]
        posterior.counts[area], posterior.log_peak[area] = counts[area], log_poisson_peak(counts[area])
        posterior.excess[area] = means[area] * counted_cv2[area]
        posterior.total[area] = moments[0, area] = moments[1, area] = moments[2, area] = 0.0
        if means[area] > 0 and not posterior.prior[0, area]:
            _begin(posterior, area, means[area])
    _add_moments(posterior)
    for area in range(len(means)):
        first = moments[1, area] / moments[0, area] if means[area] > 0 else math.nan
        log_phi[area], log_phi_variance[area] = first, max(moments[2, area] / moments[0, area] - first * first, 1e-6)
        dispersion = exp(first) + means[area] * cv2[area]
        posterior.outlier[area] = outlier_density(counts[area], means[area], dispersion, in_outbreak[area])
    _update(posterior)
    for area in range(len(means)):
        if means[area] > 0:
            in_outbreak[area] = posterior.outlier[area] / posterior.total[area] * (counts[area] > means[area])


@lean_kernel
def track(
    posterior: Posterior,
    counts: np.ndarray,
    means: np.ndarray,
    cv2: np.ndarray,
    log_phi: np.ndarray,
    log_phi_variance: np.ndarray,
) -> None:
    """`learn` from each of [dates, areas] in turn."""
    for date in range(len(counts)):
        learn(posterior, counts[date], means[date], cv2[date], cv2[date], log_phi[date], log_phi_variance[date])
