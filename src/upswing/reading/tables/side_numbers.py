"""Numbers beside the counts: features, populations, coordinates and forecasts. Their doubts name file and column."""

from dataclasses import dataclass
from functools import cached_property
from pathlib import PurePath

import numpy as np
import polars as pl

from upswing.reading.tables.decimal_marks import Clues, marks_shown
from upswing.reading.tables.numbers import Numbers, read_cells, squeezed
from upswing.reading.tables.table import RawTable
from upswing.reading.vocabulary import NAMES
from upswing.support.errors import plural, warn
from upswing.support.text import fold

_SAMPLED_CELLS = 20_000
_FACTS = ("population", "latitude", "longitude")


def fact_named(column: str) -> str | None:
    return next((fact for fact in _FACTS if fold(column) in NAMES[fact]), None)


@dataclass(frozen=True)
class SideNumbers:
    table: RawTable
    decimal: str | None = None  # settles only what the table leaves in doubt, since it may be meant for the counts
    has_option: bool = False  # whether --decimal can override a guess

    @cached_property
    def _shown(self) -> str | None:
        """The decimal mark of the table's first rows, if they show one and not the other."""
        rows = self.table.frame.head(max(_SAMPLED_CELLS // self.table.frame.width, 1))
        texts = [cells.cast(pl.String) for cells in rows if isinstance(cells.dtype, pl.String | pl.Categorical)]
        shown = [mark for mark, cells in marks_shown(squeezed(pl.concat(texts))).items() if cells] if texts else []
        return shown[0] if len(shown) == 1 else None

    def read(self, column: str, fact: str | None = None) -> Numbers:
        """With the doubtful guesses only. `fact` says that it is a population, a latitude or a longitude."""
        cells, fact = self.table.frame[column], fact or fact_named(column)
        shown = None if fact or cells.dtype.is_numeric() else self._shown  # These need no other column's help.
        clues = Clues(self.table.source, self.table.separator, shown, self.decimal, self.has_option)
        numbers = read_cells(cells, clues, fact)
        doubts = (guess for guess in numbers.guesses if guess.note)
        told = (own._replace(note=f"In {self.name(column)}, {own.note[0].lower()}{own.note[1:]}") for own in doubts)
        return numbers._replace(guesses=tuple(told))

    def warned(self, column: str) -> Numbers:
        """For a table that is read outside a plan, and so has no account."""
        numbers = self.read(column)
        for guess in numbers.guesses:
            warn(guess.note)
        return numbers

    def name(self, column: str) -> str:
        return f"{column!r} of {PurePath(self.table.source).name}"

    def strays(self, column: str, rows: np.ndarray, wanted: str = "number", so: str = "such cells are missing") -> str:
        """A sentence on the cells that could not be read."""
        cell = str(self.table.frame[column][int(rows[0])])[:40]
        more = f" (one of {plural(len(rows), 'cell')})" if len(rows) > 1 else ""
        return f"{self.table.place(int(rows[0]))}: {cell!r} in {column!r} is no {wanted}{more}, so {so}."
