"""Intervals from past errors (split conformal prediction, with weights for recency and shrinkage for few errors)."""

from collections.abc import Iterable

import numpy as np
from scipy.special import ndtri, stdtr

from upswing.stats.regression import ridge
from upswing.support.arrays import discounted_sum

COVERAGES = np.array([0.5, 0.8, 0.95])
CHECKED_LEVELS = np.array([0.025, 0.1, 0.25, 0.5, 0.75, 0.9, 0.975])  # the ends of those intervals, and the median
SCALE_PER_DEVIATION = np.sqrt(3) / np.pi  # of a logistic distribution
MOST_STRETCH = 3.0
ERROR_GRID = np.sinh(np.linspace(-5, 5, 1001))  # errors over their mean size
_DEGREES, _MEAN_SIZE = 5, 0.949  # of Student's t
_LARGEST_ERROR = 8  # times the usual. A larger one counts as this
# The tail probability that is checked, and the share of counts that real outbreaks may put beyond it.
_CHECKED_TAIL, _OUTBREAKS, _LEAST_POWER = 0.02, 0.01, 0.5
_MOST_CV2 = 3.0  # Beyond it a count is too sparse for a gamma quantile, and is taken to be in order.


def credibility(evidence: float | np.ndarray, half: float) -> float | np.ndarray:
    """The weight of what was observed against what was assumed, which is a half when there is `half` of it."""
    return evidence / (evidence + half)


def logistic_reach(coverage: float | np.ndarray) -> np.ndarray:
    """Scales from the centre of a logistic distribution to each end of its central interval."""
    return np.log((1 + coverage) / (1 - coverage))


def needed_stretch(errors: np.ndarray, reach: np.ndarray, coverage: float, weights: np.ndarray | None = None) -> float:
    """By what factor intervals that reached so far towards each error should have been wider, to cover that share."""
    scores = np.abs(errors) / reach
    if weights is None:
        return float(np.quantile(scores, coverage))
    return float(np.quantile(scores, coverage, weights=weights, method="inverted_cdf"))


def error_pattern(sizes: np.ndarray, traits: np.ndarray, penalty: float) -> np.ndarray:
    """How much larger than usual the error is in each row of `traits` [traits, rows]. The first rows have `sizes`."""
    past = traits[:, : len(sizes)]
    traits = np.clip(traits, past.min(axis=1, keepdims=True), past.max(axis=1, keepdims=True))
    traits -= past.mean(axis=1, keepdims=True)
    logs = np.log(sizes + 0.3 * np.median(sizes) + 1e-3)
    return np.exp(ridge(traits[:, : len(sizes)], logs, np.ones(len(sizes)), penalty).predict(traits))


def observed_stretch(
    quantiles: np.ndarray,
    outcomes: np.ndarray,
    trust: float,
    least: float,
    weights: np.ndarray | None = None,
    half_trust_rows: float = 200,
) -> np.ndarray:
    """The factor for each of COVERAGES, from past quantiles at CHECKED_LEVELS.

    Areas share their surprises, so a few weeks' errors say less than their number suggests: only the power
    `trust` of the factor is applied.
    """
    median = len(COVERAGES)
    errors, reach = outcomes - quantiles[:, median], quantiles - quantiles[:, [median]]
    stretch = np.ones(len(COVERAGES))
    for place, coverage in enumerate(COVERAGES):
        side = np.where(errors > 0, reach[:, median + 1 + place], -reach[:, median - 1 - place])
        usable = side > 1e-9  # An interval of no width, as for a count that is nearly always 0, cannot be stretched.
        if usable.any():
            needed = needed_stretch(
                errors[usable], side[usable], coverage, None if weights is None else weights[usable]
            )
            power = trust * credibility(usable.sum(), half_trust_rows)
            stretch[place] = np.clip(needed, least, MOST_STRETCH) ** power
    return stretch


def stretched(quantiles: np.ndarray, levels: np.ndarray, stretch: np.ndarray) -> np.ndarray:
    """`levels`, on the last axis, rise and include 0.5."""
    median = quantiles[..., levels == 0.5]
    return np.sort(median + (quantiles - median) * np.interp(np.abs(2 * levels - 1), COVERAGES, stretch))


def grouped_scales(
    sizes: np.ndarray, prior: float, groupings: Iterable[tuple[np.ndarray, np.ndarray, np.ndarray, float]]
) -> tuple[np.ndarray, np.ndarray]:
    """The mean size of the past errors and of new ones: `prior` times a factor for each grouping, shrunk towards 1.

    A grouping has the past errors' groups, the new ones' groups, the past errors' weights, and the prior's weight.
    """
    past, new = np.full(len(sizes), prior), np.array(prior)
    for group, new_group, weights, half in groupings:
        n_groups = int(new_group.max()) + 1
        found = np.bincount(group, weights * np.minimum(sizes / past, _LARGEST_ERROR), n_groups)
        factor = (found + half) / (np.bincount(group, weights, n_groups) + half)
        past, new = past * factor[group], new * factor[new_group]
    return past, new


def error_distribution(sizes: np.ndarray, weights: np.ndarray, half: float) -> np.ndarray:
    """Cumulative on ERROR_GRID, and symmetric. It is shrunk towards Student's t, and its tails are never thinner."""
    beyond = np.bincount(np.searchsorted(ERROR_GRID[:-1], -sizes), weights / 2, len(ERROR_GRID)).cumsum()
    lower, student = beyond[: len(ERROR_GRID) // 2], stdtr(_DEGREES, _MEAN_SIZE * ERROR_GRID)
    found = np.concatenate([lower, [beyond[-1]], 2 * beyond[-1] - lower[::-1]])
    blended = (found + half * student) / (weights.sum() + half)
    return np.where(ERROR_GRID < 0, np.maximum(blended, student), np.minimum(blended, student))


def tail_power(counts: np.ndarray, mean: np.ndarray, cv2: np.ndarray, memory: float, half: float) -> np.ndarray:
    """[dates]: the power of upper tail probabilities that matches how often [areas, dates] have exceeded them so far.

    `cv2` is the squared coefficient of variation, and NaN for counts to leave out. `memory` is in dates.
    """
    is_checked, is_sparse = cv2 < _MOST_CV2, cv2 >= _MOST_CV2
    limit = mean * (1 - cv2 / 9 - ndtri(_CHECKED_TAIL) * np.sqrt(cv2) / 3) ** 3 + 0.5  # after Wilson and Hilferty
    beyond = (is_checked & (counts > limit)).sum(axis=0) + _CHECKED_TAIL * is_sparse.sum(axis=0)
    beyond, cells = discounted_sum(np.array([beyond, (is_checked | is_sparse).sum(axis=0)]), np.exp(-1 / memory))
    share = np.maximum((beyond + half * _CHECKED_TAIL) / (cells + half) - _OUTBREAKS, _CHECKED_TAIL)
    return np.maximum(np.log(share) / np.log(_CHECKED_TAIL), _LEAST_POWER)
