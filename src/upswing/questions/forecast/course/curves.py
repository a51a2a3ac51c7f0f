"""Weekly curves, and signals of their shape that mean the same in any units. A week's signals use no later week."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from upswing.data.calendar import Period
from upswing.data.panel import COUNT, Panel
from upswing.data.periods import measure_of, period_values
from upswing.data.quality.repair import repair
from upswing.questions.forecast.series import without_gaps
from upswing.stats.learning.history import weekly_levels
from upswing.stats.learning.signals import Signals
from upswing.support.arrays import discounted_sum, lagged, trailing_mean

YEAR = int(Period.WEEK.per_year)
# Added before taking logs, so that the noise of a trough is not read as growth.
_PSEUDOCOUNT_OF_MEAN, _PSEUDOCOUNT_COUNT, _PSEUDOCOUNT_OF_ALL = 0.1, 2, 0.02
_LARGEST_CHANGE = 1.5  # in a week's log; a larger one is a fault of reporting more often than growth
_PARENTS_WEIGHT = 0.6  # in the growth of an area's surroundings; all areas have the rest
_FIRST_NOISE = 0.2  # what is assumed until the weeks show their own


def fading_mean(values: np.ndarray, kept: float, first: float | None = None) -> np.ndarray:
    """Each week counts `kept` times as much as the next. `first` stands in for the first week's value."""
    if first is not None:
        values = np.where(np.arange(values.shape[-1]) == 0, first, values)
    return discounted_sum(values, kept) / np.cumsum(kept ** np.arange(values.shape[-1]))


def _noise(changes: np.ndarray) -> np.ndarray:
    return fading_mean(np.abs(changes - lagged(changes, 1)), 0.85, _FIRST_NOISE) + 0.01


def _persistence(changes: np.ndarray, leaning: float) -> np.ndarray:
    """How much of a change has lately carried into the next week: near 1 in a smooth wave, negative in noise."""
    carried, size = (fading_mean(changes * other, 0.93) for other in (lagged(changes, 1), changes))
    return (carried + 0.003 * leaning) / (size + 0.003)


@dataclass(frozen=True, eq=False)
class WeeklyCurves:
    """Arrays are [areas, weeks], or broadcast to that."""

    values: np.ndarray  # NaN where not known
    days: np.ndarray  # [weeks]: the last day of each
    are_counts: bool
    parents: np.ndarray  # [areas]: numbers from 0
    is_place: np.ndarray  # [areas]: only places count towards their surroundings

    @cached_property
    def filled(self) -> np.ndarray:
        return without_gaps(self.values)

    @cached_property
    def pseudocount(self) -> np.ndarray:
        mean = self.filled[:, -YEAR:].mean(axis=1, keepdims=True)
        least = (
            _PSEUDOCOUNT_COUNT if self.are_counts else _PSEUDOCOUNT_OF_ALL * (mean.mean() or self.filled.mean() or 1e-3)
        )
        return _PSEUDOCOUNT_OF_MEAN * mean + least

    @cached_property
    def padded(self) -> np.ndarray:
        return self.filled + self.pseudocount

    @cached_property
    def changes(self) -> np.ndarray:
        return np.clip(np.log(self.padded / lagged(self.padded, 1)), -_LARGEST_CHANGE, _LARGEST_CHANGE)

    @cached_property
    def _presence(self) -> np.ndarray:
        """From 0, for a gap or an area with next to nothing, to 1."""
        recent = fading_mean(self.filled, 0.7)
        counted = ~np.isnan(self.values) & self.is_place[:, np.newaxis]
        return counted * recent / (recent + self.pseudocount) + 1e-6

    @cached_property
    def noise(self) -> np.ndarray:
        """The size of an area's own jolts from week to week."""
        return _noise(self.changes - np.average(self.changes, axis=0, weights=self._presence))

    @cached_property
    def _weights(self) -> np.ndarray:
        return self._presence / (self.noise + 0.1)

    def overall(self, values: np.ndarray) -> np.ndarray:
        """[weeks]: the mean over places, in which the steadier ones count for more."""
        return np.average(values, axis=0, weights=self._weights)

    def surrounding(self, values: np.ndarray) -> np.ndarray:
        overall = self.overall(values)[np.newaxis]
        if not self.parents.any():
            return overall
        order = np.argsort(self.parents, kind="stable")
        starts = np.searchsorted(self.parents[order], np.arange(self.parents.max() + 1))
        sums, weights = (np.add.reduceat(each[order], starts) for each in (values * self._weights, self._weights))
        # A parent of few areas says little that the area's own curve does not.
        say = _PARENTS_WEIGHT * (1 - 1 / np.bincount(self.parents))[:, np.newaxis]
        return (say * sums / weights + (1 - say) * overall)[self.parents]

    @cached_property
    def smoothness(self) -> float:
        """The lag-1 autocorrelation of the common growth over three years: near 1 in waves, and low in noise."""
        growth = self.overall(self.changes)[-3 * YEAR :]
        return float(growth[1:] @ growth[:-1] / (growth @ growth + 0.02))

    @cached_property
    def path(self) -> np.ndarray:
        """[weeks]: the log of all places' common curve, from 0."""
        return np.cumsum(self.overall(self.changes))

    def _signals(self) -> Iterator[tuple[str, np.ndarray]]:
        """Growth is the surroundings' change in a week's log. Excess is the area's own change beyond that."""
        growth = self.surrounding(self.changes)
        excess, common_noise = self.changes - growth, _noise(growth)
        noisy, all_noisy = self.noise / (self.noise + 0.2), common_noise / (common_noise + 0.1)
        height = np.log(self.padded / (trailing_mean(self.filled, YEAR) + self.pseudocount))
        common_height, drift = self.surrounding(height), np.cumsum(excess, axis=1)
        own_persistence = _persistence(excess, 0)
        yield "constant", np.ones((1, 1))
        yield "growth", growth
        yield "growth a week ago", lagged(growth, 1)
        yield "growth 2 weeks ago", lagged(growth, 2)
        yield "growth 3 to 6 weeks ago", lagged(trailing_mean(growth, 4), 3)
        yield "growth, if noisy", growth * all_noisy
        yield "growth a week ago, if noisy", lagged(growth, 1) * all_noisy
        yield "growth, if persistent", growth * _persistence(growth, 1 / 3)
        yield "growth, if high", growth * np.clip(common_height, -1, 2)
        yield "excess", excess
        yield "excess a week ago", lagged(excess, 1)
        yield "excess, if noisy", excess * noisy
        yield "excess a week ago, if noisy", lagged(excess, 1) * noisy
        yield "excess, if persistent", excess * (own_persistence + self.overall(own_persistence)) / 2
        yield "excess, if high", excess * np.clip(height, -1, 2)
        yield "excess over the quarter", drift - trailing_mean(drift, YEAR // 4)
        yield "height", common_height
        yield "height, if above the year's mean", np.maximum(common_height, 0)
        yield "height against the surroundings", height - common_height
        yield "own noise", np.log(self.noise + 0.05)
        yield "common noise", np.log(common_noise + 0.03)
        yield "pace", np.abs(growth + lagged(growth, 1)) / 2

    @cached_property
    def signals(self) -> Signals:
        return dict(self._signals())

    @cached_property
    def last_signals(self) -> Signals:
        """Of the last week alone, which is all that a forecast by the rule needs to keep."""
        return {name: values[:, -1:].copy() for name, values in self._signals()}


def weekly_curves(panel: Panel, target: str, threads: int | None) -> WeeklyCurves:
    """In weeks that end on the panel's last date. Daily counts are repaired, and a batch counts for its interval."""
    week, are_counts = panel.period.per_unit, measure_of(panel, target) == COUNT
    ends = np.arange(len(panel.dates) - 1, min(week - 1, len(panel.dates) - 1) - 1, -week)[::-1]
    if are_counts and week > 1:
        values = weekly_levels(repair(panel, target, threads), ends, week)
    else:
        values = period_values(panel, target, Period.WEEK)[:, ends]
    values = np.where((ends >= panel.first_rows[:, np.newaxis]) & (values >= 0), values, np.nan).astype(np.float64)
    return WeeklyCurves(values, panel.days[ends], are_counts, panel.parent_numbers(), panel.is_place)
