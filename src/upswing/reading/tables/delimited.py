"""CSV and its kin: finds the separator and the header, and reads every cell as text."""

import csv
import io
from collections import Counter
from collections.abc import Iterator
from contextlib import suppress
from itertools import chain, islice

import polars as pl

from upswing.reading import limits
from upswing.reading.tables import compact
from upswing.reading.tables.frames import POLARS_ERRORS
from upswing.reading.tables.header_rows import find_header
from upswing.reading.tables.headers import HEAD_ROWS, Row, filled, known_names
from upswing.reading.tables.long_arrays import Numbering
from upswing.reading.tables.table import RawTable
from upswing.support.errors import UpswingError
from upswing.support.formulas import unguarded, unguarded_name

_SEPARATORS = ",;\t|"


def _head(start: bytes, separator: str) -> list[tuple[int, list[str]]]:
    """The first rows, each with the line on which it ends."""
    lines = (line.decode(errors="ignore") for line in io.BytesIO(start))
    reader = csv.reader(lines, delimiter=separator, skipinitialspace=True)
    rows = []
    try:
        for row in islice(reader, HEAD_ROWS):
            rows.append((reader.line_num, row))
    except csv.Error:  # A field too long for the wrong separator; the rows so far still count.
        pass
    return rows


def _separator(start: bytes, hints: frozenset[str]) -> str:
    def merit(separator: str) -> tuple[int, int, int]:
        rows = [row for _, row in _head(start, separator) if len(row) > 1]
        width, times = Counter(map(len, rows)).most_common(1)[0] if rows else (0, 0)
        return max((known_names(row, hints) for row in rows[:12] if len(row) > 1), default=0), times, width

    return max(_SEPARATORS, key=merit)


def _careful_rows(source: str, body: bytes, separator: str, names: list[str], line: int) -> pl.DataFrame:
    """The slow way, for rows that are ragged or oddly quoted."""
    reader = csv.reader(io.StringIO(body.decode()), delimiter=separator, skipinitialspace=True)
    rows: list[Row] = []
    try:
        for row in reader:
            problem = ""
            if filled(row[len(names) :]):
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


def _rows(source: str, block: bytes, separator: str, names: list[str], skipped: int, line: int) -> pl.DataFrame:
    """The block without its first `skipped` lines. `line` lines of the source come before these rows."""
    # Polars does not see a quote after a space.
    if b'"' not in block or f'{separator} "'.encode() not in block:
        with suppress(*POLARS_ERRORS):
            schema = dict.fromkeys(names, pl.String)
            return pl.read_csv(block, separator=separator, has_header=False, skip_lines=skipped, schema=schema)
    return _careful_rows(source, b"".join(block.split(b"\n", skipped)[skipped:]), separator, names, line)


def from_text(source: str, blocks: Iterator[bytes], hints: frozenset[str]) -> RawTable:
    """`blocks` hold whole rows."""
    first = next(blocks, b"")
    start = first[: 2**22]
    separator = _separator(start, hints)
    head = _head(start, separator)
    if not head and start.decode(errors="ignore").strip():
        raise UpswingError(f"{source} has no header that Upswing can read. Save it as CSV, xlsx or Parquet.")
    header = find_header(source, [list(map(unguarded_name, row)) for _, row in head], hints)
    header_line, names = head[header.first_data_row - 1][0] if header.first_data_row else 0, header.names

    def frames() -> Iterator[pl.DataFrame]:
        line = header_line
        for number, block in enumerate(chain([first], blocks)):
            if (line + len(block)) * len(names) > limits.TABLE_CELLS:
                limits.check_cells(source, (line + block.count(b"\n")) * len(names), limits.TABLE_CELLS)
            frame = _rows(source, block, separator, names, 0 if number else header_line, line)
            line += len(frame)
            yield unguarded(frame, block)

    frame = compact.joined(frames())
    return RawTable(
        source, frame, Numbering(header_line + 1, len(frame)), separator, header.guesses, tiers=header.tiers
    )
