"""Sources that have their own columns and types: Parquet, and Polars and pandas frames."""

import io
from collections.abc import Iterable, Iterator
from typing import Any

import numpy as np
import polars as pl

from upswing.reading import limits
from upswing.reading.tables import compact
from upswing.reading.tables.headers import column_names
from upswing.reading.tables.long_arrays import Numbering
from upswing.reading.tables.table import RawTable
from upswing.support.errors import UpswingError
from upswing.support.parallel import spans

POLARS_ERRORS = (pl.exceptions.PolarsError, pl.exceptions.PanicException)
_ROWS_AT_ONCE = 2**21


def _is_usable(kind: pl.DataType) -> bool:
    return not kind.is_nested() and kind not in (pl.Object, pl.Binary, pl.Duration)


def _parts(column: pl.LazyFrame, rows: int) -> Iterator[pl.Series]:
    return (column[part].collect().to_series() for part in spans(rows, _ROWS_AT_ONCE))


def from_parquet(source: str, content: bytes) -> RawTable:
    try:
        scan = pl.scan_parquet(io.BytesIO(content))
        rows, names = scan.select(pl.len()).collect().item(), scan.collect_schema().names()
        limits.check_cells(source, rows * len(names), limits.TABLE_CELLS)
        if rows <= compact.LARGE_ROWS or len(names) > compact.MOST_COLUMNS:
            return from_frame(source, scan.collect())
        # A part of one column at a time, so that little is ever held as full text.
        columns = (
            compact.column(_parts(scan.select(pl.nth(place)), rows))
            for place, kind in enumerate(scan.collect_schema().dtypes())
            if _is_usable(kind)
        )
        return _from_columns(source, columns)
    except (*POLARS_ERRORS, OSError) as error:
        raise UpswingError(f"{source} cannot be read as Parquet ({error}). Copy or write it again.") from None


def from_pandas(frame: Any) -> pl.DataFrame:
    """Column by column, since Polars' own conversion needs PyArrow."""
    if any(frame.index.names) or frame.index.dtype.kind == "M":
        frame = frame.rename_axis([name or "date" for name in frame.index.names]).reset_index()
    columns = []
    for name, (_, cells) in zip(column_names("The frame", list(map(str, frame.columns))), frame.items(), strict=True):
        if isinstance(cells.dtype, np.dtype) and cells.dtype.kind in "iuf":
            columns.append(pl.Series(name, cells.to_numpy(), nan_to_null=True))
        else:
            columns.append(
                pl.Series(name, cells.astype(str).tolist(), pl.String, strict=False).set(
                    pl.Series(cells.isna().to_numpy()), None
                )
            )
    return pl.DataFrame(columns)


def _from_columns(source: str, columns: Iterable[pl.Series]) -> RawTable:
    frame = pl.DataFrame(list(columns))
    frame.columns = column_names(source, frame.columns)
    return RawTable(source, frame, Numbering(1, len(frame)))


def from_frame(source: str, frame: pl.DataFrame) -> RawTable:
    def read(cells: pl.Series) -> pl.Series:
        if cells.dtype.is_numeric():
            return cells
        return cells.cast(pl.String) if len(cells) <= compact.LARGE_ROWS else compact.column(iter([cells]))

    return _from_columns(source, (read(cells) for cells in frame if _is_usable(cells.dtype)))
