"""Corrects the width of predictive distributions by the errors that have been observed (split conformal)."""

import numpy as np

CHECKED_LEVELS = np.array([0.025, 0.1, 0.25, 0.5, 0.75, 0.9, 0.975])
_MOST_STRETCH = 3.0
_HALF_TRUST_ROWS = 200


def observed_stretch(quantiles: np.ndarray, outcomes: np.ndarray, trust: float, least: float) -> np.ndarray:
    """By what factor the central 95, 80 and 50% intervals should have been wider, from quantiles at CHECKED_LEVELS.

    Areas share their surprises, so a few weeks' errors say less than their number suggests: only the power
    `trust` of the factor is applied.
    """
    errors, reach = outcomes - quantiles[:, 3], quantiles - quantiles[:, [3]]
    stretch = np.ones(3)
    for inner in range(3):
        side = np.where(errors > 0, reach[:, -1 - inner], -reach[:, inner])
        usable = side > 1e-9  # An interval of no width, as for a count that is nearly always 0, cannot be stretched.
        if usable.any():
            needed = np.quantile(np.abs(errors[usable]) / side[usable], 1 - 2 * CHECKED_LEVELS[inner])
            stretch[inner] = np.clip(needed, least, _MOST_STRETCH) ** (
                trust * usable.sum() / (usable.sum() + _HALF_TRUST_ROWS)
            )
    return stretch


def stretched(quantiles: np.ndarray, levels: np.ndarray, stretch: np.ndarray) -> np.ndarray:
    """`levels` rise and include 0.5."""
    median = quantiles[:, levels == 0.5]
    factor = np.interp(np.minimum(levels, 1 - levels), CHECKED_LEVELS[:3], stretch)
    return np.sort(median + (quantiles - median) * factor, axis=1)
