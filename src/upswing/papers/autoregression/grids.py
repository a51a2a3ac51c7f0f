"""The settings that are searched for each tier. The paper does not publish its own."""

from dataclasses import dataclass
from itertools import product
from typing import NamedTuple

import numpy as np

FIXED, RATIO = 1, 2  # the paper's methods 1 and 2


class Lags(NamedTuple):
    """The inputs of one regression: how many past days of each kind, after a delay."""

    case_delay: int
    death_delay: int
    cases: int
    deaths: int
    new_cases: int
    new_deaths: int

    def terms(self) -> list[tuple[int, int, int]]:
        """Each input as (0 for cases or 1 for deaths, days back, 1 for a daily increase)."""
        kinds = ((0, 0, self.cases), (1, 0, self.deaths), (0, 1, self.new_cases), (1, 1, self.new_deaths))
        delays = (self.case_delay, self.death_delay)
        return [(series, 1 + delays[series] + back, new) for series, new, count in kinds for back in range(count)]


class Bound(NamedTuple):
    """The ceiling on a day's increase is c times the largest so far.

    FIXED: c is `parameter`. RATIO: c is the largest increase of the last `parameter` days over the largest before
    them, held between `low` and `high`.
    """

    method: int
    parameter: float
    low: float = 0
    high: float = np.inf

    def describe(self) -> str:
        if self.method == FIXED:
            return f"method 1, c={self.parameter:g}"
        limits = "unbounded" if self.high == np.inf else f"bounded {self.low:g} to {self.high:g}"
        return f"method 2, d={self.parameter:g}, {limits}"


class Point(NamedTuple):
    case_lags: Lags
    death_lags: Lags
    case_bound: Bound
    death_bound: Bound
    min_deaths: float


@dataclass(frozen=True)
class Grid:
    case_lags: tuple[Lags, ...]
    death_lags: tuple[Lags, ...]
    case_bounds: tuple[Bound, ...]
    death_bounds: tuple[Bound, ...]
    min_deaths: tuple[float, ...]

    def points(self) -> list[Point]:
        axes = (self.case_lags, self.death_lags, self.case_bounds, self.death_bounds, self.min_deaths)
        return [Point(*choice) for choice in product(*axes)]


_CASE_LAGS = (Lags(0, 0, 1, 0, 1, 0), Lags(0, 0, 1, 0, 7, 0))
_CASE_BOUNDS = (Bound(RATIO, 7, 0.1, 1),)
_FEW_DEATHS = (
    Lags(0, 0, 0, 1, 0, 0),
    Lags(0, 0, 1, 1, 0, 0),
    Lags(7, 0, 1, 1, 0, 0),
    Lags(3, 0, 0, 1, 1, 0),
    Lags(0, 0, 0, 1, 0, 1),
)
_SOME_DEATHS = (*_FEW_DEATHS, Lags(0, 0, 0, 1, 0, 7), Lags(7, 0, 0, 1, 3, 0))
_MANY_DEATHS = (*_SOME_DEATHS, Lags(7, 0, 1, 1, 0, 7), Lags(0, 4, 0, 1, 0, 3))
_DEATH_BOUNDS = (Bound(RATIO, 7), Bound(RATIO, 3), Bound(RATIO, 5, 0.05, 0.5), Bound(FIXED, 0.25), Bound(FIXED, 0.1))

# By the tier's least number of deaths.
GRIDS = {
    250: Grid(_CASE_LAGS, _MANY_DEATHS, _CASE_BOUNDS, _DEATH_BOUNDS, (1, 10, 50)),
    10: Grid(_CASE_LAGS, _SOME_DEATHS, _CASE_BOUNDS, _DEATH_BOUNDS, (0, 1, 5)),
    0: Grid(_CASE_LAGS, _FEW_DEATHS, _CASE_BOUNDS, _DEATH_BOUNDS, (0, 1)),
}


def grid_for(least_deaths: float) -> list[Point]:
    return next(grid for least, grid in GRIDS.items() if least_deaths >= least).points()
