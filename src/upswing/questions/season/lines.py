"""The lines that a value is judged by."""

from typing import NamedTuple

import numpy as np

INTENSITIES = BASELINE, LOW, MODERATE, HIGH, VERY_HIGH = ("baseline", "low", "moderate", "high", "very high")
PEAK_LEVELS = (0.4, 0.9, 0.975)  # the shares of seasons that should peak below moderate, high and very high


class Range(NamedTuple):
    """Each is [areas, periods], and NaN with too few years."""

    usual: np.ndarray
    usual_lower: np.ndarray
    usual_upper: np.ndarray


class Thresholds(NamedTuple):
    """Each is [areas], and NaN with too few seasons."""

    onset: np.ndarray
    end: np.ndarray
    moderate: np.ndarray
    high: np.ndarray
    very_high: np.ndarray


def reaches(values: np.ndarray, line: np.ndarray) -> np.ndarray:
    """A value on a line is in the level above it, but nothing at all is in none."""
    return (values >= line) & (values > 0)
