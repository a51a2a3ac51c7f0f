"""A robust Bayesian regression for rows that come in weeks.

Areas share their surprises, so a week of 3,000 areas is many lessons on how areas differ but only one on how they all
move. The two are weighed apart, as in a model with a random effect for each week.
"""

from dataclasses import dataclass

import numpy as np

PRIOR_SPREAD = 0.5
_INDEPENDENT_AREAS = 60  # Neighbours are alike, so no week is worth more rows than this.
_OVERLAP = 2  # Each outcome shares a week with the next.
_REWEIGHTINGS = 3
_MEDIAN_TO_SPREAD = 1.48


@dataclass(frozen=True)
class Regression:
    coefficients: np.ndarray
    precision: np.ndarray

    def predict(self, inputs: np.ndarray) -> np.ndarray:
        """From [signals, rows]."""
        return np.einsum("s,sr->r", self.coefficients, inputs)

    def variance(self, inputs: np.ndarray) -> np.ndarray:
        """Of the prediction, from the doubt about the coefficients. It is large for rows unlike any before."""
        return np.einsum("sr,sr->r", inputs, np.linalg.solve(self.precision, inputs))


def _huber_weights(errors: np.ndarray, least_spread: float, reach: float) -> tuple[np.ndarray, float]:
    spread = _MEDIAN_TO_SPREAD * float(np.median(np.abs(errors))) + least_spread
    return reach * spread / np.maximum(np.abs(errors), reach * spread), spread


def regress(inputs: np.ndarray, outcome: np.ndarray, variance: np.ndarray, week: np.ndarray) -> Regression:
    """`inputs` is [signals, rows]. Rows are in order of `week`, and `variance` need only be in proportion."""
    fit = Regression(np.zeros(len(inputs)), np.eye(len(inputs)) / PRIOR_SPREAD**2)
    if not len(outcome):
        return fit
    _, starts, week, sizes = np.unique(week, return_index=True, return_inverse=True, return_counts=True)
    weights, prior = 1 / variance, fit.precision
    for _ in range(_REWEIGHTINGS):
        errors = outcome - fit.predict(inputs)
        shared = np.bincount(week, weights * errors) / np.bincount(week, weights)
        # Where a week has few rows, their mean hides part of their spread.
        own = np.where(sizes[week] > 3, errors - shared[week], errors) / np.sqrt(variance)
        robust, spread = _huber_weights(own, 0.05, 1.0)
        weights = robust / (variance * spread**2)
        totals = np.bincount(week, weights)
        robust, spread = _huber_weights(shared, 0.01, 1.3)
        week_weights = robust / (_OVERLAP * spread**2 + 1 / totals)
        mean_inputs = np.add.reduceat(inputs * weights, starts, axis=1) / totals
        mean_outcome = np.bincount(week, weights * outcome) / totals
        roots = np.sqrt(weights / (_OVERLAP * (1 + sizes / _INDEPENDENT_AREAS))[week])
        within = (inputs - mean_inputs[:, week]) * roots
        precision = prior + within @ within.T + (mean_inputs * week_weights) @ mean_inputs.T
        moments = within @ ((outcome - mean_outcome[week]) * roots) + mean_inputs @ (week_weights * mean_outcome)
        fit = Regression(np.linalg.solve(precision, moments), precision)
    return fit
