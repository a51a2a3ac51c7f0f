"""Finds the faults in reported counts, and makes the repaired series that the forests learn from.

Each date is judged from that date and earlier ones, as it would have been on the day. The one exception is the
rescaling of history after a break, which changes no ratio between earlier counts.
"""

from typing import NamedTuple

import numpy as np

from upswing.data.panel import Panel
from upswing.support.compiled import in_threads, inner_kernel, kernel, spans

MISSING, FALL, BREAK, BACKLOG, CATCH_UP, STALE = (1 << bit for bit in range(6))

# A backlog is this many times the largest report of the last two weeks, this many times what its interval would
# usually bring, and this many cases more than either.
BACKLOG_OVER_LARGEST, BACKLOG_OVER_USUAL, BACKLOG_LEAST = 3, 5, 25
BACKLOG_KEPT = 1.5  # times the largest ordinary report
BREAK_SHARE, BREAK_LEAST = 0.5, 100
STALE_EXPECTED = 30  # Silence is a fault only where this many cases were due.
CATCH_UP_DAYS = 15


class Repaired(NamedTuple):
    """All [areas, dates]."""

    new: np.ndarray  # new counts: never negative, and without the excess of a backlog
    rate: np.ndarray  # per date, over the latest reports that cover a week; so a batch counts for its interval
    silence: np.ndarray  # dates since the count last changed
    rhythm: np.ndarray  # the longest interval between the last three reports
    events: np.ndarray  # bits from MISSING to STALE
    excess: np.ndarray  # what was held back of a backlog or a catch-up


class _Reports(NamedTuple):
    """One area's reports so far."""

    amount: np.ndarray
    covers: np.ndarray
    reported: np.ndarray  # by date, before any repair


@inner_kernel
def _rate(reports: _Reports, count: int, span: int) -> float:
    amount = covered = 0.0
    while count and covered < span:
        count -= 1
        amount += reports.amount[count]
        covered += reports.covers[count]
    return amount / covered if covered else 0.0


@inner_kernel
def _largest_ordinary(
    new: np.ndarray, events: np.ndarray, reported: np.ndarray, date: int, week: int, usual: float
) -> float:
    """The largest report that recent ones make ordinary."""
    largest = usual
    for earlier in range(max(0, date - 2 * week), date):
        if not events[earlier] & BACKLOG:
            largest = max(largest, new[earlier])
    if events[date - 1] & BACKLOG:  # Twice running is a new level.
        largest = max(largest, reported[date - 1])
    if date >= 2 * week:  # So is the same weekday for the third week.
        largest = max(largest, min(reported[date - week], reported[date - 2 * week]))
    return largest


@inner_kernel
def _repair_area(
    cumulative: np.ndarray,
    first_row: int,
    given_cumulative: bool,
    step: int,
    known: np.ndarray,
    parent_events: np.ndarray,
    reports: _Reports,
    out: Repaired,
    area: int,
) -> None:
    week = 7 // step
    new, rates, events = out.new[area], out.rate[area], out.events[area]
    level = debt = rate = slow_rate = 0.0
    count = unreported = rhythm = 0
    last_change = debt_date = -1
    shrinkage = 1.0
    for date in range(len(cumulative)):
        amount = 0.0
        if np.isnan(cumulative[date]):
            events[date] = MISSING
            unreported += 1
        else:
            amount, level = cumulative[date] - level, cumulative[date]
        reports.reported[date] = amount
        covers = max(1, date - last_change - (0 if given_cumulative else unreported))
        first_total = date == first_row or (amount == level and unreported * step > CATCH_UP_DAYS)
        if amount < 0:
            events[date] |= FALL
            debt, debt_date, shrinkage = -amount, date, 1.0
            if debt >= max(BREAK_LEAST, BREAK_SHARE * (level + debt)):
                events[date] |= BREAK
                shrinkage = level / (level + debt)
                _rescale(out, area, date, reports, count, shrinkage)
                rate *= shrinkage
        elif amount > 0 and given_cumulative and (date == 0 or (first_total and amount >= BREAK_LEAST)):
            # A first running total spans an unknown time.
            events[date] |= CATCH_UP if date else 0
            out.excess[area, date] = amount
        elif amount > 0:
            kept = amount
            if debt and date - debt_date <= 2 * week and amount - rate * covers >= 0.5 * debt:
                if shrinkage not in (0, 1):  # The count came back, so the area had not changed after all.
                    _rescale(out, area, debt_date, reports, count, 1 / shrinkage)
                    rate /= shrinkage
                kept, debt = max(amount - debt, min(amount, rate * covers)), 0.0
            resumed = date > 0 and events[date - 1] & STALE and (date - last_change) * step > CATCH_UP_DAYS
            if resumed:
                events[date] |= CATCH_UP
                kept, covers = kept * min(covers, week) / covers, min(covers, week)
            elif date >= week:
                fortnight = _rate(reports, count, 2 * week)
                # Where counts are already climbing, a further leap is less of a surprise.
                usual = max(fortnight, rate * (rate / fortnight) ** 2 if fortnight else 0.0) * covers
                largest = _largest_ordinary(new, events, reports.reported, date, week, usual)
                limit = max(BACKLOG_OVER_LARGEST * largest, BACKLOG_OVER_USUAL * usual, largest + BACKLOG_LEAST)
                if kept > limit or known[date]:
                    events[date] |= BACKLOG
                    kept = min(kept, BACKLOG_KEPT * largest + 5)
            new[date], out.excess[area, date] = kept, amount - kept
            reports.amount[count], reports.covers[count] = kept, covers
            count += 1
            rate = _rate(reports, count, week)
            slow_rate = min(rate, _rate(reports, count, 4 * week))
            rhythm = 0
            for report in range(max(0, count - 3), count):
                rhythm = max(rhythm, int(reports.covers[report]))
        elif events[date] & MISSING and not given_cumulative and unreported <= 2 * week:
            new[date] = rate  # These cases will never be reported, but they were not zero.
        if amount:
            last_change, unreported = date, 0
        silence = date - last_change
        patience = max(week, 2 * min(rhythm, 2 * week), 2)
        if silence > patience and level:
            rows_stopped = events[date] & MISSING and unreported > patience
            due = slow_rate * min(silence, 4 * week)
            if rows_stopped or due >= STALE_EXPECTED:
                events[date] |= STALE
        if silence > week and level and parent_events[date] & STALE:
            events[date] |= STALE
        rates[date], out.silence[area, date], out.rhythm[area, date] = rate, min(silence, 30_000), min(rhythm, 30_000)


@inner_kernel
def _rescale(out: Repaired, area: int, date: int, reports: _Reports, count: int, factor: float) -> None:
    """Bring the history before `date` to the area's new extent. A fall to zero says nothing of the extent."""
    if factor > 0:
        for earlier in range(date):
            out.new[area, earlier] *= factor
            out.rate[area, earlier] *= factor
        for report in range(count):
            reports.amount[report] *= factor


@kernel
def _repair_areas(
    cumulative: np.ndarray,
    first_rows: np.ndarray,
    given_cumulative: bool,
    step: int,
    known: np.ndarray,
    parents: np.ndarray,
    parent_events: np.ndarray,
    out: Repaired,
    first: int,
    last: int,
) -> None:
    length = cumulative.shape[1]
    reports = _Reports(np.empty(length), np.empty(length), np.empty(length))
    for area in range(first, last):
        of_parent = parent_events[parents[area]]
        _repair_area(
            cumulative[area], first_rows[area], given_cumulative, step, known[area], of_parent, reports, out, area
        )


@kernel
def _sum_by_parent(cumulative: np.ndarray, parents: np.ndarray, counted: np.ndarray) -> np.ndarray:
    sums = np.zeros((parents.max() + 1, cumulative.shape[1]))
    for area in np.flatnonzero(counted):
        level = 0.0
        for date in range(cumulative.shape[1]):
            if not np.isnan(cumulative[area, date]):
                level = cumulative[area, date]
            sums[parents[area], date] += level
    return sums


def repair(panel: Panel, target: str = "cases", threads: int | None = None) -> Repaired:
    if ("repaired", target) not in panel.derived:
        panel.derived["repaired", target] = _repair(panel, target, threads)
    return panel.derived["repaired", target]


def _repair(panel: Panel, target: str, threads: int | None) -> Repaired:
    """An area too small for its silence to be telling is stale when its whole parent is."""

    def run(
        counts: np.ndarray, first_rows: np.ndarray, known: np.ndarray, parents: np.ndarray, of_parents: np.ndarray
    ) -> Repaired:
        kinds = (np.float32, np.float32, np.int16, np.int16, np.uint8, np.float32)
        out = Repaired(*(np.zeros(counts.shape, kind) for kind in kinds))
        arguments = (counts, first_rows, panel.given_cumulative, panel.step, known, parents, of_parents, out)
        in_threads(lambda span: _repair_areas(*arguments, span.start, span.stop), spans(len(counts), 512), threads)
        return out

    cumulative, parents = np.ascontiguousarray(panel.counts(target)), panel.parent_numbers()
    totals = _sum_by_parent(cumulative, parents, np.array(panel.is_place))
    zeros = np.zeros(len(totals), np.int64)
    of_parents = run(totals, zeros, np.zeros(totals.shape, bool), zeros, np.zeros(totals.shape, np.uint8))
    known = np.zeros(cumulative.shape, bool)
    if (marks := panel.marks.get(f"backlog of {target}")) is not None:
        known[marks[:, 0], marks[:, 1]] = True
    return run(cumulative, panel.first_rows, known, parents, of_parents.events)
