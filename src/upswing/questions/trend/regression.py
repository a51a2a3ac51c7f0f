"""A robust Bayesian regression for rows that come in periods.

Areas share their surprises, so a period of 3,000 areas is many observations of how areas differ but only one of how
they all move. The two are weighed apart, as in a model with a random effect for each period.
"""

import numpy as np

from upswing.stats.regression import Regression, gram, huber_weights

PRIOR_SPREAD = 0.5
_INDEPENDENT_AREAS = 60  # Neighbours are alike, so no period is worth more rows than this.
_OVERLAP = 2  # Each outcome shares a period with the next.
_REWEIGHTINGS = 3


def regress(inputs: np.ndarray, outcome: np.ndarray, variance: np.ndarray, period: np.ndarray) -> Regression:
    """`inputs` is [signals, rows]. Cells are in order of `period`, and `variance` need only be in proportion."""
    prior = np.eye(len(inputs)) / PRIOR_SPREAD**2
    fit = Regression(np.zeros(len(inputs)), prior)
    if not len(outcome):
        return fit
    _, starts, period, sizes = np.unique(period, return_index=True, return_inverse=True, return_counts=True)
    of_periods = [slice(start, start + size) for start, size in zip(starts, sizes, strict=True)]
    weights, within = 1 / variance, 1 / (_OVERLAP * (1 + sizes / _INDEPENDENT_AREAS))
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
        mean_inputs = np.column_stack([inputs[:, rows] @ weights[rows] for rows in of_periods]) / totals
        mean_outcome = np.bincount(period, weights * outcome) / totals
        # Rows count for their departures from their period's mean. So what they say of that mean is taken off again.
        row_weights, mean_weights = weights * within[period], period_weights - totals * within
        precision = prior + gram(inputs, row_weights) + mean_inputs * mean_weights @ mean_inputs.T
        products = inputs @ (row_weights * outcome) + mean_inputs @ (mean_weights * mean_outcome)
        fit = Regression(np.linalg.solve(precision, products), precision)
    return fit
