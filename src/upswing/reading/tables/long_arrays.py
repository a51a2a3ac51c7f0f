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
        if isinstance(rows, slice):
            numbers = range(self.first, self.first + self.length)[rows]
            return np.arange(numbers.start, numbers.stop, numbers.step, dtype=np.int32)
        if (rows := np.asarray(rows)).dtype == bool:
            return _masked(self, rows)
        if rows.size and not -self.length <= rows.min() <= rows.max() < self.length:
            raise IndexError(f"There are only {self.length} rows.")
        return self.first + rows % self.length


RowNumbers = np.ndarray | Numbering


def pieces(length: int) -> list[slice]:
    return spans(length, PIECE)


def looked_up(values: np.ndarray, numbers: np.ndarray, first: int = 0, out: np.ndarray | None = None) -> np.ndarray:
    """`values[numbers - first]`."""
    if out is None and not values.any():
        return np.zeros(len(numbers), values.dtype)
    found = np.empty(len(numbers), values.dtype) if out is None else out
    for piece in pieces(len(numbers)):
        found[piece] = values.take(np.subtract(numbers[piece], first, dtype=np.intp))
    return found


def tally(values: np.ndarray, first: int, last: int) -> np.ndarray:
    """How often each whole number from `first` to `last` occurs. No other may."""
    counts = np.zeros(last - first + 1, np.int64)
    for piece in pieces(len(values)):
        counts += np.bincount(values[piece] - first, minlength=len(counts))
    return counts


def _masked(values: RowNumbers, kept: np.ndarray) -> np.ndarray:
    if len(kept) != len(values):
        raise IndexError(f"There are {len(values)} rows, not {len(kept)}.")
    found, filled = np.empty(np.count_nonzero(kept), values[:0].dtype), 0
    for piece in pieces(len(kept)):
        own = values[piece][kept[piece]]
        found[filled : filled + len(own)] = own
        filled += len(own)
    return found


def unique(values: np.ndarray) -> np.ndarray:
    """`np.unique`, of whole numbers that repeat."""
    ordered = (np.sort(values[piece]) for piece in pieces(len(values)))
    return np.unique(np.concatenate([np.append(own[:1], own[1:][own[1:] != own[:-1]]) for own in ordered]))


def selected(values: RowNumbers, kept: np.ndarray, in_place: bool = False) -> np.ndarray:
    """`values[kept]`, for a mask. `in_place` may spoil `values`, to save a copy."""
    if isinstance(values, Numbering) or len(kept) - np.count_nonzero(kept) > _FEW_DROPPED:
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
