"""A panel as `season` sees it: a value for each whole week or month."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from upswing.data.calendar import Calendar
from upswing.data.panel import COUNT, Panel
from upswing.data.periods import whole_unit_values
from upswing.data.quality.entry import before_reporting
from upswing.support.arrays import known_mean

MOST_YEARS = 10  # that the default method looks back
FEWEST_YEARS = 2
_PSEUDOCOUNT_SHARE = 0.1  # of an area's mean share or level


@dataclass(frozen=True, eq=False)
class UnitSeries:
    values: np.ndarray  # [areas, units], NaN where not reported
    calendar: Calendar  # of the units
    are_counts: bool
    rate_factor: np.ndarray  # [areas]: from a value to a rate per 100,000. 1 for shares and levels

    @classmethod
    def of(cls, panel: Panel) -> Self:
        is_as_given = panel.period.per_unit == 1 and not panel.given_cumulative
        values, are_counts = panel.values if is_as_given else whole_unit_values(panel), panel.measure == COUNT
        unreported = panel.calendar.in_units(before_reporting(panel))[..., -1] | (values < 0)
        people = panel.areas["population"].to_numpy()
        factor = 100_000 / np.where(people > 0, people, np.nan) if are_counts else np.ones(len(people))
        return cls(np.where(unreported, np.nan, values), panel.calendar.of_units(), are_counts, factor)

    def before(self, position: int) -> Self:
        """Later positions then read as unreported."""
        return replace(self, values=self.values[:, : max(position, 0)])

    def only(self, rows: np.ndarray) -> Self:
        return replace(self, values=self.values[rows], rate_factor=self.rate_factor[rows])

    def without(self, cells: np.ndarray) -> Self:
        return replace(self, values=np.where(cells, np.nan, self.values)) if cells.any() else self

    @property
    def size(self) -> int:
        return self.values.shape[1]

    @property
    def years(self) -> int:
        """How many it touches; at least 1."""
        return int(self.size / self.calendar.period.per_year) + 1

    @cached_property
    def pseudocount(self) -> np.ndarray:
        """[areas]: what is added before taking logs, so that differences near zero weigh little."""
        if self.are_counts:
            return np.ones(len(self.values))
        mean = known_mean(self.values)
        return np.where(mean > 0, _PSEUDOCOUNT_SHARE * mean, 1e-9)

    def at(self, positions: np.ndarray) -> np.ndarray:
        """[areas, *positions.shape], and NaN beyond either end."""
        inside = (positions >= 0) & (positions < self.size)
        if not self.size:
            return np.full((len(self.values), *positions.shape), np.nan)
        found = self.values.take(positions, axis=1, mode="clip")
        found[:, ~inside] = np.nan
        return found

    def between(self, first: np.ndarray, last: np.ndarray) -> np.ndarray:
        """[areas, spans, the longest span]: each area's own spans, from [areas, spans], padded with NaN."""
        length, lowest = (last - first).max(initial=0) + 1, first.min(initial=self.size)
        padded = self.at(np.arange(lowest, first.max(initial=lowest) + length))
        spans = sliding_window_view(padded, length, axis=1)[np.arange(len(first))[:, np.newaxis], first - lowest]
        spans[np.arange(length) > (last - first)[..., np.newaxis]] = np.nan
        return spans
