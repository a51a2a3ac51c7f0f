"""Dates that do not belong with the others: a mistyped year, or a day off the weekly beat."""

import numpy as np

from upswing.data.calendar import DAYS_IN_WEEK, DAYS_IN_YEAR, weekday

_MOST_STRAYS, _STRAY_SHARE = 3, 0.005  # rows: this many, or this share if that is more
_LARGEST_SHARE = 0.1
_DAYS_AHEAD = 21
_DAYS_BEHIND = 300  # An early case may well be months before the next, but hardly a year.
_TIMES_USUAL_GAP = 5
_FEWEST_WEEKS = 4
_FEWEST_TO_TURN = 10  # Of fewer dates, the span may halve by chance.


def _beyond_gap(days: np.ndarray, rows: np.ndarray, budget: float, least_gap: float) -> int:
    """How many of the last `days` lie beyond a wide gap, with few rows between them."""
    gaps, after = np.abs(np.diff(days)), np.cumsum(rows[::-1])[::-1][1:]
    found = np.flatnonzero((gaps >= least_gap) & (after <= budget))
    if not len(found):
        return 0
    beyond = len(days) - 1 - int(found[0])
    usual = np.median(rows)
    if usual >= 3:  # A date that most areas have is a return after a pause.
        return 0 if rows[-beyond:].max() > usual / 2 else beyond
    # Where cases are rare, one after a quiet spell is news, unless a wrong year would explain it.
    return beyond if abs(days[-beyond] - days[0]) >= int(DAYS_IN_YEAR) else 0


def stray_days(rows: np.ndarray) -> np.ndarray:
    """From the number of rows on each of a run of days: which days lie far from all the others."""
    days, stray = np.flatnonzero(rows), np.zeros(len(rows), bool)
    counts = rows[days]
    budget = min(max(_MOST_STRAYS, _STRAY_SHARE * counts.sum()), _LARGEST_SHARE * counts.sum())
    before = np.cumsum(counts)[:-1]
    inner_gaps = np.diff(days)[(before > budget) & (counts.sum() - before > budget)]
    if len(inner_gaps):
        unusual = _TIMES_USUAL_GAP * inner_gaps.max()
        stray[days[len(days) - _beyond_gap(days, counts, budget, max(_DAYS_AHEAD, unusual)) :]] = True
        stray[days[: _beyond_gap(days[::-1], counts[::-1], budget, max(_DAYS_BEHIND, unusual))]] = True
    return stray


def usual_weekday(rows: np.ndarray, first: int) -> int | None:
    """The weekday that nearly all rows have, if there is one. `rows` counts them by day from `first`."""
    weekdays = weekday(first + np.arange(len(rows)))
    on_each = np.bincount(weekdays, rows, DAYS_IN_WEEK)
    usual = int(on_each.argmax())
    weeks = np.count_nonzero(rows[weekdays == usual])
    return (
        usual if weeks >= _FEWEST_WEEKS and rows.sum() - on_each[usual] <= max(1, _LARGEST_SHARE * rows.sum()) else None
    )


def most_misplaced(rows: int) -> float:
    """How many rows off the beat may share their week with another before the table counts as daily."""
    return min(max(2, _STRAY_SHARE * rows), _LARGEST_SHARE * rows / 2)


def swapped_days(days: np.ndarray) -> np.ndarray:
    """Those of the distinct `days` that would lie among the others with their day and month exchanged.

    A spreadsheet does that to every date that it can read both ways. Empty unless it would halve their span.
    """
    dates = days.astype("datetime64[D]")
    years, months = dates.astype("datetime64[Y]"), dates.astype("datetime64[M]")
    month, day = (months - years).astype(int), (dates - months).astype(int)  # from 0
    either_way = day < 12
    turned = ((years + day.astype("timedelta64[M]")).astype("datetime64[D]")).astype(np.int64) + month
    turned = np.where(either_way, turned, days)
    if len(days) < _FEWEST_TO_TURN or either_way.all() or np.ptp(turned) >= np.ptp(days) / 2:
        return days[:0]
    return days[(days < turned.min()) | (days > turned.max())]
