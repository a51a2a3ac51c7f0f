"""Finds the faults in reported counts, and makes the repaired series that the forests learn from.

Each date is judged from that date and earlier ones, as it would have been on the day. The one exception is the
rescaling of history after a break, which changes no ratio between earlier counts.
"""

from typing import NamedTuple

import numpy as np

from upswing.data.calendar import Period
from upswing.data.panel import COUNT, Panel
from upswing.support import kernels
from upswing.support.parallel import in_threads, spans

MISSING, FALL, BREAK, BACKLOG, CATCH_UP, STALE = (1 << bit for bit in range(6))  # faults.h has their rules


class Reporting(NamedTuple):
    """How a panel's counts are given, which decides the rules that apply."""

    cumulative: bool
    step: int  # in days
    unit: int  # the dates in a week, or 1 in monthly data
    zeros_are_reports: bool  # A month of new counts is a return that was filed, and an off season has many zeros.
    leaps_are_backlogs: bool  # Within a month, an epidemic can grow by more than any backlog.


class Repaired(NamedTuple):
    """All [areas, dates]."""

    new: np.ndarray  # new counts: never negative, and without the excess of a backlog
    rate: np.ndarray  # per date, over the latest reports that cover a week; so a batch counts for its interval
    silence: np.ndarray  # dates since the last report. A zero is one only in a monthly table of new counts
    rhythm: np.ndarray  # the longest interval between the last three reports
    events: np.ndarray  # bits from MISSING to STALE
    excess: np.ndarray  # what was held back of a backlog or a catch-up


def repair(panel: Panel, target: str = "cases", threads: int | None = None) -> Repaired:
    if ("repaired", target) not in panel.derived:
        panel.derived["repaired", target] = _repair(panel, target, threads)
    return panel.derived["repaired", target]


def share_repair(later: Panel, earlier: Panel, threads: int | None = None) -> None:
    """Give `earlier`, which is `later` up to some date, the repair of its cases without doing it all again.

    No later date affects it, except by a break or its undoing. So only the areas with one are done again.
    """
    n_dates, whole = len(earlier.dates), repair(later, threads=threads)
    rows = np.flatnonzero(later.first_rows < n_dates)
    broken = (whole.events[rows, max(0, n_dates - 2 * later.period.per_unit) :] & BREAK).any(axis=1)
    shared = Repaired(*(grid[rows, :n_dates] for grid in whole))
    for grid, redone in zip(shared, _repair(earlier, "cases", 1, np.flatnonzero(broken)), strict=True):
        grid[broken] = redone
    earlier.derived["repaired", "cases"] = shared


def with_repair_when_latest(panel: Panel, date: int, threads: int | None) -> Panel:
    """`panel.when_latest(date)`, for a run over many dates. Releases change the past, so they share nothing."""
    earlier = panel.when_latest(date)
    if panel.versions is None and panel.measure == COUNT:
        share_repair(panel, earlier, threads)
    return earlier


def _repair(panel: Panel, target: str, threads: int | None, rows: slice | np.ndarray = np.s_[:]) -> Repaired:
    """An area too small for its silence to be telling is stale when its whole parent is."""

    def run(
        counts: np.ndarray, first_rows: np.ndarray, known: np.ndarray, parents: np.ndarray, of_parents: np.ndarray
    ) -> Repaired:
        kinds = (np.float32, np.float32, np.int16, np.int16, np.uint8, np.float32)
        out = Repaired(*(np.zeros(counts.shape, kind) for kind in kinds))

        def mend(span: slice) -> None:
            given, room = (counts[span], first_rows[span], known[span], parents[span]), np.empty((3, counts.shape[1]))
            kernels.repair_areas(*given, of_parents, *reporting, *(grid[span] for grid in out), room)

        in_threads(mend, spans(len(counts), 512), threads)
        return out

    monthly, summed = panel.period is Period.MONTH, panel.given_cumulative
    reporting = Reporting(summed, panel.step, panel.period.per_unit, monthly and not summed, not monthly)
    cumulative, parents = np.ascontiguousarray(panel.counts(target)), panel.parent_numbers()
    totals = np.zeros((parents.max() + 1, len(panel.dates)))
    kernels.add_to_parents(cumulative, parents, panel.is_place, totals)
    zeros = np.zeros(len(totals), np.int64)
    of_parents = run(totals, zeros, np.zeros(totals.shape, bool), zeros, np.zeros(totals.shape, np.uint8))
    known = np.zeros(cumulative.shape, bool)
    if (marks := panel.marks.get(f"backlog of {target}")) is not None:
        known[marks[:, 0], marks[:, 1]] = True
    return run(cumulative[rows], panel.first_rows[rows], known[rows], parents[rows], of_parents.events)
