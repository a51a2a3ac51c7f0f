"""A robust Bayesian regression for rows that come in periods.

Areas share their surprises, so a period of 3,000 areas is many observations of how areas differ but only one of how
they all move. The two are weighed apart, as in a model with a random effect for each period.
"""

import numpy as np

from upswing.stats.regression import Regression, huber_weights, ridge

PRIOR_SPREAD = 0.5
_INDEPENDENT_AREAS = 60  # Neighbours are alike, so no period is worth more rows than this.
_OVERLAP = 2  # Each outcome shares a period with the next.
_REWEIGHTINGS = 3


def regress(inputs: np.ndarray, outcome: np.ndarray, variance: np.ndarray, period: np.ndarray) -> Regression:
    """`inputs` is [signals, rows]. Cells are in order of `period`, and `variance` need only be in proportion."""
    fit = Regression(np.zeros(len(inputs)), np.eye(len(inputs)) / PRIOR_SPREAD**2)
    if not len(outcome):
        return fit
    _, starts, period, sizes = np.unique(period, return_index=True, return_inverse=True, return_counts=True)
    weights = 1 / variance
    for _ in range(_REWEIGHTINGS):
        errors = outcome - fit.predict(inputs)
        shared = np.bincount(period, weights * errors) / np.bincount(period, weights)
        # Where a period has few rows, their mean hides part of their spread.
        own = np.where(sizes[period] > 3, errors - shared[period], errors) / np.sqrt(variance)
        robust, spread = huber_weights(own, 0.05, 1.0)
        weights = robust / (variance * spread**2)
        totals = np.bincount(period, weights)
        robust, spread = huber_weights(shared, 0.01, 1.3)
        period_weights = robust / (_OVERLAP * spread**2 + 1 / totals)
        mean_inputs = np.add.reduceat(inputs * weights, starts, axis=1) / totals
        mean_outcome = np.bincount(period, weights * outcome) / totals
        fit = ridge(
            np.hstack([inputs - mean_inputs[:, period], mean_inputs]),
            np.concatenate([outcome - mean_outcome[period], mean_outcome]),
            np.concatenate([weights / (_OVERLAP * (1 + sizes / _INDEPENDENT_AREAS))[period], period_weights]),
            1 / PRIOR_SPREAD**2,
        )
    return fit
