"""A table as read from one source, before its columns have a meaning."""

import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import NoReturn, Self, cast

import numpy as np
import polars as pl

from upswing.geography import us
from upswing.reading.tables.guesses import Guess
from upswing.reading.tables.long_arrays import PIECE, Numbering, RowNumbers, gathered, pieces, selected
from upswing.support.errors import UpswingError, listing, suggestion
from upswing.support.text import fold

Where = Mapping[str, str | Sequence[str]]
_FEW_CELLS, _LARGEST_CODE = 1_000, 2**22


@dataclass(frozen=True)
class RawTable:
    source: str
    frame: pl.DataFrame  # text or numbers; in a large table, text may be Categorical
    lines: RowNumbers  # each row's line in the source
    separator: str = ","
    guesses: tuple[Guess, ...] = ()  # about the encoding and the sheets
    sheet: str | None = None  # of a workbook, the only sheet that was read
    sheet_column: str | None = None  # or, where several were joined, the column that names each row's
    line_word: str = "line"  # what `lines` counts
    tiers: Mapping[str, tuple[str, str]] = field(default_factory=dict)  # column -> its labels in a header of two rows
    stacked: bool = False  # its rows were the cells of a wide table

    @cached_property
    def _by_folded(self) -> dict[str, str]:
        return {fold(column): column for column in reversed(self.frame.columns)}

    def find(self, names: Iterable[str], taken: Iterable[str | None] = ()) -> str | None:
        """The column with the first of these folded names that the table has."""
        found = (self._by_folded.get(name) for name in names)
        return next((column for column in found if column and column not in taken), None)

    def has(self, *names: str) -> bool:
        return all(name in self._by_folded for name in names)

    def column(self, wanted: str, option: str = "") -> str:
        """The column that the user or a layout names, in any letter case."""
        found = wanted if wanted in self.frame.columns else self.find([fold(wanted)])
        if not found:
            raise UpswingError(
                f"{self.source} has no column {wanted!r}{f' ({option})' if option else ''}. Its columns are "
                f"{listing(self.frame.columns, 20)}.{suggestion(wanted, self.frame.columns)}"
            )
        return found

    def text(self, column: str) -> pl.Series:
        """Trimmed text, with null for an empty cell."""
        return tidy_text(self.frame[column])

    def rows(self, kept: np.ndarray, in_place: bool = False) -> Self:
        """`in_place` may empty this table, so that each column is freed as soon as it is copied."""
        if kept.dtype == bool and kept.all():
            return self
        if kept.dtype != bool:
            return replace(self, frame=gathered(self.frame, kept), lines=self.lines[kept])
        length = int(np.count_nonzero(kept))
        if kept[:length].all():  # As when a file in order of date is cut. No cell is copied.
            lines = Numbering(self.lines.first, length) if isinstance(self.lines, Numbering) else self.lines[:length]
            return replace(self, frame=self.frame.head(length), lines=lines)
        if in_place and len(kept) > PIECE:
            mask = pl.Series(kept)
            frame = pl.DataFrame([self.frame.drop_in_place(column).filter(mask) for column in self.frame.columns])
        else:
            frame = self.frame.filter(kept)
        return replace(self, frame=frame, lines=selected(self.lines, kept))

    def where(self, conditions: Where) -> Self:
        table = self
        for name, wanted in conditions.items():
            column = table.column(name, "--where")
            values = [str(value).strip() for value in (wanted if isinstance(wanted, list | tuple) else [wanted])]
            cells = table.text(column).fill_null("")
            kept = cells.str.to_lowercase().is_in([value.lower() for value in values])
            if not kept.any():
                meant = {_loosely(value) for value in values} - {""}
                kept = cells.is_in([own for own in cells.unique() if _loosely(own) in meant])
            if not kept.any():
                raise UpswingError(
                    f"No row of {self.source} has {column} = {listing(values)}. Give --where one of its values: "
                    f"{listing(cells.unique().sort(), 12)}."
                )
            table = table.rows(kept.to_numpy())
        return table

    @property
    def place_column(self) -> str | None:
        """The one that `place` needs."""
        return self.sheet_column

    def place(self, row: int) -> str:
        """Where the user finds a row."""
        sheet = self.frame[self.sheet_column][int(row)] if self.sheet_column else self.sheet
        in_sheet = f", sheet {sheet!r}" if sheet else ""
        return f"{self.source}{in_sheet}, {self.line_word} {self.lines[row]}"

    def fail(self, row: int, problem: str) -> NoReturn:
        raise UpswingError(f"{self.place(row)}: {problem}")


def _loosely(text: str) -> str:
    """Without accents, and a US state by its abbreviation. Signs and digits stay, since `<5` is not `5+`."""
    if not re.fullmatch(r"[^\W\d]+([ .'-]+[^\W\d]+)*\.?", text):
        return ""
    state = us.find_state(text)
    return fold(state.state if state else text)


def tidy_text(cells: pl.Series) -> pl.Series:
    if isinstance(cells.dtype, pl.Categorical) and len(cells) > _FEW_CELLS:
        numbers, first_rows = distinct(cells)
        return tidy_text(gathered(cells, first_rows).cast(pl.String)).gather(numbers)
    if cells.dtype.is_float():
        whole = cells.cast(pl.Int64, strict=False)
        cells = whole if (whole == cells.fill_nan(None)).all() else cells.fill_nan(None)
    # Spreadsheets guard leading zeros as ="01001" or '01001.
    text = cells.cast(pl.String).str.strip_chars().str.replace(r"""^(?:="(.*)"|'(\d+))$""", "${1}${2}")
    return text.replace("", None)


def _small_codes(cells: pl.Series) -> pl.Series | None:
    """Categories and small integers can index an array, which is faster than hashing them."""
    if len(cells) <= _FEW_CELLS or not (isinstance(cells.dtype, pl.Categorical) or cells.dtype in (pl.Int32, pl.Int64)):
        return None
    codes = cells.to_physical()
    least, most = cast(int | None, codes.min()), cast(int | None, codes.max())
    return codes if least is not None and most is not None and least >= 0 and most <= _LARGEST_CODE else None


def _distinct_codes(codes: pl.Series) -> tuple[np.ndarray, np.ndarray]:
    null = cast(int, codes.max()) + 1
    by_code, numbers = np.full(null + 1, -1, np.int32), np.empty(len(codes), np.int32)
    first_rows, first_in_piece = np.empty(0, np.int64), np.empty(null + 1, np.int64)
    for piece in pieces(len(codes)):
        own = codes[piece].cast(pl.Int64).fill_null(null).to_numpy()
        numbers[piece] = by_code.take(own)
        if len(unseen := np.flatnonzero(numbers[piece] < 0)):
            first_in_piece[own[unseen[::-1]]] = unseen[::-1]  # Where a code repeats, NumPy keeps the last assigned.
            firsts = unseen[first_in_piece.take(own[unseen]) == unseen]
            by_code[own[firsts]] = len(first_rows) + np.arange(len(firsts))
            first_rows = np.concatenate([first_rows, piece.start + firsts])
            numbers[piece] = by_code.take(own)
    return numbers, first_rows


def distinct(cells: pl.Series) -> tuple[np.ndarray, np.ndarray]:
    """A number from 0 for each cell's value, and the first row of each value.

    Columns have millions of cells and few values, so all parsing is done on the values.
    """
    if (codes := _small_codes(cells)) is not None:
        return _distinct_codes(codes)
    text = cells.cast(pl.String).fill_null("")
    values = text.unique(maintain_order=True)
    numbers = text.cast(pl.Enum(values)).to_physical().to_numpy().astype(np.int32)
    # Values are numbered as they first appear, so the running maximum rises at each one's first row.
    return numbers, np.searchsorted(np.maximum.accumulate(numbers), np.arange(len(values), dtype=np.int32))
