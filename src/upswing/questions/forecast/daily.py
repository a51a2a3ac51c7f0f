"""What a forecast by day needs besides: how lumpy the reports are, and a better guess at a day's mean."""

from dataclasses import replace

import numpy as np

from upswing.data.calendar import DAYS_IN_WEEK
from upswing.stats.learning.engine import Examples
from upswing.stats.learning.signals import Signals, Surroundings, log_ratio
from upswing.stats.regression import reweighted, standardised

_SAME_DAYS = 4  # past days of the same weekday
_FIT_ROWS = 40_000
_STEPS, _RIDGE = 4, 100
_HALF_LIFE_DAYS = 21  # habits of reporting change
_DISPERSION = 0.5  # of the negative binomial, whose variance is the mean plus this times its square
_LEAST_MEAN = 0.005
_FURTHEST_DAYS, _HISTORY_PER_DAY_AHEAD = 14, 3


def lumpiness(
    around: Surroundings, areas: np.ndarray, dates: np.ndarray, day: np.ndarray, level: np.ndarray
) -> Signals:
    """Signals for the `day`, from 1 to 7, after each date. `level` is its count if nothing changes."""
    own, parent = around.rows(areas, dates), around.rows(areas, dates, "parent")
    same_day, parents_same_day = (
        np.array([rows.new(DAYS_IN_WEEK * weeks - day) for weeks in range(1, _SAME_DAYS + 1)]) for rows in (own, parent)
    )
    reports, usual = np.count_nonzero([own.new(back) for back in range(21)], axis=0), own.total(21) / 21
    return {
        "Zeros on that weekday, beyond chance": (same_day == 0).mean(axis=0) - np.exp(-level),
        "That weekday against the level": log_ratio(same_day.mean(axis=0), level, 0.3),
        "Zeros on that weekday, parent": (parents_same_day == 0).mean(axis=0),
        "That weekday's median, parent": log_ratio(np.median(parents_same_day, axis=0), parent.total(28) / 28, 0.5),
        "Size of a report": log_ratio(21 * usual, reports, 1),
        "Days with a report, against chance": log_ratio(reports / 21, 1 - np.exp(-usual), 0.05),
        "Three weeks against the last, parent": log_ratio(parent.total(21) / 3, parent.total(DAYS_IN_WEEK)),
    }


def bears_a_regression(examples: Examples, counts: np.ndarray) -> bool:
    """One that has seen only a wave's rise carries it on, so it is kept to horizons that are short beside the past."""
    days = examples.day[examples.training]
    by_day = np.bincount(days - days[0], counts[examples.training])
    telling_days = by_day.sum() ** 2 / ((by_day**2).sum() or 1)
    return examples.delay <= min(_FURTHEST_DAYS, telling_days / _HISTORY_PER_DAY_AHEAD)


def _log_factor(examples: Examples, counts: np.ndarray, level: np.ndarray) -> np.ndarray:
    """A negative binomial regression of the counts on the signals, with `level` as its offset and backlogs capped."""
    inputs = standardised([np.nan_to_num(signal) for signal in examples.signals.values()], np.s_[:], 4)
    rows = examples.training[:: len(examples.training) // _FIT_ROWS + 1]
    recency = np.exp2((examples.day[rows] - examples.day[rows[-1]]) / _HALF_LIFE_DAYS)

    def working(fitted: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        mean = level[rows] * np.exp(np.clip(fitted, -5, 5))
        return fitted + np.minimum(counts[rows], 4 * mean + 3) / mean - 1, recency * mean / (1 + _DISPERSION * mean)

    return np.clip(reweighted(inputs[:, rows].astype(np.float64), working, _RIDGE, _STEPS).predict(inputs), -3, 2)


def about_the_mean(
    examples: Examples, more: Signals, counts: np.ndarray, level: np.ndarray, pseudocount: float
) -> tuple[Examples, np.ndarray]:
    """The examples with their outcomes measured from a regression's mean in place of `level`, and that mean."""
    examples, level = replace(examples, signals=examples.signals | more), level + _LEAST_MEAN
    log_factor = _log_factor(examples, counts, level)
    mean = level * np.exp(log_factor)
    signals = examples.signals | {"Regression's mean": np.log(mean + 0.02), "Its factor on the level": log_factor}
    return replace(examples, signals=signals, outcome=log_ratio(counts, mean, pseudocount)), mean
