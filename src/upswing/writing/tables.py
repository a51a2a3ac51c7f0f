"""A table to a file, in the format of its name, whole or not at all."""

import sys
from itertools import count
from pathlib import Path

import polars as pl

from upswing.support.errors import UpswingError
from upswing.support.files import replacing
from upswing.support.formulas import guarded
from upswing.writing.notes import Notes
from upswing.writing.rounding import marked_as_rounded

_HUB_COLUMNS = {"output_type", "forecast_date", "sample_0"}  # of the files that go to a hub or to CHAP


def _needs_mark(table: pl.DataFrame) -> bool:
    """Excel on Windows garbles accents without a byte-order mark. Python's csv module takes one for part of a name."""
    if sys.platform != "win32" or _HUB_COLUMNS.intersection(table.columns):
        return False
    texts = (cells.unique().cast(str) for cells in table if not cells.dtype.is_numeric())
    return not "".join(table.columns).isascii() or any(cells.str.contains(r"[^\x00-\x7f]").any() for cells in texts)


def _flat(table: pl.DataFrame) -> pl.DataFrame:
    """A cell holds no list, so its items are joined as flags are."""
    lists = pl.selectors.list() | pl.selectors.array()
    return table.with_columns(lists.cast(pl.List(pl.String)).list.join("; "))


def _write_csv(table: pl.DataFrame, path: Path, exact: bool) -> None:
    with replacing(path) as partial:
        (table if exact else guarded(table)).write_csv(partial, include_bom=_needs_mark(table))


def _write_workbook(table: pl.DataFrame, path: Path, notes: Notes) -> None:
    from upswing.writing.workbook import excess, write_workbook

    if reason := excess(table):
        names = (path.with_name(f"{path.stem}{f'-{number}' * (number > 1)}.csv") for number in count(1))
        spare = next(name for name in names if not name.exists())
        _write_csv(table, spare, exact=False)
        raise UpswingError(
            f"{path} was not written: {reason}. The whole table is in {spare} instead. For a workbook, ask for less, "
            "such as fewer areas, dates or quantiles."
        )
    with replacing(path) as partial:
        write_workbook(table, partial, notes)


def write_table(table: pl.DataFrame, path: Path, notes: Notes | None = None, *, exact: bool = False) -> None:
    """Only a workbook has room for the notes. `exact` is for a CSV file whose names another program must match."""
    notes, suffix = notes or Notes(), path.suffix.lower()
    table = marked_as_rounded(table, notes)
    if suffix == ".csv":
        _write_csv(_flat(table), path, exact)
    elif suffix == ".xlsx":
        _write_workbook(_flat(table), path, notes)
    else:
        with replacing(path) as partial:
            getattr(table, f"write_{suffix[1:]}")(partial)
