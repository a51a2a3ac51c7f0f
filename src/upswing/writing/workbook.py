"""A table as an Excel workbook, with a sheet of notes."""

import datetime as dt
import math
from collections.abc import Callable
from functools import cache
from pathlib import Path
from textwrap import wrap
from typing import Any

import numpy as np
import polars as pl
import xlsxwriter
from xlsxwriter.exceptions import FileCreateError

from upswing.support.formulas import is_formula
from upswing.support.progress import progress
from upswing.writing.notes import Notes
from upswing.writing.notes_sheet import Row, sections

MOST_ROWS, MOST_COLUMNS, MOST_CHARACTERS = 2**20 - 1, 2**14, 2**15 - 1  # The header takes a row.
_FIRST_DATE = dt.date(1900, 3, 1)  # Excel has no dates before 1900, and counts that as a leap year.
_DATE = "yyyy-mm-dd"
_WIDEST, _WIDEST_FROZEN, _FILTER_BUTTON, _NOTES_WIDTHS = 60, 28, 5, (26, 100)  # characters
_LINE_POINTS, _TALLEST_ROW = 15, 409
_PADDING = "_0_0_0"  # lines numbers up with their header, which is indented to clear the filter's button
_ROWS_A_STEP = 5_000
_FIXED_FORMATS = {"quantile": "General", "output_type_id": "General", "p_value": "[<0.0001]0.0E+00;0.0000"}
_NAMING = ("area", "name", "location")

Style = Callable[..., Any]


def excess(table: pl.DataFrame) -> str:
    """Why Excel cannot hold the table, if it cannot."""
    longest = max((cells.str.len_chars().max() or 0 for cells in table if cells.dtype == pl.String), default=0)
    for has, most, what in (
        (table.height, MOST_ROWS, "rows"),
        (table.width, MOST_COLUMNS, "columns"),
        (longest, MOST_CHARACTERS, "characters in one cell"),
    ):
        if isinstance(has, int) and has > most:
            return f"the table has {has:,} {what}, and a sheet holds {most:,}"
    return ""


def _number_look(cells: pl.Series) -> tuple[str, int]:
    """A format that shows about three digits of a typical value, and the width that it takes. All digits are stored."""
    sizes = cells.cast(pl.Float64).abs().to_numpy()
    sizes = sizes[(sizes > 0) & (sizes < math.inf)]
    if cells.name in _FIXED_FORMATS or not len(sizes):
        return _FIXED_FORMATS.get(cells.name, "0"), 8
    if sizes.max() >= 1e12:
        return "[>=1000000000]0.0E+00;#,##0.0", 14
    typical = float(np.quantile(sizes, 0.75))
    decimals = 0 if (sizes % 1 == 0).all() else min(max(2 - math.floor(math.log10(typical)), 1), 4)
    return f"#,##0.{'0' * decimals}".rstrip("."), len(f"-{sizes.max():,.{decimals}f}")


def _look(cells: pl.Series) -> tuple[dict[str, Any], int]:
    if cells.dtype.is_numeric():
        number_format, width = _number_look(cells)
        padded = ";".join(part + _PADDING for part in number_format.split(";"))
        return {"num_format": padded, "align": "right"}, width + 3
    if cells.dtype == pl.Date:
        return {"num_format": _DATE, "align": "left"}, len(_DATE)
    if cells.dtype == pl.Boolean:
        return {"align": "left"}, len("FALSE") + 1
    return {"num_format": "@", "align": "left"}, max(map(len, cells.cast(str).drop_nulls().unique()), default=0)


def _put(sheet: Any, row: int, column: int, value: object, style: Style, **look: object) -> None:
    """Never by `sheet.write`, which makes formulas and links of text."""
    if value is None or value == "" or value != value:
        return
    if isinstance(value, bool):
        sheet.write_boolean(row, column, value, style(**look))
    elif isinstance(value, int | float) and math.isfinite(value):
        sheet.write_number(row, column, value, style(**look))
    elif type(value) is dt.date and value >= _FIRST_DATE:
        sheet.write_datetime(row, column, value, style(**look))
    elif (text := str(value)).startswith("<r>") and text.endswith("</r>"):  # XlsxWriter would take it for its own XML.
        sheet.write_rich_string(row, column, text[:1], text[1:2], text[2:], style(**look))
    else:
        sheet.write_string(row, column, text, style(**look, quote_prefix=is_formula(text)))


def _write_rows(sheet: Any, table: pl.DataFrame, style: Style) -> None:
    looks = []
    for column, cells in enumerate(table):
        look, width = _look(cells)
        looks.append(look)
        widest = _WIDEST_FROZEN if cells.name in _NAMING else _WIDEST
        sheet.set_column(column, column, max(min(width + 2, widest), len(cells.name) + _FILTER_BUTTON))
        header = {"align": look["align"], "indent": 2 * cells.dtype.is_numeric(), "bg_color": "#E8EDF2"}
        _put(sheet, 0, column, cells.name, style, **header, bold=True, bottom=1)
    with progress("Rows", len(table)) as advance:
        for number, part in enumerate(table.iter_slices(_ROWS_A_STEP)):
            for row, values in enumerate(part.iter_rows(), number * _ROWS_A_STEP + 1):
                for column, value in enumerate(values):
                    _put(sheet, row, column, value, style, **looks[column])
            advance(len(part))


def _write_table(sheet: Any, table: pl.DataFrame, style: Style) -> None:
    _write_rows(sheet, table, style)
    naming = max((place + 1 for place, name in enumerate(table.columns[:3]) if name in _NAMING), default=0)
    sheet.freeze_panes(1, naming)
    sheet.autofilter(0, 0, len(table), table.width - 1)
    sheet.ignore_errors({"number_stored_as_text": "A1:XFD1048576"})
    sheet.set_landscape()
    sheet.repeat_rows(0)
    if naming:
        sheet.repeat_columns(0, naming - 1)


def _write_notes(sheet: Any, notes: dict[str, list[Row]], style: Style) -> None:
    for column, width in enumerate(_NOTES_WIDTHS):
        sheet.set_column(column, column, width)
    row = 0
    for heading, rows in notes.items():
        _put(sheet, row, 0, heading, style, bold=True, font_size=13)
        for label, value in rows:
            row += 1
            # Excel does not always fit a row to wrapped text.
            lines = sum(len(wrap(line, _NOTES_WIDTHS[1])) or 1 for line in str(value).split("\n"))
            sheet.set_row(row, min(_LINE_POINTS * lines, _TALLEST_ROW))
            look = {"text_wrap": True} if isinstance(value, str) else {"num_format": _DATE}
            _put(sheet, row, 0, label, style, bold=True, valign="top")
            _put(sheet, row, 1, value, style, align="left", valign="top", **look)
        row += 2
    sheet.hide_gridlines(2)
    sheet.fit_to_pages(1, 0)


def write_workbook(table: pl.DataFrame, path: Path, notes: Notes) -> None:
    """The table comes first, where programs look for it."""
    try:
        with xlsxwriter.Workbook(path, {"constant_memory": True, "use_zip64": True}) as book:
            style = cache(lambda **look: book.add_format(look))
            _write_table(book.add_worksheet(notes.question.capitalize() or "Table"), table, style)
            _write_notes(book.add_worksheet("Notes"), sections(table, notes), style)
    except FileCreateError as error:
        raise error.args[0] from None
