"""The columns of a large table in 2 or 4 bytes a cell, where text takes 16 or more."""

from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from itertools import chain

import numpy as np
import polars as pl

from upswing.reading.tables.long_arrays import pieces

LARGE_ROWS = 200_000
MOST_COLUMNS = 500  # A wider table has too few rows in a block to judge by.
_SECOND_LOOK = 1_000_000  # rows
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


def _in_runs(cells: pl.Series) -> bool:
    return len(cells.head(_RUNS_EXAMINED).rle()) < _RUNS_EXAMINED / _LONG_RUN


def _bytes(cells: pl.Series, times: np.ndarray | None) -> memoryview:
    return (cells.to_numpy() if times is None else cells.to_numpy().repeat(times)).data


class _Cells:
    """Numbers or categories, in one buffer that grows. Polars would keep what it frees, and this goes back at once."""

    def __init__(self, name: str, kind: pl.DataType) -> None:
        self.kind, self._last = kind, pl.Series(name, dtype=kind)
        self._numbers, self._filled = bytearray(), bytearray()
        self._width = self._last.to_physical().to_numpy().dtype

    def add(self, cells: pl.Series, times: np.ndarray | None = None) -> None:
        """Each of them so many `times`."""
        self._last = cells[:1].alias(self._last.name)  # Categories last only as long as some cells have them.
        numbers = cells.to_physical()
        if self._filled or cells.has_nulls():
            self._filled += b"\1" * (len(self._numbers) // self._width.itemsize - len(self._filled))
            self._filled += _bytes(cells.is_not_null(), times)
            numbers = numbers.fill_null(0)
        self._numbers += _bytes(numbers, times)

    def whole(self) -> pl.Series:
        cells = pl.Series(self._last.name, np.frombuffer(self._numbers, self._width))
        if self._filled:
            cells = cells.zip_with(pl.Series(np.frombuffer(self._filled, bool)), pl.Series([None], dtype=cells.dtype))
        return cells if self.kind.is_numeric() else cells.cat.to(self.kind)


class _Column:
    """Gathers text block by block: as integers while all of it is, or else as categories if its values repeat."""

    def __init__(self, first: pl.Series, may_be_integers: bool = True) -> None:
        self._name, self._repeats = first.name, _repeats(first)
        self._texts: list[pl.Series] = []
        self._cells = _Cells(first.name, pl.Int32()) if may_be_integers else self._categories(pl.UInt16)
        self.add(first)

    def _categories(self, physical: type[pl.DataType]) -> _Cells | None:
        kind = pl.Categorical(pl.Categories.random(physical=physical))
        return _Cells(self._name, kind) if self._repeats else None

    def _begin_again(self, physical: type[pl.DataType], *further: pl.Series) -> None:
        earlier = self.whole()
        self._cells, self._texts = self._categories(physical), []
        for cells in (*(earlier[piece] for piece in pieces(len(earlier)) if len(earlier)), *further):
            self.add(cells)

    def add(self, text: pl.Series) -> None:
        if self._cells is None:
            before = sum(map(len, self._texts))
            self._texts.append(text.cast(pl.String))
            # Where a date has more areas than a block has rows, the first block shows no repeats.
            if before < _SECOND_LOOK <= before + len(text) and self.whole().n_unique() < _SECOND_LOOK / 4:
                self._repeats = True
                self._begin_again(pl.UInt16)
        elif self._cells.kind == pl.Int32:
            if (integers := _as_integers(text)) is None:
                self._begin_again(pl.UInt16, text)
            else:
                self._cells.add(integers)
        else:
            values, times = text, None
            if _in_runs(text):
                runs = text.rle().struct
                values, times = runs.field("value"), runs.field("len").to_numpy()
            try:
                self._cells.add(_as_categories(values, self._cells.kind), times)
            except pl.exceptions.PolarsError:  # More categories than two bytes can number.
                self._begin_again(pl.UInt32, text)

    def whole(self) -> pl.Series:
        return pl.concat(self._texts) if self._cells is None else self._cells.whole()


def _as_categories(cells: pl.Series, kind: pl.DataType) -> pl.Series:
    if not cells.dtype.is_temporal():
        return cells.cast(pl.String).cast(kind)
    values = cells.unique()  # Writing a date is slow, so each is written once.
    return cells.replace_strict(values, values.cast(pl.String).cast(kind))


def _numbers(first: pl.Series, others: Iterator[pl.Series]) -> pl.Series:
    """In 32 bits, as long as integers fit."""
    cells = _Cells(first.name, pl.Int32() if first.dtype == pl.Int64 else first.dtype)
    for part in chain([first], others):
        if (narrow := part.cast(cells.kind, strict=False)).null_count() > part.null_count():
            earlier, cells, narrow = cells.whole(), _Cells(first.name, part.dtype), part
            cells.add(earlier.cast(part.dtype))
        cells.add(narrow)
    return cells.whole()


def column(parts: Iterator[pl.Series]) -> pl.Series:
    """Of a source that has types, from its parts one below the other. What is no number becomes text."""
    first = next(parts)
    if first.dtype in (pl.Int32, pl.Int64, pl.Float32, pl.Float64):
        return _numbers(first, parts)
    if first.dtype.is_numeric():
        return pl.concat([first, *parts])
    text = _Column(first[:LARGE_ROWS], may_be_integers=False)
    for part in chain([first[LARGE_ROWS:]], parts):
        for piece in pieces(len(part)):
            text.add(part[piece])
    return text.whole()


def joined(frames: Iterator[pl.DataFrame]) -> pl.DataFrame:
    """Frames of text, one below the other. A single one is small, and stays as it is."""
    first, frame = next(frames), next(frames, None)
    if frame is None:
        return first
    if first.width > MOST_COLUMNS:
        return pl.concat([first, frame, *frames])
    columns = [_Column(text) for text in first]
    del first
    with ThreadPoolExecutor(1) as reader:  # The next block is unpacked and parsed while this one is compacted.
        while frame is not None:
            coming = reader.submit(next, frames, None)
            for own, text in zip(columns, frame, strict=True):
                own.add(text)
            frame = coming.result()
    return pl.DataFrame([columns.pop(0).whole() for _ in range(len(columns))])
