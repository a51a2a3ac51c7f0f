"""Any source to a table. The format is known by the content, and never by the file's name."""

import os
import re
from collections.abc import Iterable, Sequence
from contextlib import suppress
from dataclasses import replace
from itertools import chain
from pathlib import Path
from typing import Any

import polars as pl

from upswing.reading.tables import statistical
from upswing.reading.tables.blocks import NeedsTheWholeFile, blocks_of_file, blocks_of_text, is_large_file
from upswing.reading.tables.delimited import from_text
from upswing.reading.tables.encodings import to_utf8
from upswing.reading.tables.frames import from_frame, from_pandas, from_parquet
from upswing.reading.tables.json_records import from_json, is_json
from upswing.reading.tables.table import RawTable
from upswing.reading.tables.unpacking import as_utf8, is_workbook, table_bytes
from upswing.reading.tables.workbooks import counts_from_workbook, first_table_of_workbook
from upswing.support.errors import UpswingError
from upswing.support.text import fold

Source = Any  # a path, or a Polars or pandas frame


def _from_memory(source: Source) -> RawTable:
    if isinstance(source, pl.DataFrame | pl.LazyFrame):
        return from_frame("The frame", source.lazy().collect())
    if type(source).__module__.startswith("pandas") and hasattr(source, "columns"):
        return from_frame("The frame", from_pandas(source))
    raise UpswingError(f"A {type(source).__name__} is not a table. Give a path, or a Polars or pandas frame.")


def _is_markup(content: bytes) -> bool:
    return bool(re.match(rb"\s*(<!doctype|<html|<\?xml)", content, re.I))


def _streamed(name: str, path: Path, hints: frozenset[str]) -> RawTable | None:
    """A large CSV file in UTF-8, which is the usual kind. None for any other."""
    with suppress(NeedsTheWholeFile):
        blocks = blocks_of_file(name, path)
        first = next(blocks, b"")
        if not (is_json(first) or _is_markup(first)):
            return from_text(name, chain([first], blocks), hints)
    return None


def _from_utf8(name: str, content: bytes, hints: frozenset[str]) -> RawTable:
    if _is_markup(content):
        raise UpswingError(f"{name} is a web page or XML, not a table. Get it as CSV, JSON, xlsx or Parquet.")
    return from_json(name, content) if is_json(content) else from_text(name, blocks_of_text(content), hints)


def _without_empty_rows(table: RawTable) -> RawTable:
    if table.frame.width and table.frame.to_series().has_nulls():
        cells = table.frame.drop([table.sheet_column] if table.sheet_column else [])
        table = table.rows(cells.select(pl.any_horizontal(pl.all().is_not_null())).to_series().to_numpy())
    if table.frame.is_empty():
        raise UpswingError(f"{table.source} has a header but no rows. Check that it was saved whole.")
    return table


def _load(source: Source, hints: Iterable[str | None], sheets: Sequence[str] | None, encoding: str | None) -> RawTable:
    """`sheets` is None for a side table, which has no options."""
    if not isinstance(source, str | os.PathLike):
        return _from_memory(source)
    name = "Standard input" if str(source) == "-" else str(source)
    folded = frozenset(fold(hint) for hint in hints if hint)
    if is_large_file(Path(source)) and encoding in (None, "utf-8") and (table := _streamed(name, Path(source), folded)):
        return table
    content = table_bytes(name, Path(source))
    if content.startswith(b"PAR1"):
        return from_parquet(name, content)
    if reader := statistical.reader_of(content):
        return statistical.read_table(name, content, reader)
    if is_workbook(content):
        if sheets is None:
            return first_table_of_workbook(name, content, folded)
        return counts_from_workbook(name, content, folded, sheets)
    if sheets is None:
        return _from_utf8(name, as_utf8(name, content), folded)
    content, guess = to_utf8(name, content, encoding)
    table = _from_utf8(name, content, folded)
    return replace(table, guesses=(guess, *table.guesses)) if guess else table


def open_table(
    source: Source, hints: Iterable[str | None] = (), *, sheet: Sequence[str] | None = (), encoding: str | None = None
) -> RawTable:
    """A table of counts, with what was inferred in its `guesses`.

    `hints` are column names that the user gave, which help to find the sheet and the header.
    """
    return _without_empty_rows(_load(source, hints, [sheet] if isinstance(sheet, str) else sheet or (), encoding))


def load_table(source: Source, hints: Iterable[str | None] = ()) -> RawTable:
    """A side table, such as features or forecasts. What is in doubt is warned of."""
    return _without_empty_rows(_load(source, hints, None, None))
