"""Reporting triangles: a row for each date, and a column for each delay."""

import re
from typing import NamedTuple

import numpy as np

from upswing.data.calendar import Period, later
from upswing.reading.ledger import Ledger
from upswing.reading.tables.table import RawTable
from upswing.support.errors import plural

_DELAY = re.compile(
    r"(?:value|cases|count|n)[_ .]?(?P<over>>)?(?P<number>\d+)(?P<unit>[dwm])"
    r"|(?P<name>d|w|m|delay|lag)[_ .]?(?P<after>>)?(?P<steps>\d+)(?P<stated>[dwm])?(?P<plus>\+|_?plus)?",
    re.I,
)
_UNITS = {period[0]: period for period in Period}
_FEWEST_CHANGES = 10


class Delay(NamedTuple):
    steps: int
    period: Period | None  # of a step; None where it is that of the dates
    open_ended: bool  # it holds all later reports too


def delay_columns(table: RawTable) -> dict[str, Delay]:
    """`value_0d, value_1d, ...` or `d0, d1, ...`, in order of delay; or none."""
    delays = {}
    for column in table.frame.columns:
        if match := _DELAY.fullmatch(column):
            over = bool(match["over"] or match["after"])
            # d0, d1 and so on may stand for `delay`.
            unit = (match["unit"] or match["stated"] or match["name"].strip("dD")).lower()
            steps = int(match["number"] or match["steps"]) + over
            delays[column] = Delay(steps, _UNITS.get(unit), over or bool(match["plus"]))
    # Weeks as columns, w1 to w52, have no week 0.
    if len(delays) < 2 or min(delay.steps for delay in delays.values()) > 0:
        return {}
    return dict(sorted(delays.items(), key=lambda item: item[1].steps))


def release_days(
    delays: dict[str, Delay], days: np.ndarray, period: Period, system: str, values: np.ndarray, ledger: Ledger
) -> np.ndarray:
    """[delays, rows]: when each cell of `values` became known."""
    known = np.array([later(days, own.steps, own.period or period, system) for own in delays.values()], np.int32)
    column, last = list(delays.items())[-1]
    if last.open_ended and np.nan_to_num(values[-1]).any():
        # It may be filled in before its time, and must not make a release of its own.
        known[-1] = np.minimum(known[-1], known[:-1][~np.isnan(values[:-1])].max(initial=days.max()))
        ledger.assume(f"what {column!r} holds was known {plural(last.steps, last.period or period)} on (--skip-column)")
    return known


def holds_totals_so_far(values: np.ndarray) -> bool:
    """Of [delays, rows]. Late reports dwindle, whereas a total so far hardly ever falls."""
    changes = np.diff(values, axis=0)
    rises, falls = (changes > 0).sum(), (changes < 0).sum()
    return bool(rises >= _FEWEST_CHANGES and falls <= 0.25 * rises and np.nanmean(values[-1] >= values[0]) > 0.5)
