"""The generation time, and the reproduction number that goes with a growth rate."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy.special import gammainc

from upswing.support.errors import UpswingError

COLUMNS_OF_R = ("reproduction_number", "reproduction_lower", "reproduction_upper")
_FINE_STEPS, _LONGEST_DEVIATIONS = 20, 8


class GenerationTime(NamedTuple):
    """A gamma distribution, in days."""

    mean: float
    deviation: float
    error: float = 0  # the standard error of the mean

    def reproduction_number(self, rate: np.ndarray) -> np.ndarray:
        """Under steady growth (Wallinga and Lipsitch 2007)."""
        if self.deviation < 1e-3 * self.mean:
            return np.exp(np.minimum(rate * self.mean, 700))
        return np.maximum(1 + rate * self.deviation**2 / self.mean, 0) ** ((self.mean / self.deviation) ** 2)

    def widened(self, number: np.ndarray, lower: np.ndarray, upper: np.ndarray) -> list[np.ndarray]:
        """R and its 95% interval, with the error of the mean, to which the log of R is about proportional."""
        if not self.error:
            return [number, lower, upper]
        middle, low, high = np.log(np.maximum([number, lower, upper], 1e-9))
        reach = 1.96 * middle * self.error / self.mean
        return [number, np.exp(middle - np.hypot(middle - low, reach)), np.exp(middle + np.hypot(high - middle, reach))]

    def daily_weights(self) -> np.ndarray:
        """By lag from 0. Each time is split between the whole days beside it, which keeps the mean."""
        deviation = max(self.deviation, 1e-2)
        days = np.arange(math.ceil(self.mean + _LONGEST_DEVIATIONS * deviation) + 1)
        times = days[:, np.newaxis] + (np.arange(_FINE_STEPS) + 0.5) / _FINE_STEPS
        shares = gammainc((self.mean / deviation) ** 2, times * self.mean / deviation**2).mean(axis=1)
        return np.diff(shares, prepend=0) / shares[-1]


def check_generation_time(generation_time: str | Sequence[float]) -> GenerationTime:
    try:
        parts = generation_time.split(",") if isinstance(generation_time, str) else generation_time
        given = GenerationTime(*map(float, parts))
    except (ValueError, TypeError):
        given = GenerationTime(math.nan, math.nan)
    if not (0 < given.mean < 1e4 and 0 <= given.deviation < 1e4 and 0 <= given.error < given.mean):
        raise UpswingError(
            f"--generation-time is {generation_time}. Give its mean and standard deviation in days, such as 3.2,1.6. "
            "A third number is the standard error of that mean."
        )
    return given
