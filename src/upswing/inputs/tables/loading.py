"""Any source to a Table: finds the format, the separator and the header."""

import csv
import io
import os
import re
from collections import Counter
from collections.abc import Iterable, Sequence
from itertools import islice
from pathlib import Path
from typing import Any

import numpy as np
import polars as pl

from upswing.inputs import limits
from upswing.inputs.tables.table import Table
from upswing.inputs.tables.unpacking import as_utf8, file_bytes, is_workbook, unpack
from upswing.inputs.vocabulary import ALL_NAMES
from upswing.support.errors import UpswingError
from upswing.support.text import fold

Source = Any  # a path, or a Polars or pandas frame
Row = Sequence[str | None]
_HEAD_ROWS = 60
_SEPARATORS = ",;\t|"
_NUMBER = re.compile(r"[-+]?[\d.,]+")
_POLARS_ERRORS = (pl.exceptions.PolarsError, pl.exceptions.PanicException)


def _filled(row: Row) -> list[str]:
    return [cell.strip() for cell in row if cell and cell.strip()]


def _known_names(row: Row, hints: frozenset[str]) -> int:
    return len({fold(cell) for cell in _filled(row)} & (ALL_NAMES | hints))


def _header_row(source: str, head: Sequence[Row], hints: frozenset[str]) -> int:
    """The first row about as full as the data; or one just below it, if that has more names that we know."""
    widths = [0 if (row and (row[0] or "").startswith("#")) else len(_filled(row)) for row in head]
    if not any(widths):
        raise UpswingError(f"{source} is empty. It needs a header and rows.")
    usual = np.median([width for width in widths if width > 1] or [1])
    first = next(number for number, width in enumerate(widths) if width >= min(usual, max(2, 0.6 * usual)))
    below = [
        number
        for number in range(first + 1, min(first + 8, len(head)))
        if widths[number] > 1 and not any(_NUMBER.fullmatch(cell) for cell in _filled(head[number]))
    ]
    return max([first, *below], key=lambda number: _known_names(head[number], hints))


def _column_names(source: str, header: Row) -> list[str]:
    limits.check_limit(
        source, len(header), limits.COLUMNS, "columns", "Use a long table, with a row per area and date."
    )
    seen: Counter[str] = Counter()
    names = []
    for number, cell in enumerate(header):
        name = " ".join((cell or "").split()) or f"column {number + 1}"
        if name == "*" or (name.startswith("^") and name.endswith("$")):
            name = f"({name})"  # Polars would take it for a pattern.
        seen[name] += 1
        names.append(name if seen[name] == 1 else f"{name} (column {number + 1})")
    return names


def _head(text: str, separator: str) -> list[tuple[int, list[str]]]:
    """The first rows, each with the line on which it ends."""
    reader = csv.reader(io.StringIO(text), delimiter=separator, skipinitialspace=True)
    rows = []
    try:
        for row in islice(reader, _HEAD_ROWS):
            rows.append((reader.line_num, row))
    except csv.Error:  # A field too long for the wrong separator; the rows so far still count.
        pass
    return rows


def _separator(text: str, hints: frozenset[str]) -> str:
    def merit(separator: str) -> tuple[int, int, int]:
        rows = [row for _, row in _head(text, separator) if len(row) > 1]
        width, times = Counter(map(len, rows)).most_common(1)[0] if rows else (0, 0)
        return max((_known_names(row, hints) for row in rows[:12] if len(row) > 1), default=0), times, width

    return max(_SEPARATORS, key=merit)


def _careful_rows(source: str, body: bytes, separator: str, names: list[str], line: int) -> pl.DataFrame:
    """The slow way, for rows that are ragged or oddly quoted."""
    reader = csv.reader(io.StringIO(body.decode()), delimiter=separator, skipinitialspace=True)
    rows: list[Row] = []
    try:
        for row in reader:
            problem = ""
            if _filled(row[len(names) :]):
                problem = (
                    f"it has {len(row)} cells and the header has {len(names)}. Quote cells that hold {separator!r}."
                )
            elif any(cell.count("\n") > 1 and cell.count(separator) >= 2 * (len(names) - 1) for cell in row):
                problem = "a quotation mark is never closed. Close or remove it."
            if problem:
                raise UpswingError(f"{source}, line {line + len(rows) + 1}: {problem}")
            rows.append([cell or None for cell in row[: len(names)]] + [None] * (len(names) - len(row)))
    except csv.Error as error:
        raise UpswingError(f"{source}, line {line + len(rows) + 1}: {error}. Look for an unclosed quote.") from None
    return pl.DataFrame(rows, schema=dict.fromkeys(names, pl.String), orient="row")


def _check_cells(source: str, cells: int, limit: int) -> None:
    limits.check_limit(source, cells, limit, "cells", "Keep only the columns and dates that you need.")


def _from_text(source: str, content: bytes, hints: frozenset[str]) -> Table:
    content = as_utf8(source, content)
    text = content[: 2**22].decode(errors="ignore")
    if re.match(r"\s*(<!doctype|<html|<\?xml|\{\s*\"|\[\s*[{\[])", text, re.I):
        raise UpswingError(f"{source} is a web page, XML or JSON, not a table. Get it as CSV, xlsx or Parquet.")
    separator = _separator(text, hints)
    head = _head(text, separator)
    if not head and text.strip():
        raise UpswingError(f"{source} has no header that Upswing can read. Save it as CSV, xlsx or Parquet.")
    line, header = head[_header_row(source, [row for _, row in head], hints)]
    names = _column_names(source, header)
    if len(content) * len(names) > limits.TABLE_CELLS * 2:
        _check_cells(source, content.count(b"\n") * len(names), limits.TABLE_CELLS)
    try:
        if f'{separator} "' in text:
            raise pl.exceptions.ComputeError("Polars does not see a quote after a space")
        schema = dict.fromkeys(names, pl.String)
        frame = pl.read_csv(content, separator=separator, has_header=False, skip_lines=line, schema=schema)
    except _POLARS_ERRORS:
        frame = _careful_rows(source, b"".join(content.split(b"\n", line)[line:]), separator, names, line)
    return Table(source, frame, np.arange(line + 1, line + 1 + len(frame), dtype=np.int32), separator)


def _from_workbook(source: str, content: bytes, hints: frozenset[str]) -> Table:
    import fastexcel

    tables = []
    try:
        workbook = fastexcel.read_excel(content)
        for name in workbook.sheet_names:
            sheet = workbook.load_sheet(name, header_row=None, skip_rows=0, dtypes="string")
            _check_cells(source, sheet.width * sheet.height, limits.CELLS)
            cells = sheet.to_polars()
            head = cells.head(_HEAD_ROWS).rows()
            if any(_filled(row) for row in head):
                number = _header_row(source, head, hints)
                frame = cells.slice(number + 1)
                frame.columns = _column_names(source, head[number])
                tables.append(Table(source, frame, np.arange(len(frame)) + number + 2))
                if _known_names(head[number], hints) and len(frame.columns) > 1:
                    return tables[-1]
    except UpswingError:
        raise
    except (fastexcel.FastExcelError, *_POLARS_ERRORS) as error:
        cause = str(error).splitlines()[0]
        raise UpswingError(f"{source} cannot be read as a workbook ({cause}). Save it again as xlsx or CSV.") from None
    if not tables:
        raise UpswingError(f"{source} is empty. It needs a header and rows.")
    return max(tables, key=lambda table: len(table.frame))


def _from_parquet(source: str, content: bytes) -> Table:
    try:
        scan = pl.scan_parquet(io.BytesIO(content))
        _check_cells(source, scan.select(pl.len()).collect().item() * len(scan.collect_schema()), limits.TABLE_CELLS)
        return _from_frame(source, scan.collect())
    except (*_POLARS_ERRORS, OSError) as error:
        raise UpswingError(f"{source} cannot be read as Parquet ({error}). Copy or write it again.") from None


def _from_pandas(frame: Any) -> pl.DataFrame:
    """Column by column, since Polars' own conversion needs PyArrow."""
    if any(frame.index.names) or frame.index.dtype.kind == "M":
        frame = frame.rename_axis([name or "date" for name in frame.index.names]).reset_index()
    columns = []
    for name, (_, cells) in zip(_column_names("The frame", list(map(str, frame.columns))), frame.items(), strict=True):
        if isinstance(cells.dtype, np.dtype) and cells.dtype.kind in "iuf":
            columns.append(pl.Series(name, cells.to_numpy(), nan_to_null=True))
        else:
            columns.append(
                pl.Series(name, cells.astype(str).tolist(), pl.String, strict=False).set(
                    pl.Series(cells.isna().to_numpy()), None
                )
            )
    return pl.DataFrame(columns)


def _from_frame(source: str, frame: pl.DataFrame) -> Table:
    usable = [
        column
        for column in frame
        if not column.dtype.is_nested() and column.dtype not in (pl.Object, pl.Binary, pl.Duration)
    ]
    frame = pl.DataFrame([column if column.dtype.is_numeric() else column.cast(pl.String) for column in usable])
    frame.columns = _column_names(source, frame.columns)
    return Table(source, frame, np.arange(len(frame)) + 1)


def load_table(source: Source, hints: Iterable[str | None] = ()) -> Table:
    """`hints` are column names that the user gave, which help to find the header."""
    if isinstance(source, pl.DataFrame | pl.LazyFrame):
        table = _from_frame("The frame", source.lazy().collect())
    elif type(source).__module__.startswith("pandas") and hasattr(source, "columns"):
        table = _from_frame("The frame", _from_pandas(source))
    elif isinstance(source, str | os.PathLike):
        name = "Standard input" if str(source) == "-" else str(source)
        content = unpack(name, file_bytes(Path(source)))
        folded = frozenset(fold(hint) for hint in hints if hint)
        if content.startswith(b"PAR1"):
            table = _from_parquet(name, content)
        else:
            table = (_from_workbook if is_workbook(content) else _from_text)(name, content, folded)
    else:
        raise UpswingError(f"A {type(source).__name__} is not a table. Give a path, or a Polars or pandas frame.")
    if table.frame.width and table.frame.to_series().has_nulls():
        table = table.rows(table.frame.select(pl.any_horizontal(pl.all().is_not_null())).to_series().to_numpy())
    if table.frame.is_empty():
        raise UpswingError(f"{table.source} has a header but no rows. Check that it was saved whole.")
    return table
