"""Numbers in the ways that people write them."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import polars as pl

from upswing.reading.tables import marks
from upswing.reading.tables.decimal_marks import DECIMAL_MARKS, FORMS, Clues, infer_decimal
from upswing.reading.tables.guesses import Guess, check_choice
from upswing.reading.tables.long_arrays import as_floats, gathered
from upswing.reading.tables.table import RawTable, distinct
from upswing.support.errors import UpswingError, listing

_BOUND = r"^(<=|=<|≤|<|lessthan|fewerthan)([\d.,]+(?:e[-+]?\d+)?)$"
_RANGE = r"^(\d{1,2})(?:-|to)(\d{1,2})$"  # Only small counts are hidden.
_SENTINELS = (-9, -88, -99, -888, -999, -8888, -9999, -99999, -999999)
# Dashes for a minus, and the full-width signs and digits of East Asian keyboards.
_PLAIN_SIGNS = dict.fromkeys("\u2212\u2013\u2014", "-") | {chr(ord(sign) + 0xFEE0): sign for sign in "0123456789.,%<-"}
_NO_ROWS = np.empty(0, np.int64)


class Numbers(NamedTuple):
    values: np.ndarray  # NaN where missing or unreadable
    suppressed: np.ndarray = _NO_ROWS  # the rows that held `<5` or the like
    unreadable: np.ndarray = _NO_ROWS  # the rows that held neither a number nor a known mark
    nondetects: np.ndarray = _NO_ROWS  # the rows that held `<LOD` or the like
    percent: bool = False  # some cells had a percent sign; the values are as written
    guesses: tuple[Guess, ...] = ()


def _to_floats(text: pl.Series, decimal: str) -> np.ndarray:
    thousands = "." if decimal == "comma" else ","
    digits = text.str.replace_all(thousands, "", literal=True).str.replace(",", ".", literal=True)
    values = digits.cast(pl.Float64, strict=False).to_numpy(writable=True)
    values[~text.str.contains(FORMS[decimal]).to_numpy() | np.isinf(values)] = np.nan
    return values


def squeezed(cells: pl.Series) -> pl.Series:
    text = cells.cast(pl.String).fill_null("").str.to_lowercase().str.replace_all('[\\s\'\u2019]|^="|"$', "")
    return text.str.replace_many(_PLAIN_SIGNS)


def _refuse_bare_fractions(text: pl.Series, place: str) -> None:
    """A spreadsheet writes 6.5% as 0.065 in the cells that have lost their format."""
    bare = text.filter(text.str.contains(r"^[0-9.,]*[1-9][0-9.,]*$"))
    if len(bare) and bare.str.contains(r"^0?[.,]").all():
        raise UpswingError(
            f"{place} has percentages with their sign, and also {bare[0]}, which could be out of 1 or out of 100. "
            "Write them all in one way."
        )


def _read_values(
    cells: pl.Series, clues: Clues, measure: str | None, decimal: str | None, missing: Sequence[str]
) -> Numbers:
    """For cells that are all different. `suppressed`, `unreadable` and `nondetects` are masks here."""
    text = squeezed(cells)
    text = text.set(text.is_in(missing), "")
    percent = bool(text.str.contains(r"\d%$|^%\d").any())
    if percent and measure == "share":
        _refuse_bare_fractions(text, clues.place)
    text = text.str.strip_chars("%" if measure == "count" else "$%")
    bound = text.str.extract(_BOUND, 1)
    text = text.str.replace(_BOUND, "${2}")
    guess = None if decimal else infer_decimal(text, "share" if percent and measure else measure, clues)
    values = _to_floats(text, decimal or str(guess.value if guess else "point"))

    bounded = bound.is_not_null().to_numpy() & ~np.isnan(values)
    is_count = (values % 1 == 0) & (measure in (None, "count")) & (not percent)
    # A hidden count is taken as the middle of what it can be, from 1: a zero would have been shown.
    at_most = bound.is_in(["<=", "=<", "≤"]).fill_null(False).to_numpy()
    values[bounded] = (values + (at_most & is_count))[bounded] / 2
    least, most = (text.str.extract(_RANGE, end).cast(pl.Float64, strict=False).to_numpy() for end in (1, 2))
    ranged = (least < most) & (least <= 1) & (measure != "level")
    values[ranged] = (1 + most[ranged]) / 2

    absent = text.str.contains(marks.NOT_DETECTED).to_numpy()
    if measure == "level":
        absent = absent | text.is_in(list(marks.NOT_DETECTED_IN_LEVELS)).to_numpy()
    values[absent] = 0
    withheld = text.is_in(list(marks.WITHHELD)).to_numpy()
    unreadable = np.isnan(values) & ~withheld & ~text.is_in(list(marks.MISSING)).to_numpy()
    nondetects = absent | bounded if measure == "level" else absent
    suppressed = (bounded | ranged | withheld) & ~nondetects
    return Numbers(values, suppressed, unreadable, nondetects, percent, (guess,) if guess else ())


def _integers(text: pl.Series) -> np.ndarray | None:
    """Most columns have nothing else, and need none of the patterns."""
    integers = text.cast(pl.Int64, strict=False)
    return integers.cast(pl.Float64).to_numpy(writable=True) if integers.null_count() == text.null_count() else None


def read_cells(
    cells: pl.Series, clues: Clues, measure: str | None = None, decimal: str | None = None, missing: Sequence[str] = ()
) -> Numbers:
    """Any column of numbers, in which -99 may well be a longitude."""
    if cells.dtype.is_numeric():
        values = as_floats(cells)
        unreadable = np.flatnonzero(np.isinf(values))
        values[unreadable] = np.nan
        return Numbers(values, unreadable=unreadable)
    if cells.dtype == pl.String and (integers := _integers(cells)) is not None:
        return Numbers(integers)
    numbers, first_rows = distinct(cells)
    texts = gathered(cells, first_rows).cast(pl.String)
    if (integers := _integers(texts)) is not None:
        return Numbers(integers[numbers])
    read = _read_values(texts, clues, measure, decimal, missing)

    def rows(mask: np.ndarray) -> np.ndarray:
        return np.flatnonzero(mask[numbers]) if mask.any() else _NO_ROWS

    return read._replace(
        values=read.values[numbers],
        suppressed=rows(read.suppressed),
        unreadable=rows(read.unreadable),
        nondetects=rows(read.nondetects),
    )


def find_sentinels(values: np.ndarray) -> list[int]:
    """Codes such as -99 that cannot be revisions, because real revisions would also fall near them."""
    negatives, times = np.unique(values[values < 0], return_counts=True)
    is_code = np.isin(negatives, _SENTINELS)
    found = []
    for code, own in zip(negatives[is_code], times[is_code], strict=True):
        near = times[~is_code & (negatives > 3 * code) & (negatives < code / 3)]
        least = 3 if code == -9 or not is_code.all() else 1  # One -9 is an everyday revision.
        if own >= max(least, 10 * near.max(initial=0)):
            found.append(int(code))
    return found[::-1]


def read_numbers(
    table: RawTable,
    columns: Sequence[str],
    *,
    measure: str | None = None,
    decimal: str | None = None,
    missing: Sequence[str] = (),
) -> Numbers:
    """The counts, shares or levels in these columns, end to end. `missing` adds to the usual marks for no value."""
    check_choice("--decimal", decimal, DECIMAL_MARKS)
    missing = [missing] if isinstance(missing, str) else [str(text) for text in missing]
    cells = pl.DataFrame([table.frame[column] for column in columns])  # `select` would copy them.
    if len(set(cells.dtypes)) > 1:
        cells = cells.cast(pl.Float64 if all(kind.is_numeric() for kind in cells.dtypes) else pl.String)
    place = table.source + (f", column {columns[0]!r}," if len(columns) == 1 else "")
    texts = squeezed(pl.Series(missing, dtype=pl.String))
    given = _to_floats(texts, decimal or "point")  # A number is matched by its value, so -99 finds -99.0.
    words = texts.filter(np.isnan(given)).to_list()
    numbers = read_cells(pl.concat(cells.get_columns()), Clues(place, table.separator), measure, decimal, words)

    found = [] if "none" in missing else [code for code in find_sentinels(numbers.values) if code not in given]
    if found:
        note = f"Took {listing(found)} as a mark for a suppressed value; --missing none keeps it as a number."
        numbers = numbers._replace(guesses=(*numbers.guesses, Guess("missing", (*missing, *map(str, found)), note)))
    codes = [*found, *given[~np.isnan(given)]]
    if codes:
        stand_ins = np.union1d(numbers.suppressed, numbers.nondetects)
        coded = np.setdiff1d(np.flatnonzero(np.isin(numbers.values, codes)), stand_ins)
        numbers = numbers._replace(suppressed=np.union1d(numbers.suppressed, coded[numbers.values[coded] < 0]))
        numbers.values[coded] = np.nan
    return numbers
