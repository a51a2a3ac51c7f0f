"""What an absent row means: no cases, a day off, or no report."""

import numpy as np

from upswing.inputs.panels.layouts import LONG
from upswing.inputs.panels.records import Records


def omits_zeros(parts: list[Records], new_cases: np.ndarray, listed: np.ndarray) -> bool:
    """Whether rows were written only for dates with cases. The absent rows must lie among small counts to show it."""
    if any(part.layout.shape != LONG for part in parts) or (new_cases == 0).any():
        return False
    before_gap = new_cases[:, :-1][listed[:, :-1] & ~listed[:, 1:]]
    return len(before_gap) >= 3 and bool(np.median(np.nan_to_num(before_gap)) <= 5)


def _days_off(missing: np.ndarray) -> np.ndarray:
    """Weekdays that an area has skipped for three weeks while it went on reporting. Its next report covers them."""
    off, silent = np.zeros(missing.shape, bool), missing.copy()
    off[:, 14:] = missing[:, 14:] & missing[:, 7:-7] & missing[:, :-14]
    for back in range(1, 7):
        silent[:, back:] &= missing[:, :-back]
    return off & ~silent


def to_cumulative(values: np.ndarray, has_row: np.ndarray, kind: str, sparse: bool, step: int) -> np.ndarray:
    """Zero before an area's first row, and NaN for a later date without a count."""
    absent_is_zero = ~has_row if sparse else ~np.logical_or.accumulate(has_row, axis=1)
    values[absent_is_zero] = 0
    if kind == "new":
        if step == 1:
            values[_days_off(np.isnan(values))] = 0
        return np.where(np.isnan(values), np.nan, np.nancumsum(values, axis=1))
    return values
