"""A panel as the detectors see it: counts, and how much exposure lies behind each."""

from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple, Self

import numpy as np

from upswing.data.calendar import Calendar, Period
from upswing.data.panel import COUNT, TOTAL, Panel
from upswing.data.quality.entry import before_reporting
from upswing.data.quality.repair import BACKLOG, CATCH_UP, repair
from upswing.questions.alarms.blocks import by_blocks
from upswing.stats.holidays import Effect, holiday_effects
from upswing.support.arrays import trailing_sum

# A backlog is cases held back from a steady stream. With fewer a week than this there is none, and a leap is news.
STREAM_CASES = 10
RECENT_UNITS = 4  # weeks, or months
CATCH_UP_CASES = 25  # A smaller report after a long silence is more likely the disease's return.


@dataclass(frozen=True)
class Observations:
    """The arrays are [areas, dates] unless marked. No cell depends on a later date."""

    counts: np.ndarray  # 0 where there is no exposure. Shares without denominators, and levels, are as given
    exposure: np.ndarray  # the denominator or the date's relative length, times the share reported so far; or 0
    known: np.ndarray  # that share
    cv2: np.ndarray  # its squared coefficient of variation
    events: np.ndarray  # the bits of `quality.repair`
    backlog: np.ndarray  # whether the count is taken for a backlog
    rebound: np.ndarray  # the part of a count that only undoes an earlier fall
    listed: np.ndarray  # whether the area had entered the input
    is_part: np.ndarray  # [areas]: not a total of other areas
    calendar: Calendar
    holidays: Effect  # [dates]
    are_counts: bool
    gaps_are_made_up: bool  # whether the report after a gap includes the gap's cases
    derived: dict[str, Any] = field(default_factory=dict)  # what a detector has fitted, for its next call

    def __len__(self) -> int:
        return len(self.counts)

    def __getitem__(self, areas: slice | np.ndarray) -> Self:
        own: dict[str, Any] = {name: grid[areas] for name, grid in vars(self).items() if isinstance(grid, np.ndarray)}
        return replace(self, **own, derived={})

    @property
    def may_inform(self) -> np.ndarray:
        """Whether the area may inform the others."""
        return self.listed & self.is_part[:, np.newaxis]

    @property
    def per_unit(self) -> int:
        return self.calendar.period.per_unit

    @property
    def held_up(self) -> np.ndarray:
        """[dates]: the share of a week's cases that holidays keep out of it, and which may yet be reported."""
        return np.maximum(-np.expm1(self.holidays.mean), 0) * self.are_counts

    @property
    def reported(self) -> np.ndarray:
        return np.where(self.exposure > 0, self.counts, np.nan)


def are_counts(panel: Panel) -> bool:
    return panel.measure == COUNT or panel.denominators is not None


def before_each(values: np.ndarray, per_unit: int) -> np.ndarray:
    """The sum of the RECENT_UNITS that end on the date before."""
    units, sums = trailing_sum(values, per_unit), np.zeros(values.shape)
    for back in range(1, RECENT_UNITS * per_unit + 1, per_unit):
        sums[:, back:] += units[:, :-back]
    return sums


class _Faults(NamedTuple):
    backlog: np.ndarray
    rebound: np.ndarray


def _faults(panel: Panel, counts: np.ndarray, events: np.ndarray, excess: np.ndarray) -> _Faults:
    """Backlogs are reports after a long silence, and leaps in a steady stream of reports.

    A leap in a weekly table of new counts is what that table is kept to find, so it is not one of them.
    """
    leapt = events & (BACKLOG | CATCH_UP) > 0
    backlog = (events & CATCH_UP > 0) & (counts >= CATCH_UP_CASES)
    if panel.period is Period.DAY or panel.given_cumulative:
        before = before_each(np.where(leapt, 0, counts), panel.period.per_unit)
        n_before = np.minimum(panel.calendar.positions, RECENT_UNITS * panel.period.per_unit)
        backlog |= (events & BACKLOG > 0) & (panel.period.per_unit * before >= STREAM_CASES * n_before)
    return _Faults(backlog, np.where(leapt, 0, np.clip(np.round(excess), 0, counts)))


def as_series(
    panel: Panel, known_share: np.ndarray | float = 1, cv2: np.ndarray | float = 0, threads: int | None = None
) -> Observations:
    listed = np.arange(len(panel.dates)) >= panel.first_rows[:, np.newaxis]
    usable = (panel.new >= 0) & ~before_reporting(panel)
    if panel.given_cumulative:
        usable[:, 0] = False  # A first running total spans an unknown time.
    lengths = panel.calendar.relative_lengths(panel.calendar.positions) if panel.measure == COUNT else 1.0
    exposure = known_share * (lengths if panel.denominators is None else panel.denominators)
    usable &= exposure > 0
    counts, exposure = (np.ascontiguousarray(np.where(usable, grid, 0.0)) for grid in (panel.new, exposure))
    events, backlog, rebound = np.zeros(counts.shape, np.uint8), np.zeros(counts.shape, bool), np.zeros(counts.shape)
    if are_counts(panel):
        repaired = repair(panel, threads=threads)
        events = repaired.events
        if panel.denominators is None:  # A denominator leaps with its backlog, and so explains it.
            backlog, rebound = by_blocks(
                lambda areas: _faults(panel, counts[areas], events[areas], repaired.excess[areas]), len(counts), threads
            )
            if (marks := panel.marks.get("backlog of cases")) is not None:  # by the publisher
                backlog[marks[:, 0], marks[:, 1]] = True
    return Observations(
        counts=counts,
        exposure=exposure,
        known=np.broadcast_to(known_share, counts.shape),
        cv2=np.broadcast_to(cv2, counts.shape),
        events=events,
        backlog=backlog,
        rebound=rebound,
        listed=listed,
        is_part=(panel.areas["kind"] != TOTAL).to_numpy(),
        calendar=panel.calendar,
        holidays=holiday_effects(panel).at(panel.calendar.positions),
        are_counts=are_counts(panel),
        gaps_are_made_up=panel.given_cumulative,
    )
