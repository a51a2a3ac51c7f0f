"""Gives each area's dispersion the prior that all the areas suggest on that date (empirical Bayes).

The log of a dispersion is positive, and posteriors about it are taken to be gamma distributions. A change of prior then
only adds to their shape and rate. It matters where history is short or mostly zeros, and hardly at all elsewhere.
"""

import numpy as np

from upswing.questions.alarms.adaptive.dispersion import PRIOR_FALL
from upswing.support.compiled import kernel

ROUNDS = 12  # of expectation and maximisation
VAGUE_AREAS = 0.5  # imagined beside the real ones, so that a few that agree settle little
# The prior is never narrower than this shape and rate make it, since any area may be an exception.
MOST_SHAPE, MOST_RATE = 12.0, 5.0


@kernel
def _pool(shape: np.ndarray, rate: np.ndarray) -> tuple[float, float]:
    """What the areas' common prior adds to the shape and rate of each."""
    more_shape = more_rate = 0.0
    for _ in range(ROUNDS):
        first, second = VAGUE_AREAS / PRIOR_FALL, 2 * VAGUE_AREAS / PRIOR_FALL**2
        for area in range(len(shape)):
            scale = 1 / (rate[area] + more_rate)
            mean = (shape[area] + more_shape) * scale
            first, second = first + mean, second + mean * (mean + scale)
        mean, square = first / (len(shape) + VAGUE_AREAS), second / (len(shape) + VAGUE_AREAS)
        prior_shape = max(1.0, min(mean**2 / (square - mean**2), MOST_SHAPE, MOST_RATE * mean))
        more_shape, more_rate = prior_shape - 1, max(0.0, min(prior_shape / mean, MOST_RATE) - PRIOR_FALL)
    return more_shape, more_rate


def pool_dispersion(
    log_phi: np.ndarray, log_phi_variance: np.ndarray, informs: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """The mean and variance of the log dispersion, [areas, dates], given the cells that may inform the others."""
    rate = log_phi / log_phi_variance
    shape = log_phi * rate
    more = np.array([_pool(shape[own, date], rate[own, date]) for date, own in enumerate(informs.T)])
    shape, rate = shape + more[:, 0], rate + more[:, 1]
    return shape / rate, shape / rate**2
