"""Repaired counts of each area and of its surroundings, arranged for quick sums over past dates."""

from dataclasses import dataclass

import numpy as np

from upswing.data.quality.repair import STALE, Repaired
from upswing.geography.neighbours import Neighbours
from upswing.support import kernels

# Above this many a week, dates without a report mean a batch to come and not an absence of cases.
BATCH_AWARE_FROM = 15
MARGIN_WEEKS = 9


def sum_rows(values: np.ndarray, start: np.ndarray, members: np.ndarray) -> np.ndarray:
    sums = np.zeros((len(start) - 1, values.shape[1]), np.float32)
    kernels.add_rows(values, start, members, sums)
    return sums


@dataclass(frozen=True)
class PaddedCounts:
    """Arrays of [series, dates] that begin MARGIN_WEEKS early, so that looking back needs no bounds check."""

    new: np.ndarray
    level: np.ndarray  # a week's count at the latest known pace
    week: int

    def grouped(self, groups: Neighbours) -> "PaddedCounts":
        return PaddedCounts(sum_rows(self.new, *groups), sum_rows(self.level, *groups), self.week)

    def at(self, series: np.ndarray, dates: np.ndarray) -> "Rows":
        return Rows(self, series * self.new.shape[1] + dates + MARGIN_WEEKS * self.week)


@dataclass(frozen=True)
class Rows:
    """Some (series, date) pairs. `back` counts dates into the past."""

    series: PaddedCounts
    cells: np.ndarray

    def take(self, values: np.ndarray, back: int | np.ndarray = 0) -> np.ndarray:
        return values.ravel().take(self.cells - back)

    def level(self, weeks_back: int = 0) -> np.ndarray:
        return self.take(self.series.level, weeks_back * self.series.week)

    def new(self, back: int | np.ndarray = 0) -> np.ndarray:
        return self.take(self.series.new, back)

    def total(self, length: int, back: int = 0) -> np.ndarray:
        totals = np.empty(len(self.cells), np.float32)
        kernels.sum_runs(self.series.new.ravel(), self.cells - back, length, totals)
        return totals


def with_margin(values: np.ndarray, first: int, week: int) -> np.ndarray:
    """The dates from `first` on, after a margin of the earlier ones, or of zeros where there are none."""
    start = first - MARGIN_WEEKS * week
    return np.pad(values[:, max(start, 0) :], ((0, 0), (max(-start, 0), 0)))


def weekly_levels(repaired: Repaired, ends: np.ndarray, week: int) -> np.ndarray:
    """[areas, ends]: a week's count at the pace that was known on each of those dates, and 0 before the first."""
    levels = np.empty((len(repaired.new), len(ends)), np.float32)
    kernels.weekly_levels(repaired.new, repaired.rate, repaired.events, STALE, BATCH_AWARE_FROM, week, ends, levels)
    return levels


def own_series(repaired: Repaired, first: int, week: int) -> PaddedCounts:
    dates = np.arange(first - MARGIN_WEEKS * week, repaired.new.shape[1])
    return PaddedCounts(with_margin(repaired.new, first, week), weekly_levels(repaired, dates, week), week)


def members_of(groups: np.ndarray, counted: np.ndarray) -> Neighbours:
    """The `counted` areas of each group, in the form that `PaddedCounts.grouped` takes."""
    areas = np.flatnonzero(counted)
    sizes = np.bincount(groups[areas], minlength=groups.max() + 1)
    return Neighbours(np.concatenate([[0], np.cumsum(sizes)]), areas[np.argsort(groups[areas], kind="stable")])
