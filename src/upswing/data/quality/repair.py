"""Finds the faults in reported counts, and makes the repaired series that the forests learn from.

Each date is judged from that date and earlier ones, as it would have been on the day. The one exception is the
rescaling of history after a break, which changes no ratio between earlier counts.
"""

from typing import NamedTuple

import numpy as np

from upswing.data.calendar import Period
from upswing.data.panel import COUNT, Panel
from upswing.data.quality import faults
from upswing.data.quality.faults import BACKLOG, BREAK, CATCH_UP, FALL, MISSING, STALE, Batches, Fall, Pace, Reporting
from upswing.support.compiled import inlined, lean_kernel, step_kernel
from upswing.support.parallel import in_threads, spans

_LONGEST_SPAN = 30_000  # fits in 16 bits


class Repaired(NamedTuple):
    """All [areas, dates]."""

    new: np.ndarray  # new counts: never negative, and without the excess of a backlog
    rate: np.ndarray  # per date, over the latest reports that cover a week; so a batch counts for its interval
    silence: np.ndarray  # dates since the last report. A zero is one only in a monthly table of new counts
    rhythm: np.ndarray  # the longest interval between the last three reports
    events: np.ndarray  # bits from MISSING to STALE
    excess: np.ndarray  # what was held back of a backlog or a catch-up


@step_kernel
def _rescale(new: np.ndarray, rates: np.ndarray, amounts: np.ndarray, factor: float) -> None:
    """Bring an area's history to its new extent. A fall to zero says nothing of the extent."""
    if factor > 0:
        for date in range(len(new)):
            new[date] *= factor
            rates[date] *= factor
        for report in range(len(amounts)):
            amounts[report] *= factor


@step_kernel
def _take_fall(
    out: Repaired, area: int, date: int, amounts: np.ndarray, size: float, level: float, pace: Pace
) -> tuple[Fall, Pace]:
    """A fall brings no new count. If it is a break, history shrinks with the area."""
    out.events[area, date] |= FALL
    if not faults.is_break(size, level):
        return Fall(size, date, 1.0), pace
    out.events[area, date] |= BREAK
    shrinkage = level / (level + size)
    _rescale(out.new[area, :date], out.rate[area, :date], amounts, shrinkage)
    return Fall(size, date, shrinkage), Pace(pace.rate * shrinkage, pace.slow_rate, pace.rhythm)


@step_kernel
def _take_rebound(
    out: Repaired, area: int, amounts: np.ndarray, fall: Fall, amount: float, covers: int, rate: float
) -> tuple[float, float]:
    """What is left of the amount once it is set against the fall, and the rate."""
    if fall.shrinkage not in (0, 1):  # The count came back, so the area had not changed after all.
        _rescale(out.new[area, : fall.date], out.rate[area, : fall.date], amounts, 1 / fall.shrinkage)
        rate /= fall.shrinkage
    return max(amount - fall.size, min(amount, rate * covers)), rate


@inlined
def _repair_area(
    cumulative: np.ndarray,
    first_row: int,
    reporting: Reporting,
    known: np.ndarray,
    parent_events: np.ndarray,
    reports: Batches,
    out: Repaired,
    area: int,
) -> None:
    given_cumulative, step, unit, zeros_are_reports, leaps_are_backlogs = reporting
    new, events = out.new[area], out.events[area]
    level, count, unreported, last_change = 0.0, 0, 0, -1
    fall, pace = Fall(0.0, -1, 1.0), Pace(0.0, 0.0, 0)
    for date in range(len(cumulative)):
        amount = 0.0
        if np.isnan(cumulative[date]):
            events[date] = MISSING
            unreported += 1
        else:
            amount, level = cumulative[date] - level, cumulative[date]
        reports.reported[date] = amount
        is_report = amount != 0 or (zeros_are_reports and not events[date] & MISSING)
        if amount <= 0 and pace.slow_rate == faults.NOT_YET_NEEDED:
            pace = faults.with_slow_rate(pace, reports, count, unit)

        if amount < 0:
            fall, pace = _take_fall(out, area, date, reports.amount[:count], -amount, level, pace)
        elif (
            amount > 0 and given_cumulative and faults.is_first_total(amount, level, date, first_row, unreported * step)
        ):
            events[date] |= CATCH_UP if date else 0
            out.excess[area, date] = amount
        elif is_report:
            kept, rate = amount, pace.rate
            covers = max(1, date - last_change - (0 if given_cumulative else unreported))
            if faults.is_rebound(fall, amount, rate * covers, date, unit):
                kept, rate = _take_rebound(out, area, reports.amount[:count], fall, amount, covers, rate)
                fall = Fall(0.0, -1, 1.0)
            if not zeros_are_reports and faults.is_catch_up(events, date, (date - last_change) * step):
                events[date] |= CATCH_UP
                kept, covers = kept * min(covers, unit) / covers, min(covers, unit)
            elif date >= unit and (known[date] or (leaps_are_backlogs and kept > faults.BACKLOG_LEAST)):
                usual = faults.usual_rate(reports, count, rate, unit) * covers
                largest = faults.largest_ordinary(new, events, reports.reported, date, unit, usual)
                if known[date] or faults.is_backlog(kept, largest, usual):
                    events[date] |= BACKLOG
                    kept = faults.kept_of_backlog(kept, largest)
            new[date], out.excess[area, date] = kept, amount - kept
            reports.amount[count], reports.covers[count] = kept, covers
            count += 1
            pace = faults.pace_of_batches(reports, count, unit)
        elif not given_cumulative and faults.is_short_gap(events[date], unreported, unit):
            new[date] = pace.rate  # These cases will never be reported, but they were not zero.

        if is_report:
            last_change, unreported = date, 0
        silence = date - last_change
        if level and faults.has_stopped(events[date], parent_events[date], silence, unreported, pace, unit):
            events[date] |= STALE
        out.rate[area, date] = pace.rate
        out.silence[area, date], out.rhythm[area, date] = min(silence, _LONGEST_SPAN), min(pace.rhythm, _LONGEST_SPAN)


@lean_kernel
def _repair_areas(
    cumulative: np.ndarray,
    first_rows: np.ndarray,
    reporting: Reporting,
    known: np.ndarray,
    parents: np.ndarray,
    parent_events: np.ndarray,
    out: Repaired,
    reports: Batches,
    first: int,
    last: int,
) -> None:
    for area in range(first, last):
        of_parent = parent_events[parents[area]]
        _repair_area(cumulative[area], first_rows[area], reporting, known[area], of_parent, reports, out, area)


@lean_kernel
def _add_to_parents(cumulative: np.ndarray, parents: np.ndarray, counted: np.ndarray, sums: np.ndarray) -> None:
    for area in counted:
        level = 0.0
        for date in range(cumulative.shape[1]):
            if not np.isnan(cumulative[area, date]):
                level = cumulative[area, date]
            sums[parents[area], date] += level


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
        arguments = (counts, first_rows, reporting, known, parents, of_parents, out)

        def mend(span: slice) -> None:
            _repair_areas(*arguments, Batches(*np.empty((3, counts.shape[1]))), span.start, span.stop)

        in_threads(mend, spans(len(counts), 512), threads)
        return out

    monthly, summed = panel.period is Period.MONTH, panel.given_cumulative
    reporting = Reporting(summed, panel.step, panel.period.per_unit, monthly and not summed, not monthly)
    cumulative, parents = np.ascontiguousarray(panel.counts(target)), panel.parent_numbers()
    totals = np.zeros((parents.max() + 1, len(panel.dates)))
    _add_to_parents(cumulative, parents, np.flatnonzero(panel.is_place), totals)
    zeros = np.zeros(len(totals), np.int64)
    of_parents = run(totals, zeros, np.zeros(totals.shape, bool), zeros, np.zeros(totals.shape, np.uint8))
    known = np.zeros(cumulative.shape, bool)
    if (marks := panel.marks.get(f"backlog of {target}")) is not None:
        known[marks[:, 0], marks[:, 1]] = True
    return run(cumulative[rows], panel.first_rows[rows], known[rows], parents[rows], of_parents.events)
