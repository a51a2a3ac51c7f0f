"""Tables that write an area, a date or a year only on the first of its rows, as pivot tables and merged cells do."""

from dataclasses import replace

import polars as pl

from upswing.reading.ledger import Ledger
from upswing.reading.panels.layout.layouts import AREAS_ACROSS, LONG, Layout
from upswing.reading.tables.table import RawTable
from upswing.support.errors import listing

_KEYS = ("area", "date", "year", "version")
_DESCRIBING = ("name", "parent")


def _heads_blocks(cells: pl.Series) -> bool:
    if cells.null_count() < len(cells) / 2 or cells[0] is None:
        return False
    heads = cells.drop_nulls()
    return not (heads == heads.shift()).any()


def filled_down(table: RawTable, layout: Layout, ledger: Ledger) -> RawTable:
    """Only if each row then has an area and date of its own, which cells that are just missing would not give."""
    if layout.shape not in (LONG, AREAS_ACROSS):
        return table
    keys = [*(layout.roles[role] for role in _KEYS if role in layout.roles), *layout.strata]
    if not (sparse := [column for column in keys if _heads_blocks(table.frame[column])]):
        return table
    name = layout.roles.get("name")
    if name and layout.roles["area"] in sparse and not table.frame[name].has_nulls():
        return table  # The names tell the areas apart, and some just have no code.
    describing = [layout.roles[role] for role in _DESCRIBING if role in layout.roles]
    sparse += [column for column in describing if _heads_blocks(table.frame[column])]
    frame = table.frame.with_columns(table.frame[column].forward_fill() for column in sparse)
    if frame[keys].drop_nulls().is_duplicated().any():
        return table
    ledger.assume(f"an empty cell of {listing(map(repr, sparse))} repeats the one above it, as in a pivot table")
    return replace(table, frame=frame)
