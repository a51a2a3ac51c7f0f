"""Gives each area's dispersion the prior that all the areas suggest on that date (empirical Bayes).

The log of a dispersion is positive, and posteriors about it are taken to be gamma distributions. A change of prior then
only adds to their shape and rate. It matters where history is short or mostly zeros, and hardly at all elsewhere.
"""

import numpy as np

from upswing.questions.alarms.adaptive.usual import Expectation
from upswing.questions.alarms.blocks import CELLS_AT_ONCE
from upswing.questions.alarms.series import Observations
from upswing.support.parallel import in_threads, spans

PRIOR_FALL = 0.25  # as in dispersion.h: an area's own prior falls as this power of the dispersion
ROUNDS = 12  # of expectation and maximisation
VAGUE_AREAS = 0.5  # imagined beside the real ones, so that a few that agree settle little
# The prior is never narrower than this shape and rate make it, since any area may be an exception.
MOST_SHAPE, MOST_RATE = 12.0, 5.0


def _pool(shape: np.ndarray, rate: np.ndarray, informs: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """[dates]: what the common prior adds to the shape and rate of each of [areas, dates]."""
    shape, rate = np.where(informs, shape, 0), np.where(informs, rate, np.inf)  # The others add 0 to each sum.
    areas, (more_shape, more_rate) = (
        informs.sum(axis=0, dtype=rate.dtype) + VAGUE_AREAS,
        np.zeros((2, informs.shape[1]), rate.dtype),
    )
    for _ in range(ROUNDS):
        scales = 1 / (rate + more_rate)
        means = (shape + more_shape) * scales
        mean = (VAGUE_AREAS / PRIOR_FALL + means.sum(axis=0)) / areas
        square = (2 * VAGUE_AREAS / PRIOR_FALL**2 + np.einsum("ad,ad->d", means, means + scales)) / areas
        prior_shape = np.minimum(mean**2 / (square - mean**2), MOST_RATE * mean).clip(1, MOST_SHAPE)
        more_shape, more_rate = prior_shape - 1, (prior_shape / mean).clip(PRIOR_FALL, MOST_RATE) - PRIOR_FALL
    return more_shape, more_rate


def pool_dispersion(series: Observations, usual: Expectation, threads: int | None) -> None:
    """Revise the mean and variance of the log dispersion in place. Totals keep their own."""
    informs, is_part = series.may_inform & (usual.mean > 0), series.is_part[:, np.newaxis]

    def revise(dates: slice) -> None:
        log_phi, variance = usual.log_phi[:, dates], usual.log_phi_variance[:, dates]
        rate = np.divide(log_phi, variance, order="F")
        shape = np.multiply(log_phi, rate, order="F")
        more_shape, more_rate = _pool(shape, rate, np.asfortranarray(informs[:, dates]))
        shape, rate = shape + is_part * more_shape, rate + is_part * more_rate
        log_phi[:], variance[:] = shape / rate, shape / rate**2

    in_threads(revise, spans(series.calendar.size, 1 + CELLS_AT_ONCE // len(series)), threads)
