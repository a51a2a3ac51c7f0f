"""Workbooks: their sheets as tables, and which of those hold the counts."""

import re
from collections.abc import Sequence
from dataclasses import replace
from pathlib import PurePath
from typing import Any

import numpy as np
import polars as pl

from upswing.reading import limits
from upswing.reading.tables.date_columns import find_period_columns, lone_period_column
from upswing.reading.tables.dates import is_date, is_written_date
from upswing.reading.tables.frames import POLARS_ERRORS
from upswing.reading.tables.guesses import Guess
from upswing.reading.tables.header_rows import find_header, lone_periods
from upswing.reading.tables.headers import HEAD_ROWS, filled, known_names
from upswing.reading.tables.sheets import Sheet, belong_together, join
from upswing.reading.tables.table import RawTable, tidy_text
from upswing.reading.vocabulary import NAMES
from upswing.support.errors import UpswingError, listing, suggestion, warn
from upswing.support.text import fold

_SLIGHT = 0.1  # A sheet with under this share of another's cells is a summary or a list of changes.
_MOST_BLANK_COLUMNS = 100


def _stored_numbers(workbook: Any, name: str, frame: pl.DataFrame, skipped: int) -> pl.DataFrame:
    """As text, the number 1.234 could be taken for thousands. Such columns keep the workbook's own numbers."""
    doubtful = [number for number, cells in enumerate(frame) if cells.str.contains(r"^-?\d{1,3}\.\d{3}$").any()]
    if not doubtful:
        return frame
    typed = workbook.load_sheet(name, header_row=None, skip_rows=skipped, schema_sample_rows=None).to_polars()
    stored = [typed.to_series(number).alias(frame.columns[number]) for number in doubtful]
    return frame.with_columns(cells for cells in stored if cells.dtype.is_numeric() and len(cells) == len(frame))


def _without_gap(frame: pl.DataFrame) -> pl.DataFrame:
    """A stray cell far to the right brings thousands of blank columns, each of which would be examined."""
    blank = [cells.name for cells in frame if not cells.count() and re.fullmatch(r"column \d+", cells.name)]
    return frame.drop(blank) if _MOST_BLANK_COLUMNS < len(blank) < frame.width else frame


def _sheets(source: str, content: bytes, hints: frozenset[str]) -> list[Sheet]:
    """Those that are not empty."""
    import fastexcel

    sheets, n_cells = [], 0
    try:
        workbook = fastexcel.read_excel(content)
        for name in workbook.sheet_names:
            sheet = workbook.load_sheet(name, header_row=None, skip_rows=0, dtypes="string")
            n_cells += sheet.width * sheet.height
            limits.check_cells(source, n_cells, limits.CELLS)
            cells = sheet.to_polars()
            head = cells.head(HEAD_ROWS).rows()
            if any(filled(row) and not (row[0] or "").startswith("#") for row in head):
                first, names, tiers, guesses = find_header(source, head, hints)
                frame = cells.slice(first)
                frame.columns = names
                frame = _without_gap(_stored_numbers(workbook, name, frame, first))
                lines = np.arange(len(frame)) + first + 1
                table = RawTable(source, frame, lines, guesses=guesses, sheet=name, tiers=tiers)
                sheets.append(Sheet(name, table, sheet.visible == "visible"))
    except (fastexcel.FastExcelError, *POLARS_ERRORS) as error:
        cause = str(error).splitlines()[0]
        # The library says the same of an ods file that is damaged and of one that is past its own limit.
        large = f" It may reach past {limits.CELLS:,} cells, Upswing's limit." if b"opendoc" in content[:100] else ""
        raise UpswingError(
            f"{source} cannot be read as a workbook ({cause}).{large} Save it again as xlsx or CSV."
        ) from None
    if not sheets:
        raise UpswingError(f"{source} is empty. It needs a header and rows.")
    return sheets


def sheet_names(content: bytes) -> list[str]:
    """None of a workbook that is damaged, of which reading it tells."""
    import fastexcel

    try:
        return fastexcel.read_excel(content).sheet_names
    except fastexcel.FastExcelError:
        return []


def _has_dates(table: RawTable) -> bool:
    if table.frame.is_empty() or table.frame.width < 2:
        return False
    headers = [*table.frame.columns[:100], *(label for labels in table.tiers.values() for label in labels)]
    if sum(map(is_date, headers)) > 1 or table.find(NAMES["date"]) or find_period_columns(table):
        return True
    heads = (tidy_text(cells).drop_nulls() for cells in table.frame.head(HEAD_ROWS).get_columns()[:100])
    written = any(sum(map(is_written_date, cells)) > len(cells) / 2 for cells in heads)
    return written or bool(lone_periods(headers)[1] or lone_period_column(table))


def _choose(sheets: list[Sheet], hints: frozenset[str]) -> list[Sheet]:
    """The first sheet of some size that has the columns asked for and has dates, with those that belong to it."""
    merits = [
        (len(hints & set(map(fold, sheet.table.frame.columns))), _has_dates(sheet.table), sheet.visible)
        for sheet in sheets
    ]
    best = [sheet for sheet, merit in zip(sheets, merits, strict=True) if merit == max(merits)]
    groups = [
        [other for other in sheets if other.visible == sheet.visible and belong_together(sheet, other)]
        for sheet in best
    ]
    sizes = [sum(sheet.table.frame.height * sheet.table.frame.width for sheet in group) for group in groups]
    return next(group for group, size in zip(groups, sizes, strict=True) if size >= _SLIGHT * max(sizes))


def _named(source: str, sheets: list[Sheet], wanted: Sequence[str]) -> list[Sheet]:
    by_name = {sheet.name.strip().casefold(): sheet for sheet in sheets}
    keys = {str(name).strip().casefold(): str(name) for name in wanted}
    for key, name in keys.items():
        if key not in by_name:
            names = [sheet.name for sheet in sheets]
            raise UpswingError(
                f"{source} has no sheet {name!r} with anything in it. Give --sheet one of {listing(names, 20)}."
                f"{suggestion(name, names)}"
            )
    chosen = [sheet for key, sheet in by_name.items() if key in keys]
    for sheet in chosen[1:]:
        if not sheet.header & chosen[0].header:
            raise UpswingError(
                f"The sheets {chosen[0].name!r} and {sheet.name!r} of {source} have no column in common, so they "
                "cannot be joined. Give --sheet one of them."
            )
    return chosen


def _quoted(sheets: list[Sheet]) -> str:
    return listing(repr(sheet.name) for sheet in sheets)


def counts_from_workbook(source: str, content: bytes, hints: frozenset[str], wanted: Sequence[str]) -> RawTable:
    sheets = _sheets(source, content, hints)
    chosen = _named(source, sheets, wanted) if wanted else _choose(sheets, hints)
    names = tuple(sheet.name for sheet in chosen)
    left_out = [sheet for sheet in sheets if sheet.name not in names]
    if wanted:  # A saved choice must not hide the sheet that a new year brings.
        left_out = [sheet for sheet in left_out if belong_together(chosen[0], sheet)]
    table = join(chosen)
    if len(sheets) == 1 or (wanted and not left_out):
        return table
    note = (
        f"{'Read the sheet' if len(chosen) == 1 else 'Joined the sheets'} {_quoted(chosen)} of {PurePath(source).name}"
    )
    if left_out:
        note += f", and left out {_quoted(left_out)}"
    return replace(
        table,
        guesses=(
            *table.guesses,
            Guess("sheet", names, f"{note}; --sheet overrides this."),
        ),
    )


def first_table_of_workbook(source: str, content: bytes, hints: frozenset[str]) -> RawTable:
    """The first sheet with a column that we know, or else the longest."""
    sheets = _sheets(source, content, hints)
    known = (sheet for sheet in sheets if known_names(sheet.table.frame.columns, hints) and sheet.table.frame.width > 1)
    chosen = next(known, max(sheets, key=lambda sheet: len(sheet.table.frame)))
    if alike := [sheet for sheet in sheets if sheet is not chosen and belong_together(chosen, sheet)]:
        warn(
            f"Read only the sheet {chosen.name!r} of {source}. To use {_quoted(alike)} too, put all rows on one sheet."
        )
    return chosen.table
