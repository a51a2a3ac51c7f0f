"""What a node splits on. This is all that sets the kinds of forest apart while they grow.

Each kind turns a node's rows into the gradient of its estimating equation (Athey, Tibshirani and Wager 2019,
section 2.3), and the split is then an ordinary regression split on those labels.
"""

from typing import NamedTuple

import numpy as np

MEAN, EFFECT, QUANTILE = range(3)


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
