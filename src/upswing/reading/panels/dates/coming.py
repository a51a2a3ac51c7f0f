"""The dates at the end of a form that are yet to be filled in."""

from bisect import bisect_left

import numpy as np
import polars as pl

from upswing.reading.panels.layout.layouts import DATES_ACROSS, LINE_LIST, TRIANGLE, Layout
from upswing.reading.tables.marks import MISSING
from upswing.reading.tables.numbers import squeezed
from upswing.reading.tables.table import RawTable
from upswing.reading.vocabulary import is_total


def _any_value(table: RawTable, columns: list[str], area: str | None) -> bool:
    """A total does not count, since a formula makes 0 of empty cells."""
    filled = np.any([~squeezed(table.frame[column]).is_in(list(MISSING)).to_numpy() for column in columns], axis=0)
    if not area or not filled.any():
        return bool(filled.any())
    return not all(map(is_total, table.frame[area].filter(filled).cast(pl.String).unique()))


def last_filled(table: RawTable, layout: Layout, days: np.ndarray) -> int:
    """The last of `days` that has a value, or if none has, the last. Releases have their own ends."""
    roles = {role: column for role, column in layout.roles.items() if column in table.frame.columns}
    last, area = int(days.max()), roles.get("area")
    if layout.shape in (LINE_LIST, TRIANGLE) or "version" in layout.roles:
        return last
    columns = [column for column in layout.across if not is_total(column)]
    columns = columns or [roles[role] for role in ("cases", "deaths") if role in roles]

    def has_value(first: int) -> bool:
        """On that day or after."""
        if layout.shape == DATES_ACROSS:
            return _any_value(table, [layout.across[place] for place in np.flatnonzero(days >= first)], area)
        return _any_value(table.rows(days >= first), columns, area)

    if not columns or has_value(last):
        return last
    distinct = np.unique(days).tolist()
    return distinct[bisect_left(distinct, True, key=lambda day: not has_value(day)) - 1]
