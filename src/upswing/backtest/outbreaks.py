"""Outbreaks like those of Noufaily et al. (2013), to be added to real counts.

Spans are in units: weeks as in the paper, or months on monthly data.
"""

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
from scipy.special import ndtr

from upswing.data.calendar import Period
from upswing.data.panel import TOTAL, Panel
from upswing.questions.alarms.series import as_series
from upswing.support.arrays import ratio, shifted, trailing_sum

ROOM_UNITS = 3  # for the cases of an outbreak
_DAYS_APART = 91
_LOG_DELAY_SD = 0.5  # Cases fall a lognormal number of units after the start.
_LONGEST_UNITS = 8  # Hardly any come later.
_AROUND_UNITS = 13  # on either side, from which an area's variation is taken
LEAST_DEVIATION = 0.5  # cases, so that an area without cases gets outbreaks too


class Outbreaks(NamedTuple):
    """Those that got a case."""

    area: np.ndarray
    first: np.ndarray  # the dates of the first and last case
    last: np.ndarray
    size: np.ndarray  # in standard deviations of a unit's count
    cases: np.ndarray
    added: np.ndarray  # [areas, dates]


def _unit_deviation(panel: Panel) -> np.ndarray:
    """[areas, dates], from the changes between units before and after. It owes nothing to any detector."""
    series, unit = as_series(panel, threads=1), panel.period.per_unit
    lengths = panel.calendar.relative_lengths(panel.calendar.positions)
    counts = trailing_sum(np.where(series.backlog, np.nan, series.reported) / lengths, unit)
    change, reach = counts - shifted(counts, unit, np.nan), _AROUND_UNITS * unit

    def around(values: np.ndarray) -> np.ndarray:
        return trailing_sum(np.pad(values, ((0, 0), (0, reach))), 2 * reach + 1)[:, reach:]

    return np.maximum(
        np.sqrt(ratio(around(np.nan_to_num(change) ** 2), 2 * around(~np.isnan(change)))), LEAST_DEVIATION
    )


@dataclass(frozen=True)
class Injection:
    """When simulated outbreaks are injected, and how large."""

    first: int  # the dates that are judged
    last: int
    sizes: tuple[float, ...]
    seed: int

    def starts(self, panel: Panel) -> int:
        """On how many dates an outbreak can start."""
        return self.last - self.first + 2 - ROOM_UNITS * panel.period.per_unit

    def each_area(self, panel: Panel) -> int:
        """One a year, or in daily data one a quarter."""
        apart = _DAYS_APART if panel.period is Period.DAY else round(panel.period.per_year)
        return max(1, self.starts(panel) // apart)

    def outbreaks(self, panel: Panel, repeat: int) -> Outbreaks:
        random, number = np.random.default_rng([self.seed, repeat]), self.each_area(panel)
        apart = self.starts(panel) // number
        area = np.repeat(np.arange(len(panel.areas)), number)
        start = (
            self.first + random.integers(apart, size=len(panel.areas))[area] + apart * (np.arange(len(area)) % number)
        )
        size = random.choice(self.sizes, len(area))
        if "unit deviation" not in panel.derived:
            panel.derived["unit deviation"] = _unit_deviation(panel)
        is_open = (start >= panel.first_rows[area]) & eligible_areas(panel)[area]
        due = is_open * size * panel.derived["unit deviation"][area, start]
        shares = _shares(panel)
        dates = start[:, np.newaxis] + np.arange(len(shares))
        cases, dates = random.poisson(np.outer(due, shares) * (dates <= self.last)), np.minimum(dates, self.last)
        cases *= ~np.isnan(panel.new[area[:, np.newaxis], dates])
        added, some = np.zeros(panel.cases.shape), cases.any(axis=1)
        np.add.at(added, (area[:, np.newaxis], dates), cases)
        first, last = np.where(cases, dates, self.last).min(axis=1), np.where(cases, dates, 0).max(axis=1)
        return Outbreaks(area[some], first[some], last[some], size[some], cases.sum(axis=1)[some], added)


def eligible_areas(panel: Panel) -> np.ndarray:
    """Not totals, unless there is nothing else."""
    parts = (panel.areas["kind"] != TOTAL).to_numpy()
    return parts if parts.any() else ~parts


def _shares(panel: Panel) -> np.ndarray:
    """Of an outbreak's cases, on each date from its start."""
    units = np.arange(1, _LONGEST_UNITS * panel.period.per_unit + 1) / panel.period.per_unit
    return np.diff(ndtr(np.log(units) / _LOG_DELAY_SD), prepend=0)


def with_outbreaks(panel: Panel, outbreaks: Outbreaks) -> Panel:
    denominators = None if panel.denominators is None else panel.denominators + outbreaks.added
    return replace(panel, cases=panel.cases + outbreaks.added.cumsum(axis=1), denominators=denominators)
