"""Numbers in the ways that people write them."""

from typing import NamedTuple

import numpy as np
import polars as pl

from upswing.support.errors import UpswingError

_MISSING = ["", "na", "n/a", "n.a.", "#n/a", "nan", "null", "none", "nd", "missing", ".", "..", "-", "--", "?"]
_WITHHELD = ["*", "**", "***", "suppressed", "masked", "redacted"]
_WITH_POINT = r"^[-+]?(\d*|[1-9]\d{0,2}(,\d{2,3})*,\d{3})(\.\d*)?(e[-+]?\d+)?$"
_WITH_COMMA = r"^[-+]?(\d*|[1-9]\d{0,2}(\.\d{3})+)(,\d*)?(e[-+]?\d+)?$"


class Numbers(NamedTuple):
    values: np.ndarray  # NaN where missing or unreadable
    suppressed: np.ndarray  # the rows that held `<5` or the like
    unreadable: np.ndarray  # the rows that held neither a number nor a known mark for a missing one


def _has_decimal_commas(text: pl.Series, some_plain: bool, whole: bool, separator: str, place: str) -> bool:
    point, comma = text.str.contains(_WITH_POINT), text.str.contains(_WITH_COMMA)
    only_point, only_comma = (point & ~comma).sum(), (comma & ~point).sum()
    if only_point or only_comma:
        return only_comma > only_point
    # What is left reads either way, as 1.234 and 1,234 do.
    marked = text.filter(point & text.str.contains(r"[.,]"))
    if marked.is_empty():
        return False
    dotted = marked.str.contains(".", literal=True).any()
    if not whole:
        return separator == ";" and not dotted
    if not some_plain and marked.str.ends_with("000").all():
        return not dotted
    if dotted and not some_plain and separator != ";":
        raise UpswingError(
            f"{place} has numbers such as {marked[0]!r}, where the point could mark decimals or thousands. "
            "Write counts as whole numbers without separators."
        )
    return dotted


def parse_numbers(cells: pl.Series, place: str, separator: str = ",", whole: bool = False) -> Numbers:
    """The decimal mark is settled over all the cells together. `whole` says that they are counts.

    A count suppressed as `<N` is taken as N/2, the middle of 1 to N - 1.
    """
    nothing = np.empty(0, np.int64)
    if cells.dtype.is_numeric():
        values = cells.cast(pl.Float64).to_numpy(writable=True)
        return Numbers(np.where(np.isinf(values), np.nan, values), nothing, np.flatnonzero(np.isinf(values)))
    plain = cells.cast(pl.Int64, strict=False)
    values = plain.cast(pl.Float64).to_numpy(writable=True)
    if plain.null_count() == cells.null_count():
        return Numbers(values, nothing, nothing)
    rows = (plain.is_null() & cells.is_not_null()).arg_true().to_numpy()
    text = cells.gather(rows).str.to_lowercase().str.replace_all('[\\s\'\u2019]|^="|"$', "")
    text = text.str.replace_all("[\u2212\u2013\u2014]", "-")
    if not whole:
        text = text.str.strip_chars("$%")
    below, at_most = text.str.contains(r"^<\d+$").to_numpy(), text.str.contains(r"^(<=|≤)\d+$").to_numpy()
    text = text.str.replace(r"^(<=|<|≤)(\d+)$", "${2}")
    some_plain = plain.null_count() < len(plain) or text.str.contains(r"^\d+$").any()
    commas = _has_decimal_commas(text, some_plain, whole, separator, place)
    digits = text.str.replace_all("." if commas else ",", "", literal=True).str.replace(",", ".", literal=True)
    parsed = digits.cast(pl.Float64, strict=False).to_numpy(writable=True)
    parsed[~text.str.contains(_WITH_COMMA if commas else _WITH_POINT).to_numpy() | np.isinf(parsed)] = np.nan
    values[rows] = np.where(below | at_most, (parsed + at_most) / 2, parsed)
    withheld = text.is_in(_WITHHELD).to_numpy()
    unreadable = np.isnan(parsed) & ~withheld & ~text.is_in(_MISSING).to_numpy()
    return Numbers(values, rows[below | at_most | withheld], rows[unreadable])
