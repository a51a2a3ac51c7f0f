"""The columns of a large table in 2 or 4 bytes a cell, where text takes 16 or more."""

from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from itertools import chain

import numpy as np
import polars as pl

LARGE_ROWS = 200_000
MOST_COLUMNS = 500  # A wider table has too few rows in a block to judge by.
_LONG_RUN, _RUNS_EXAMINED = 8, 1_000  # Where cells come in such runs, as dates do, each run is looked up once.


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
        self._kind = pl.Categorical(pl.Categories.random(physical=pl.UInt16)) if _repeats(first) else pl.String()
        self._all_integers = True
        self._parts: list[pl.Series] = []

    def _as_kind(self, text: pl.Series) -> pl.Series:
        if self._kind != pl.String and len(text.head(_RUNS_EXAMINED).rle()) < _RUNS_EXAMINED / _LONG_RUN:
            runs = text.rle()
            values, lengths = (runs.struct.field(name) for name in ("value", "len"))
            return (
                values.cast(self._kind)
                .gather(np.repeat(np.arange(len(runs), dtype=np.uint32), lengths))
                .alias(text.name)
            )
        return text.cast(self._kind)

    def add(self, text: pl.Series) -> None:
        if self._all_integers:
            if (integers := _as_integers(text)) is not None:
                self._parts.append(integers)
                return
            self._all_integers = False
            earlier, self._parts = self._parts, []
            for part in earlier:
                self.add(part.cast(pl.String))
        try:
            self._parts.append(self._as_kind(text))
        except pl.exceptions.PolarsError:  # More categories than two bytes can number.
            self._kind = pl.Categorical()
            self._parts = [part.cast(pl.String).cast(self._kind) for part in (*self._parts, text)]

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
