"""Which of point and comma marks a number's decimals. The other one separates thousands."""

from typing import NamedTuple

import polars as pl

from upswing.reading.advice import either
from upswing.reading.tables.guesses import Guess

DECIMAL_MARKS = ("point", "comma")
_OTHER = {"point": "comma", "comma": "point"}
FORMS = {
    "point": r"^[-+]?(\d*|[1-9]\d{0,2}(,\d{2,3})*,\d{3})(\.\d*)?(e[-+]?\d+)?$",
    "comma": r"^[-+]?(\d*|[1-9]\d{0,2}(\.\d{3})+)(,\d*)?(e[-+]?\d+)?$",
}


class Clues(NamedTuple):
    """What is known beyond the cells, for when all of them read either way, as 1.234 and 1,234 do."""

    place: str
    separator: str = ","
    shown: str | None = None  # the mark in the table's other columns
    given: str | None = None  # the mark to take in place of a doubtful guess
    has_option: bool = True  # whether --decimal can override a guess


def marks_shown(text: pl.Series) -> dict[str, int]:
    """By mark, how many cells are a number with it and none with the other."""
    text = text.filter(text.str.contains(r"\d"))  # A lone point stands for no value.
    point, comma = (text.str.contains(FORMS[mark]) for mark in DECIMAL_MARKS)
    return {"point": int((point & ~comma).sum()), "comma": int((comma & ~point).sum())}


def _told(mark: str, example: str, clues: Clues) -> Guess:
    sign = "point" if "." in example else "comma"
    if clues.given == mark:
        return Guess("decimal", mark)
    if clues.given:  # It may have been meant for another table.
        mark, cure = clues.given, f"--decimal {clues.given} says so"
    elif clues.has_option:
        cure = f"--decimal {_OTHER[mark]} overrides this"
    else:
        cure = "if it marks thousands, remove it" if sign == mark else f"if it marks decimals, write {example}0"
    meaning = "decimals" if sign == mark else "thousands"
    return Guess("decimal", mark, f"Took the {sign} in {example} to mark {meaning}; {cure}.")


def _of_counts(marked: pl.Series, plain: pl.Series, sign: str, clues: Clues) -> Guess:
    if plain.is_empty() and marked.str.ends_with("000").all():
        return _told(sign, marked[0], clues)
    if plain.is_empty() and sign == "point" and clues.separator != ";":
        raise either(
            f"{clues.place} has numbers such as {marked[0]!r}, where the point could mark decimals or thousands. "
            "Give --decimal point for decimals, or --decimal comma for thousands.",
            "decimal",
            DECIMAL_MARKS,
        )
    return _told(_OTHER[sign], marked[0], clues)


def _of_any_numbers(marked: pl.Series, plain: pl.Series, sign: str, clues: Clues) -> Guess:
    # No format with decimals writes both 310 and 1.250: it would pad the one, or trim the other.
    padded = marked.filter(marked.str.ends_with("0"))
    among_hundreds = (plain >= 100).any() and (plain < 1000).all()
    if len(padded) and among_hundreds and clues.shown != _OTHER[sign]:
        return _told(clues.shown or _OTHER[sign], padded[0], clues)
    if clues.shown == "comma" or (clues.shown and clues.separator != ";"):
        return Guess("decimal", clues.shown)
    if sign == "comma":
        return _told(clues.shown or ("comma" if clues.separator == ";" else "point"), marked[0], clues)
    if clues.separator == ";" and among_hundreds and not clues.shown:
        return _told("comma", marked[0], clues)
    if clues.separator == ";" or len(plain) or len(padded) == len(marked) > 1:
        return _told("point", marked[0], clues)
    return Guess("decimal", "point")  # A column of rates such as 1.234 is just what it seems.


def infer_decimal(text: pl.Series, measure: str | None, clues: Clues) -> Guess | None:
    """None if no cell has a mark. The guess has a note only if there was doubt.

    `measure` is what the numbers are, if that is known: a count, share, level, population, latitude or longitude.
    """
    if any((shown := marks_shown(text)).values()):
        return Guess("decimal", "comma" if shown["comma"] > shown["point"] else "point")
    marked = text.filter(text.str.contains(FORMS["point"]) & text.str.contains(r"\d[.,]"))
    if marked.is_empty():
        return None
    dotted = marked.filter(marked.str.contains(".", literal=True))
    marked, sign = (dotted, "point") if len(dotted) else (marked, "comma")
    plain = text.filter(text.str.contains(r"^[0-9]+$")).cast(pl.Float64)
    if measure in ("latitude", "longitude"):
        return Guess("decimal", sign)
    if measure == "population":
        return Guess("decimal", "point") if sign == "comma" else _told("comma", marked[0], clues)
    if measure == "share" and (plain <= 100).all():  # A share never reaches a thousand.
        return Guess("decimal", sign) if sign == "point" else _told(sign, marked[0], clues)
    return (_of_counts if measure == "count" else _of_any_numbers)(marked, plain, sign, clues)
