"""A robust Bayesian regression for rows that come in weeks.

Areas share their surprises, so a week of 3,000 areas is many lessons on how areas differ but only one on how they all
move. The two are weighed apart, as in a model with a random effect for each week.
"""

import numpy as np

from upswing.stats.regression import Regression, huber_weights, ridge

PRIOR_SPREAD = 0.5
_INDEPENDENT_AREAS = 60  # Neighbours are alike, so no week is worth more rows than this.
_OVERLAP = 2  # Each outcome shares a week with the next.
_REWEIGHTINGS = 3


def regress(inputs: np.ndarray, outcome: np.ndarray, variance: np.ndarray, week: np.ndarray) -> Regression:
    """`inputs` is [signals, rows]. Rows are in order of `week`, and `variance` need only be in proportion."""
    fit = Regression(np.zeros(len(inputs)), np.eye(len(inputs)) / PRIOR_SPREAD**2)
    if not len(outcome):
        return fit
    _, starts, week, sizes = np.unique(week, return_index=True, return_inverse=True, return_counts=True)
    weights = 1 / variance
    for _ in range(_REWEIGHTINGS):
        errors = outcome - fit.predict(inputs)
        shared = np.bincount(week, weights * errors) / np.bincount(week, weights)
        # Where a week has few rows, their mean hides part of their spread.
        own = np.where(sizes[week] > 3, errors - shared[week], errors) / np.sqrt(variance)
        robust, spread = huber_weights(own, 0.05, 1.0)
        weights = robust / (variance * spread**2)
        totals = np.bincount(week, weights)
        robust, spread = huber_weights(shared, 0.01, 1.3)
        week_weights = robust / (_OVERLAP * spread**2 + 1 / totals)
        mean_inputs = np.add.reduceat(inputs * weights, starts, axis=1) / totals
        mean_outcome = np.bincount(week, weights * outcome) / totals
        fit = ridge(
            np.hstack([inputs - mean_inputs[:, week], mean_inputs]),
            np.concatenate([outcome - mean_outcome[week], mean_outcome]),
            np.concatenate([weights / (_OVERLAP * (1 + sizes / _INDEPENDENT_AREAS))[week], week_weights]),
            1 / PRIOR_SPREAD**2,
        )
    return fit
