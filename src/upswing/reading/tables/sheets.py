"""Which sheets of a workbook belong together, and how they are joined."""

import re
from collections import Counter
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import polars as pl

from upswing.reading.tables.dates import is_date
from upswing.reading.tables.table import RawTable
from upswing.reading.vocabulary import NAMES, is_total
from upswing.support.text import fold


@dataclass
class Sheet:
    name: str
    table: RawTable
    visible: bool

    @cached_property
    def header(self) -> frozenset[str]:
        """Without the columns that have no name, which hold remarks."""
        return frozenset(_key(name) for name in self.table.frame.columns if not re.fullmatch(r"column \d+", name))

    @cached_property
    def undated_header(self) -> frozenset[str]:
        return self.header - {
            _key(name) for name in self.table.frame.columns if is_date(name) or name in self.table.tiers
        }


def _key(column: str) -> str:
    return re.sub(r"[\s_]+", "", column.casefold())


def belong_together(one: Sheet, other: Sheet) -> bool:
    """They have one header. Sheets named alike, as `2023` and `2024` are, may differ in some of their columns."""
    if one.header == other.header:
        return True
    named_alike = re.sub(r"\d+", "0", one.name) == re.sub(r"\d+", "0", other.name)
    is_default_name = re.fullmatch(r"(sheet|table|tabelle|feuil|hoja|foglio|planilha) ?\d+", one.name, re.I)
    if not named_alike or is_default_name:
        return False
    ours, theirs = one.undated_header, other.undated_header
    return 2 * len(ours & theirs) > len(ours | theirs)


def _side_by_side(frames: list[pl.DataFrame]) -> list[str]:
    """For wide sheets that each have dates of their own, the columns by which their rows are matched. Else none."""
    dated = [[name for name in frame.columns if is_date(name)] for frame in frames]
    all_dates = [name for names in dated for name in names]
    if not all(dated) or len(set(all_dates)) < len(all_dates):
        return []
    shared = [name for name in frames[0].columns if all(name in frame.columns for frame in frames)]
    return [name for name in shared if not is_total(name) and fold(name) not in NAMES["population"]]


def _merged_rows(table: RawTable, keys: list[str]) -> RawTable:
    """A row for each area, with the dates of all sheets. An area's second row on one sheet stays a second row."""
    seen: Counter[tuple[object, ...]] = Counter()
    first_rows: dict[tuple[object, ...], int] = {}
    groups = []
    for row, (sheet, *area) in enumerate(zip(*map(table.text, [str(table.sheet_column), *keys]), strict=True)):
        seen[sheet, *area] += 1
        groups.append(first_rows.setdefault((seen[sheet, *area], *area), row))
    frame = table.frame.with_columns(pl.Series(table.sheet_column, groups))
    merged = frame.group_by(table.sheet_column, maintain_order=True).agg(pl.all().drop_nulls().first())
    lines = table.lines[list(first_rows.values())]
    return replace(table, frame=merged.drop(str(table.sheet_column)), lines=lines, sheet_column=None)


def join(sheets: list[Sheet]) -> RawTable:
    """One below the other, with each row's sheet in a column of its own; or side by side, if the dates run across."""
    if len(sheets) == 1:
        return sheets[0].table
    spellings: dict[str, str] = {}
    frames = []
    for sheet in sheets:
        frame = sheet.table.frame
        names = [spellings.setdefault(_key(name), name) for name in frame.columns]
        frames.append(
            frame.rename(dict(zip(frame.columns, names, strict=True))) if len(set(names)) == len(names) else frame
        )
    joined = pl.concat(frames, how="diagonal_relaxed")
    column = "sheet"
    while _key(column) in spellings:
        column = f"source {column}"
    names_by_row = pl.Series(column, np.repeat([sheet.name for sheet in sheets], [len(frame) for frame in frames]))
    tiers = {spellings[_key(name)]: labels for sheet in sheets for name, labels in sheet.table.tiers.items()}
    guesses = tuple(guess for sheet in sheets for guess in sheet.table.guesses)
    lines = np.concatenate([sheet.table.lines for sheet in sheets])
    table = RawTable(
        sheets[0].table.source,
        joined.with_columns(names_by_row),
        lines,
        guesses=guesses,
        sheet_column=column,
        tiers=tiers,
    )
    keys = _side_by_side(frames)
    return _merged_rows(table, keys) if keys else table
