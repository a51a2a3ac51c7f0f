"""Stata, SAS and SPSS files, by pyreadstat. Codes become their labels."""

import io
import re
from dataclasses import replace
from typing import IO, Any

import polars as pl

from upswing.data.calendar import MONTHS_IN_YEAR, WEEKS_IN_YEAR
from upswing.reading import limits
from upswing.reading.tables.frames import POLARS_ERRORS, from_frame
from upswing.reading.tables.table import RawTable, tidy_text
from upswing.support.errors import UpswingError

# pyreadstat's function, by the first bytes of the file.
_READERS = {
    "read_dta": rb"<stata_dta>|[\x68-\x73][\x01\x02]\x01\x00",
    "read_sav": rb"\$FL[23]",
    "read_sas7bdat": rb"\x00{12}\xc2\xea\x81\x60",
    "read_xport": rb"HEADER RECORD\*{7}LIB",
}
# Stata counts such periods from 1960. Its years all have 52 weeks.
_STATA_PERIODS = {"%tw": (WEEKS_IN_YEAR, "-w"), "%tm": (MONTHS_IN_YEAR, "m"), "%tq": (4, "q")}


def reader_of(content: bytes) -> str | None:
    return next((reader for reader, start in _READERS.items() if re.match(start, content)), None)


def _as_shown(cells: pl.Series, form: str, labels: dict[object, str]) -> pl.Series:
    if form[:3] in _STATA_PERIODS:
        per_year, mark = _STATA_PERIODS[form[:3]]
        numbers = cells.cast(pl.Int64, strict=False)
        return (numbers // per_year + 1960).cast(pl.String) + mark + (numbers % per_year + 1).cast(pl.String)
    codes = {str(code).removesuffix(".0"): label for code, label in labels.items()}
    return tidy_text(cells).replace(codes) if codes else cells


def _read(source: str, file: IO[bytes], reader: str, **options: object) -> tuple[Any, Any]:
    import pyreadstat

    damage = (pyreadstat.ReadstatError, pyreadstat.PyreadstatError, ValueError, OverflowError, IndexError)
    file.seek(0)
    try:
        return getattr(pyreadstat, reader)(file, **options)
    except (*damage, *POLARS_ERRORS) as error:
        raise UpswingError(
            f"{source} cannot be read as a Stata, SAS or SPSS file ({error}). Export it as CSV."
        ) from None


def check_header(source: str, file: IO[bytes], reader: str) -> int:
    """Gives the number of columns. A SAS transport file states no number of rows, but all have the same length."""
    _, about = _read(source, file, reader, metadataonly=True, output_format="dict")
    rows = about.number_rows or 0
    if reader == "read_xport":
        rows = file.seek(0, io.SEEK_END) // max(sum(about.variable_storage_width.values()), 1)
    limits.check_cells(source, rows * about.number_columns, limits.CELLS)
    return about.number_columns


def read_table(source: str, content: bytes, reader: str) -> RawTable:
    file = io.BytesIO(content)
    most_rows = limits.CELLS // max(check_header(source, file, reader), 1)
    # An SPSS file need not state its rows either.
    frame, about = _read(source, file, reader, output_format="polars", row_limit=most_rows + 1)
    limits.check_cells(source, frame.height * frame.width, limits.CELLS)
    forms, labels = about.original_variable_types, about.variable_value_labels
    columns = [_as_shown(cells, forms.get(cells.name) or "", labels.get(cells.name, {})) for cells in frame]
    return replace(from_frame(source, pl.DataFrame(columns)), line_word="row")
