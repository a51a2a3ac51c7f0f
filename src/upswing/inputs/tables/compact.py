"""The columns of a large table in 4 bytes a cell, where text takes 16 or more."""

from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from itertools import chain

import numpy as np
import polars as pl

LARGE_ROWS = 200_000
MOST_COLUMNS = 500  # A wider table has too few rows in a block to judge by.


def _as_integers(text: pl.Series) -> pl.Series | None:
    """Only if they would be written the same again: a code such as 01001 stays text."""
    integers = text.cast(pl.Int32, strict=False)
    if integers.null_count() != text.null_count():
        return None
    # Any other spelling of an integer is longer than its digits and sign, so the sums of the lengths tell.
    values = integers.drop_nulls().to_numpy()
    sizes, length, power = np.abs(values), len(values) + np.count_nonzero(values < 0), 10
    while longer := np.count_nonzero(sizes >= power):
        length, power = length + longer, 10 * power
    return integers if text.str.len_bytes().sum() == length else None


def _repeats(cells: pl.Series) -> bool:
    sample = cells.head(LARGE_ROWS)
    return sample.n_unique() < len(sample) / 2


def as_text(cells: pl.Series) -> pl.Series:
    """A whole column of text, dates or the like."""
    if len(cells) <= LARGE_ROWS or not _repeats(cells):
        return cells.cast(pl.String)
    if cells.dtype.is_temporal():  # Writing a date is slow, so each is written once.
        values = cells.unique()
        return cells.replace_strict(values, values.cast(pl.String).cast(pl.Categorical))
    return cells.cast(pl.String).cast(pl.Categorical)


class _Column:
    """Gathers text block by block: as integers while all of it is, or else as categories if its values repeat."""

    def __init__(self, first: pl.Series) -> None:
        self._kind = pl.Categorical if _repeats(first) else pl.String
        self._all_integers = True
        self._parts: list[pl.Series] = []

    def add(self, text: pl.Series) -> None:
        if self._all_integers:
            if (integers := _as_integers(text)) is not None:
                self._parts.append(integers)
                return
            self._all_integers = False
            self._parts = [part.cast(pl.String).cast(self._kind) for part in self._parts]
        self._parts.append(text.cast(self._kind))

    def whole(self) -> pl.Series:
        return pl.concat(self._parts)


def joined(frames: Iterator[pl.DataFrame]) -> pl.DataFrame:
    """Frames of text, one below the other. A single one is small, and stays as it is."""
    first, second = next(frames), next(frames, None)
    if second is None:
        return first
    frames = chain([first, second], frames)
    if first.width > MOST_COLUMNS:
        return pl.concat(frames)
    columns = [_Column(text) for text in first]
    with ThreadPoolExecutor(1) as reader:  # The next block is unpacked and parsed while this one is compacted.
        coming = reader.submit(next, frames, None)
        while (frame := coming.result()) is not None:
            coming = reader.submit(next, frames, None)
            for column, text in zip(columns, frame, strict=True):
                column.add(text)
    return pl.DataFrame([column.whole() for column in columns])
