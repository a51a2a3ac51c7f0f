"""FluSight's categories of change in weekly admissions, from the week before the round's to each horizon's."""

import datetime as dt

import numpy as np

TARGET = "wk flu hosp rate change"
CATEGORIES = ("large_decrease", "decrease", "stable", "increase", "large_increase")
HORIZONS = (0, 1, 2, 3)
_PER_HEAD = 100_000
_LEAST_CHANGE = 10  # in admissions
# By horizon, the change in the rate at which `stable` ends and at which `large_` begins, as the hub's README has them.
_THRESHOLDS = ((0.3, 1.7), (0.5, 3), (0.7, 4), (1, 5))
_FIRST_THRESHOLDS, _FIRST_SEASON_ENDED = ((1, 2), (1, 3), (2, 4), (2.5, 5)), dt.date(2024, 7, 1)


def categories(change: np.ndarray, population: np.ndarray, horizon: np.ndarray, round_date: dt.date) -> np.ndarray:
    """Places in CATEGORIES, or NaN where the change or the population is unknown. The arrays broadcast."""
    thresholds = np.array(_FIRST_THRESHOLDS if round_date < _FIRST_SEASON_ENDED else _THRESHOLDS)
    rate = np.abs(change) * _PER_HEAD / population
    steps = (rate >= thresholds[horizon, 0]).astype(int) + (rate >= thresholds[horizon, 1])
    category = CATEGORIES.index("stable") + np.sign(change) * steps * (np.abs(change) >= _LEAST_CHANGE)
    return np.where(np.isnan(rate), np.nan, category)
