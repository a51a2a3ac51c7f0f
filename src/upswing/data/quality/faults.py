"""A rule for each fault in the table of docs/input.md. `repair` applies them to an area, date by date.

Spans are numbers of dates, and `unit` is the number of dates in a week. In monthly data it is 1, and where a rule
speaks of weeks it means months.
"""

from typing import NamedTuple

import numpy as np

from upswing.support.compiled import step_kernel

MISSING, FALL, BREAK, BACKLOG, CATCH_UP, STALE = (1 << bit for bit in range(6))

# A backlog is this many times the largest report of the last two weeks, this many times what its interval would
# usually bring, and this many cases more than either.
BACKLOG_OVER_LARGEST, BACKLOG_OVER_USUAL, BACKLOG_LEAST = 3, 5, 25
BACKLOG_KEPT, BACKLOG_KEPT_EXTRA = 1.5, 5  # times the largest ordinary report, and cases on top for small areas
BREAK_SHARE, BREAK_LEAST = 0.5, 100
REBOUND_SHARE = 0.5  # of the fall, beyond what was due anyway
STALE_EXPECTED = 30  # Silence is a fault only where this many cases were due.
CATCH_UP_DAYS = 15
NOT_YET_NEEDED = -1.0


class Reporting(NamedTuple):
    """How a panel's counts are given, which decides the rules that apply."""

    cumulative: bool
    step: int  # in days
    unit: int
    zeros_are_reports: bool  # A month of new counts is a return that was filed, and an off season has many zeros.
    leaps_are_backlogs: bool  # Within a month, an epidemic can grow by more than any backlog.


class Batches(NamedTuple):
    """Room for one area's reports. The first `count` of `amount` and `covers` are filled."""

    amount: np.ndarray
    covers: np.ndarray  # the number of dates that each stands for
    reported: np.ndarray  # by date, before any repair


class Fall(NamedTuple):
    """The latest fall of a total. Its size is 0 once a rebound has been set against it."""

    size: float
    date: int
    shrinkage: float  # what history was multiplied by: 1 unless the fall was a break


class Pace(NamedTuple):
    rate: float  # per date, over the latest reports that cover a week
    slow_rate: float  # the lower of that and the rate over four weeks
    rhythm: int  # the longest interval between the last three reports


@step_kernel
def is_break(fall: float, level: float) -> bool:
    """An area's extent changes. `level` is the total after the fall."""
    return fall >= max(BREAK_LEAST, BREAK_SHARE * (level + fall))


@step_kernel
def is_rebound(fall: Fall, amount: float, due: float, date: int, unit: int) -> bool:
    """A total falls, and soon comes back."""
    return fall.size != 0 and date - fall.date <= 2 * unit and amount - due >= REBOUND_SHARE * fall.size


@step_kernel
def is_first_total(amount: float, level: float, date: int, first_row: int, unreported_days: int) -> bool:
    """The file starts mid-epidemic, or an area enters late. Either way the total spans an unknown time."""
    enters = date == first_row or (amount == level and unreported_days > CATCH_UP_DAYS)
    return date == 0 or (enters and amount >= BREAK_LEAST)


@step_kernel
def is_catch_up(events: np.ndarray, date: int, silent_days: int) -> bool:
    """The first report after a long stale spell."""
    return date > 0 and events[date - 1] & STALE != 0 and silent_days > CATCH_UP_DAYS


@step_kernel
def _rate(reports: Batches, count: int, span: int) -> float:
    amount = covered = 0.0
    while count and covered < span:
        count -= 1
        amount += reports.amount[count]
        covered += reports.covers[count]
    return amount / covered if covered else 0.0


@step_kernel
def pace_of_batches(reports: Batches, count: int, unit: int) -> Pace:
    """Each report counts for the interval that it covers."""
    rate, rhythm = _rate(reports, count, unit), 0
    for report in range(max(0, count - 3), count):
        rhythm = max(rhythm, int(reports.covers[report]))
    return Pace(rate, NOT_YET_NEEDED, rhythm)


@step_kernel
def with_slow_rate(pace: Pace, reports: Batches, count: int, unit: int) -> Pace:
    """It is costly, and only a silence needs it."""
    return Pace(pace.rate, min(pace.rate, _rate(reports, count, 4 * unit)), pace.rhythm)


@step_kernel
def usual_rate(reports: Batches, count: int, rate: float, unit: int) -> float:
    """Where counts are already climbing, a further leap is less of a surprise."""
    fortnight = _rate(reports, count, 2 * unit)
    return max(fortnight, rate * (rate / fortnight) ** 2 if fortnight else 0.0)


@step_kernel
def largest_ordinary(
    new: np.ndarray, events: np.ndarray, reported: np.ndarray, date: int, unit: int, usual: float
) -> float:
    """The largest report that recent ones make ordinary."""
    largest = usual
    for earlier in range(max(0, date - 2 * unit), date):
        if not events[earlier] & BACKLOG:
            largest = max(largest, new[earlier])
    if events[date - 1] & BACKLOG:  # Twice running is a new level.
        largest = max(largest, reported[date - 1])
    if date >= 2 * unit:  # So is the same weekday for the third week.
        largest = max(largest, min(reported[date - unit], reported[date - 2 * unit]))
    return largest


@step_kernel
def is_backlog(amount: float, largest: float, usual: float) -> bool:
    return amount > max(BACKLOG_OVER_LARGEST * largest, BACKLOG_OVER_USUAL * usual, largest + BACKLOG_LEAST)


@step_kernel
def kept_of_backlog(amount: float, largest: float) -> float:
    return min(amount, BACKLOG_KEPT * largest + BACKLOG_KEPT_EXTRA)


@step_kernel
def is_short_gap(event: int, unreported: int, unit: int) -> bool:
    """Missing dates, for few enough that the recent pace can stand in."""
    return event & MISSING != 0 and unreported <= 2 * unit


@step_kernel
def has_stopped(event: int, parent_event: int, silence: int, unreported: int, pace: Pace, unit: int) -> bool:
    """Batches stop: the whole parent is silent, or the rows have ended, or many cases were due."""
    if silence <= unit:
        return False
    if parent_event & STALE:
        return True
    patience = max(unit, 2 * min(pace.rhythm, 2 * unit), 2)
    if silence <= patience:
        return False
    rows_ended = event & MISSING != 0 and unreported > patience
    return rows_ended or pace.slow_rate * min(silence, 4 * unit) >= STALE_EXPECTED
