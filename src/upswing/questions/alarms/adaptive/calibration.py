"""Thickens the tails where the model has been surprised far more often than it should have been.

Epidemic counts and wastewater have heavier tails than the negative binomial. If a share r of all areas' past counts lay
beyond the tail chance CHECKED, each tail chance is raised to the power that turns CHECKED into r.
"""

import numpy as np
from scipy.special import ndtri

from upswing.data.calendar import DAYS_IN_WEEK
from upswing.support.arrays import shifted

CHECKED = 0.02
REAL_OUTBREAKS = 0.01  # the share of counts that may be beyond it for good reason
PRIOR_UNITS = 100  # imagined beside the real ones, in which the model was right
MEMORY_UNITS = 730 / DAYS_IN_WEEK
MOST_VARIANCE = 3.0  # relative. Beyond it a count is too sparse for the approximation, and is taken to be in order.
LEAST_POWER = 0.5


def tail_power(
    counts: np.ndarray, mean: np.ndarray, variance: np.ndarray, informs: np.ndarray, per_unit: int
) -> np.ndarray:
    """[1, dates], from the counts of a week before and earlier. `variance` is relative to the square of the mean."""
    telling = informs & (variance < MOST_VARIANCE)
    # Wilson and Hilferty's quantile of a gamma distribution
    limit = mean * (1 - variance / 9 - ndtri(CHECKED) * np.sqrt(variance) / 3) ** 3 + 0.5
    beyond = (telling & (counts > limit)).sum(axis=0) + CHECKED * (informs & ~telling).sum(axis=0)
    memory = np.exp(-np.arange(len(beyond)) / (MEMORY_UNITS * per_unit))
    beyond, cells = (np.convolve(own, memory)[: len(memory)] for own in (beyond, informs.sum(axis=0)))
    prior = PRIOR_UNITS * per_unit
    share = np.maximum((beyond + prior * CHECKED) / (cells + prior) - REAL_OUTBREAKS, CHECKED)
    return shifted(np.maximum(np.log(share) / np.log(CHECKED), LEAST_POWER)[np.newaxis], per_unit, 1)
