"""What an absent row means: no cases, a day off, or no report."""

import numpy as np

from upswing.data.calendar import DAYS_IN_WEEK, Period
from upswing.data.panel import COUNT
from upswing.data.totals import running_totals
from upswing.reading.ledger import Ledger
from upswing.reading.panels.rows.records import Records
from upswing.reading.tables.long_arrays import PIECE
from upswing.support.arrays import shifted
from upswing.support.errors import UpswingError
from upswing.support.parallel import spans

_FEWEST_GAPS, _SMALL_COUNT = 3, 5


def omits_zeros(new_cases: np.ndarray, listed: np.ndarray) -> bool:
    """Whether only the dates with cases were written. The others must lie among small counts to show it."""
    if (new_cases == 0).any():
        return False
    before_gap = new_cases[:, :-1][listed[:, :-1] & ~listed[:, 1:]]
    return len(before_gap) >= _FEWEST_GAPS and bool(np.median(np.nan_to_num(before_gap)) <= _SMALL_COUNT)


def settle_absent(part: Records, kind: str, seems_zero: bool, has_gaps: bool, ledger: Ledger) -> bool:
    """Whether an absent row, or an empty cell of a wide table, is zero."""
    given, countable = ledger.plan.absent, part.measure.name == COUNT and kind == "new"
    if given == "zero" and not countable:
        raise UpswingError("--absent zero is for new counts. Drop it, or give --counts new.")
    if not countable:
        return False
    what = "an empty cell" if part.is_wide and part.known is None else "a date without a row"
    zero = given == "zero" if given else part.lists_cases or seems_zero
    if zero and not given and not part.lists_cases:
        ledger.assume(f"{what} is zero, since no zero is written (--absent)", topic="absent")
    elif has_gaps and not zero and not given:
        ledger.assume(f"{what} is unreported, not zero (--absent)", routine=True)
    if zero or has_gaps:
        ledger.settle(absent="zero" if zero else "unreported")
    return zero


def _days_off(missing: np.ndarray) -> np.ndarray:
    """Weekdays that an area has skipped for three weeks while it went on reporting. Its next report covers them."""
    silent = missing.copy()
    for back in range(1, DAYS_IN_WEEK):
        silent[:, back:] &= missing[:, :-back]
    return missing & shifted(missing, DAYS_IN_WEEK) & shifted(missing, 2 * DAYS_IN_WEEK) & ~silent


def to_cumulative(values: np.ndarray, has_row: np.ndarray, kind: str, sparse: bool, period: Period) -> np.ndarray:
    """Of counts, in place: zero before an area's first row, and NaN for a later date without a count."""
    for areas in spans(len(values), PIECE // values.shape[1] + 1):
        own = values[areas]
        own[~has_row[areas] if sparse else ~np.logical_or.accumulate(has_row[areas], axis=1)] = 0
        if kind != "cumulative":
            if period is Period.DAY:
                own[_days_off(np.isnan(own))] = 0
            own[:] = running_totals(own)
    return values
