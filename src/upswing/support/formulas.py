"""Keeping a spreadsheet from taking a CSV file's text for a formula, and getting the exact text back."""

import re

import numpy as np
import polars as pl

_SIGNS = r"[=+\-@\t\r]"
# Text that already has the guard gets another, so that taking one off always gives the text back.
_FORMULA, _GUARDED = rf"^('*{_SIGNS})", rf"^'('*{_SIGNS})"
_NEGATIVE_NUMBER = r"^-[0-9]+(\.[0-9]+)?([eE][-+]?[0-9]+)?$"


def is_formula(text: str) -> bool:
    return bool(re.match(_SIGNS, text))


def _guard(text: pl.Expr) -> pl.Expr:
    return pl.when(text.str.contains(_NEGATIVE_NUMBER)).then(text).otherwise(text.str.replace(_FORMULA, "'${1}"))


def guarded(table: pl.DataFrame) -> pl.DataFrame:
    """With an apostrophe before each such cell and column name."""
    names = pl.select(_guard(pl.lit(pl.Series(table.columns, dtype=pl.String)))).to_series()
    cells = table.with_columns(_guard((pl.selectors.string(include_categorical=True) | pl.selectors.enum()).cast(str)))
    return cells.rename(dict(zip(table.columns, names, strict=True)))


def unguarded_name(name: str) -> str:
    return re.sub(_GUARDED, r"\1", name)


def unguarded(cells: pl.DataFrame, read_from: bytes) -> pl.DataFrame:
    """Few files have a guard, and their bytes are quicker to search than their cells."""
    codes = np.frombuffer(read_from, np.uint8)
    after_apostrophes = codes[np.flatnonzero(codes[:-1] == ord("'")) + 1].tobytes()
    if not re.search(_SIGNS.encode(), after_apostrophes):
        return cells
    return cells.with_columns(pl.all().str.replace(_GUARDED, "${1}"))
