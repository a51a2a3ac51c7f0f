"""What every estimator returns."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from upswing.forest.ensemble import Forest


@dataclass(frozen=True)
class ForestFit:
    """A fitted forest and what its rows stand for, for explanations and diagnostics."""

    forest: Forest
    labels: list[str]
    row_area: np.ndarray
    row_date: np.ndarray
    row_rate: np.ndarray  # the daily growth rate that each row contributes
    query_area: np.ndarray
    leaves: np.ndarray  # [trees, queries]
    rate_from: Callable[[int], np.ndarray]  # every area's estimate from the first so many trees


@dataclass(frozen=True)
class Growth:
    """A value per area for the panel's last date, per day; NaN where I is below the floor."""

    rate: np.ndarray
    std_error: np.ndarray | None = None
    lower: np.ndarray | None = None
    upper: np.ndarray | None = None
    p_growing: np.ndarray | None = None
    fit: ForestFit | None = None
    caveat: str = ""


def per_area(n_areas: int, areas: np.ndarray, values: np.ndarray) -> np.ndarray:
    spread = np.full(n_areas, np.nan)
    spread[areas] = values
    return spread
