"""What a node splits on. This is all that sets the kinds of forest apart while they grow.

Each kind turns a node's rows into the gradient of its estimating equation (Athey, Tibshirani and Wager 2019,
section 2.3), and the split is then an ordinary regression split on those labels.
"""

from typing import NamedTuple

import numpy as np

from upswing.forest.draws import LEVEL, below
from upswing.support.compiled import inner_kernel

MEAN, EFFECT, QUANTILE = range(3)
QUANTILE_SAMPLE = 63


class Target(NamedTuple):
    kind: int
    outcome: np.ndarray
    treatment: np.ndarray  # for EFFECT
    levels: np.ndarray  # for QUANTILE


def _floats(values: object) -> np.ndarray:
    return np.array(values, np.float64)


def mean_target(outcome: np.ndarray) -> Target:
    # Labels have a fixed number of digits, which a large common offset would use up.
    outcome = _floats(outcome)
    return Target(MEAN, outcome - (np.nanmax(outcome) + np.nanmin(outcome)) / 2, _floats([]), _floats([]))


def effect_target(outcome: np.ndarray, treatment: np.ndarray) -> Target:
    return Target(EFFECT, _floats(outcome), _floats(treatment), _floats([]))


def quantile_target(outcome: np.ndarray, levels: tuple[float, ...]) -> Target:
    return Target(QUANTILE, _floats(outcome), _floats([]), _floats(levels))


@inner_kernel
def _effect_gradient(target: Target, rows: np.ndarray, gradient: np.ndarray) -> None:
    outcome, treatment = target.outcome, target.treatment
    # Sums are taken about the first row, so that a constant treatment has a variance of exactly 0.
    y_first, w_first = outcome[rows[0]], treatment[rows[0]]
    y_sum = w_sum = yw_sum = ww_sum = 0.0
    for row in rows:
        y, w = outcome[row] - y_first, treatment[row] - w_first
        y_sum += y
        w_sum += w
        yw_sum += y * w
        ww_sum += w * w
    spread = ww_sum - w_sum * w_sum / len(rows)
    effect = (yw_sum - y_sum * w_sum / len(rows)) / spread if spread > 0 else 0.0
    y_mean, w_mean = y_first + y_sum / len(rows), w_first + w_sum / len(rows)
    for place in range(len(rows)):
        w = treatment[rows[place]] - w_mean
        gradient[place] = w * (outcome[rows[place]] - y_mean - effect * w)


@inner_kernel
def _quantile_gradient(target: Target, key: np.uint64, rows: np.ndarray, gradient: np.ndarray) -> None:
    """Whether each row is above the node's quantile at one of the levels, drawn anew for each node."""
    level = target.levels[below(key, LEVEL, len(target.levels))]
    size = min(len(rows), QUANTILE_SAMPLE)
    for place in range(size):  # Insertion sort of an evenly spaced sample.
        value = target.outcome[rows[place * len(rows) // size]]
        slot = place
        while slot and gradient[slot - 1] > value:
            gradient[slot] = gradient[slot - 1]
            slot -= 1
        gradient[slot] = value
    cut = gradient[int(level * (size - 1))]
    inclusive = cut == gradient[size - 1]  # Where the top value is common, nothing lies above it.
    for place in range(len(rows)):
        value = target.outcome[rows[place]]
        gradient[place] = (value > cut) | (inclusive & (value == cut))


@inner_kernel
def relabel(
    target: Target, key: np.uint64, rows: np.ndarray, count_bits: int, gradient: np.ndarray, labels: np.ndarray
) -> None:
    """Write each row's label as an integer: its scaled gradient above `count_bits` bits that hold a count of 1.

    One addition then updates a sum and a count together, and sums are exact in any order.
    """
    if target.kind == EFFECT:
        _effect_gradient(target, rows, gradient)
    elif target.kind == QUANTILE:
        _quantile_gradient(target, key, rows, gradient)
    else:
        for place in range(len(rows)):
            gradient[place] = target.outcome[rows[place]]
    largest = 0.0
    for place in range(len(rows)):
        largest = max(largest, abs(gradient[place]))
    scale = (1 << min(62 - 2 * count_bits, 32)) / largest if largest > 1e-290 else 0.0
    for place in range(len(rows)):
        labels[place] = (np.int64(gradient[place] * scale) << count_bits) + 1
