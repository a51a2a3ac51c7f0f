"""Work on arrays with a value for each of millions of rows, without NumPy's and Polars' copies of the whole."""

from dataclasses import dataclass
from itertools import pairwise
from typing import Any, TypeVar

import numpy as np
import polars as pl

from upswing.support.parallel import spans

PIECE = 2**17
_FEW_DROPPED = 100
Cells = TypeVar("Cells", pl.Series, pl.DataFrame)


@dataclass(frozen=True)
class Numbering:
    """Consecutive numbers that take no memory, and are indexed as an array of them would be."""

    first: int
    length: int

    def __len__(self) -> int:
        return self.length

    def __array__(self, dtype: Any = None, copy: Any = None) -> np.ndarray:
        return np.arange(self.first, self.first + self.length, dtype=dtype or np.int32)

    def __getitem__(self, rows: Any) -> Any:
        if isinstance(rows, slice) or np.asarray(rows).dtype == bool:
            return np.asarray(self)[rows]
        rows = np.asarray(rows)
        if rows.size and not -self.length <= rows.min() <= rows.max() < self.length:
            raise IndexError(f"There are only {self.length} rows.")
        return self.first + rows % self.length


RowNumbers = np.ndarray | Numbering


def pieces(length: int) -> list[slice]:
    return spans(length, PIECE)


def looked_up(values: np.ndarray, numbers: np.ndarray) -> np.ndarray:
    """`values[numbers]`."""
    if not values.any():
        return np.zeros(len(numbers), values.dtype)
    found = np.empty(len(numbers), values.dtype)
    for piece in pieces(len(numbers)):
        found[piece] = values.take(numbers[piece])
    return found


def tally(values: np.ndarray, first: int, last: int) -> np.ndarray:
    """How often each whole number from `first` to `last` occurs. No other may."""
    counts = np.zeros(last - first + 1, np.int64)
    for piece in pieces(len(values)):
        counts += np.bincount(values[piece] - first, minlength=len(counts))
    return counts


def selected(values: RowNumbers, kept: np.ndarray, in_place: bool = False) -> np.ndarray:
    """`values[kept]`, for a mask. `in_place` may spoil `values`, to save a copy."""
    values = np.asarray(values)
    if len(kept) - np.count_nonzero(kept) > _FEW_DROPPED:
        return values[kept]
    result, filled = values if in_place and values.flags.writeable else np.empty_like(values), 0
    for before, after in pairwise([-1, *np.flatnonzero(~kept), len(kept)]):
        result[filled : filled + after - before - 1] = values[before + 1 : after]
        filled += after - before - 1
    return result[:filled]


def as_floats(cells: pl.Series) -> np.ndarray:
    """Of numbers, with NaN for null."""
    floats = np.empty(len(cells))
    for piece in pieces(len(cells)):
        floats[piece] = cells[piece].cast(pl.Float64).to_numpy()
    return floats


def gathered(cells: Cells, rows: np.ndarray) -> Cells:
    """`cells[rows]`, for which Polars would first join all the blocks that they were read in."""
    if len(cells) <= PIECE or not 0 < len(rows) < len(cells) // 2:
        return cells[rows]
    order = np.argsort(rows, kind="stable")
    by_piece = np.split(rows[order], np.searchsorted(rows[order], np.arange(PIECE, len(cells), PIECE)))
    parts = [
        cells[piece][own - piece.start] for piece, own in zip(pieces(len(cells)), by_piece, strict=True) if len(own)
    ]
    return pl.concat(parts)[np.argsort(order)]
