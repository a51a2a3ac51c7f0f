"""Intervals from past errors (split conformal prediction, with weights for recency and shrinkage for few errors)."""

import numpy as np

from upswing.stats.regression import ridge

COVERAGES = np.array([0.5, 0.8, 0.95])
CHECKED_LEVELS = np.array([0.025, 0.1, 0.25, 0.5, 0.75, 0.9, 0.975])  # the ends of those intervals, and the median
SCALE_PER_DEVIATION = np.sqrt(3) / np.pi  # of a logistic distribution
MOST_STRETCH = 3.0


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
