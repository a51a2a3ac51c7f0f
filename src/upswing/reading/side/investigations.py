"""An agency's list of outbreaks: which areas were under investigation, and when."""

import re
from dataclasses import dataclass

import numpy as np
import polars as pl

from upswing.reading.matching import Matcher
from upswing.reading.tables.dates import NO_DATE, parse_dates
from upswing.reading.tables.loading import Source, load_table
from upswing.reading.tables.table import RawTable
from upswing.reading.vocabulary import NAMES
from upswing.support.errors import UpswingError, listing, plural, warn
from upswing.support.text import fold

STILL_OPEN = np.iinfo(np.int32).max
_PATTERNS = {
    "area": "county|area|fips|district",
    "opened": "open|reported|start|begin|began|^from$|^date$",
    "closed": "clos|resolved|^end|enddate|ended|^to$",
}
_NOT_CLOSED = ("", "na", "open", "active", "ongoing", "none", "null", "nat", "nan")


@dataclass(frozen=True)
class Investigations:
    area: np.ndarray  # rows of the frame of areas
    opened: np.ndarray  # day numbers
    closed: np.ndarray
    unmatched: pl.DataFrame  # `text` and `rows` of what names no area

    def open_between(self, first: np.ndarray, last: np.ndarray, n_areas: int) -> np.ndarray:
        """[areas, periods]: whether an outbreak was open on some day of each rising period."""
        changes = np.zeros((n_areas, len(first) + 1), np.int32)
        np.add.at(changes, (self.area, np.searchsorted(last, self.opened)), 1)
        np.add.at(changes, (self.area, np.searchsorted(first, self.closed, side="right")), -1)
        return changes.cumsum(axis=1)[:, :-1] > 0


def _column(table: RawTable, role: str) -> str:
    exact = table.find([role, *(NAMES["area"] + NAMES["name"] if role == "area" else [])])
    found = exact or next((name for name in table.frame.columns if re.search(_PATTERNS[role], fold(name))), None)
    if not found:
        raise UpswingError(
            f"{table.source} has no column that Upswing recognises as `{role}`. Its columns are "
            f"{listing(table.frame.columns, 20)}. Call three of them area, opened and closed."
        )
    return found


def read_investigations(
    source: Source, areas: pl.DataFrame, within: str | None, date_order: str | None = None
) -> Investigations:
    """`within` is the parent in which names are looked up. An outbreak without a closing date is still open."""
    table, matcher = load_table(source, _PATTERNS), Matcher(areas)
    area_column, *date_columns = (_column(table, role) for role in _PATTERNS)
    texts = [table.text(column).fill_null("").to_list() for column in date_columns]
    opened, closed = parse_dates(texts[0] + texts[1], table.source, date_order).reshape(2, -1)
    names = table.text(area_column).fill_null("")
    found = {name: matcher.area(name, within) for name in names.unique()}
    area = np.array([-1 if found[name] is None else found[name] for name in names])
    kept = area >= 0
    if not kept.any():
        raise UpswingError(
            f"No row of {table.source} names an area of the counts: column {area_column!r} has "
            f"{listing(sorted(found), 3)}. "
            "Use the counts' codes or names, and for names give --within."
        )
    for row in np.flatnonzero(kept & ((opened == NO_DATE) | (closed == NO_DATE))):
        if opened[row] == NO_DATE or fold(texts[1][row]) not in _NOT_CLOSED:
            side = int(opened[row] != NO_DATE)
            table.fail(
                int(row),
                f"{texts[side][row]!r} in column {date_columns[side]!r} is not a date. Write it as YYYY-MM-DD.",
            )
    closed = np.where(closed == NO_DATE, STILL_OPEN, closed)
    unmatched = names.filter(~kept).rename("text").value_counts(name="rows").sort("rows", "text", descending=True)
    if len(unmatched):
        warn(
            f"Left out {plural(int((~kept).sum()), 'row')} of {table.source} that match no area: "
            f"{listing(map(repr, unmatched['text']))}."
        )
    if backwards := int((kept & (closed < opened)).sum()):
        warn(
            f"{table.source} has {plural(backwards, 'outbreak')} closed before they were reported; each counts as "
            "open for that one day."
        )
    return Investigations(area[kept], opened[kept], np.maximum(closed, opened)[kept], unmatched)
