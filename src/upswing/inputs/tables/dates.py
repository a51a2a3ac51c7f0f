"""Dates in the ways that people write them."""

import datetime as dt
import re
from collections.abc import Sequence
from contextlib import suppress

import numpy as np

from upswing.data.panel import day_number
from upswing.inputs.tables.table import Table, distinct, tidy_text
from upswing.support.errors import UpswingError

NO_DATE = np.iinfo(np.int32).min
ORDERS = ("dmy", "mdy")
_MONTH_NAMES = "january february march april may june july august september october november december"
_MONTHS = {name[:length]: number + 1 for number, name in enumerate(_MONTH_NAMES.split()) for length in (3, 4, 9)}
_WEEKDAY = re.compile(r"^(mon|tue|wed|thu|fri|sat|sun)[a-z]*,? +")
_TIME = re.compile(r"[t ,]+\d{1,2}:\d{2}.*$")
_YEAR_FIRST = re.compile(r"(\d{4})[-/.](\d{1,2})[-/.](\d{1,2})|(\d{4})(\d{2})(\d{2})(?:\.0)?")
_ISO_WEEK = re.compile(r"(\d{4})[- ]?k?w(\d{1,2})")
_YEAR_LAST = re.compile(r"(x?)(\d{1,2})([-/.]) ?(\d{1,2})\3 ?(\d{4}|\d{2})")
_DAY_THEN_NAME = re.compile(r"(?P<day>\d{1,2})(?:st|nd|rd|th)?[-. ]*(?P<month>[a-z]+)[-., ]*(?P<year>\d{4}|\d{2})")
_NAME_THEN_DAY = re.compile(r"(?P<month>[a-z]+)[-. ]+(?P<day>\d{1,2})(?:st|nd|rd|th)?[-, ]+(?P<year>\d{4}|\d{2})")
_SERIAL = re.compile(r"([2-7]\d{4})(?:[.,]\d+)?")
_SERIAL_OF_1970 = 25_569


def _day(year: str, month: int | str, day: str) -> int:
    full_year = int(year) if len(year) == 4 else int(year) + (2000 if int(year) < 69 else 1900)
    try:
        return day_number(dt.date(full_year, int(month), int(day))) if 1850 <= full_year <= 2150 else NO_DATE
    except ValueError:
        return NO_DATE


def readings(text: str | None) -> tuple[int, int]:
    """The day number if the day comes first, and if the month does. Most forms have one reading."""
    text = _TIME.sub("", _WEEKDAY.sub("", (text or "").strip().lower()[:60]))
    day = NO_DATE
    if match := _YEAR_LAST.fullmatch(text):
        prefixed, first, mark, second, year = match.groups()
        day_first, month_first = _day(year, second, first), _day(year, first, second)
        # With dots the day comes first, except in the names that R gives to date columns (X1.22.20).
        return (day_first, day_first) if mark == "." and not prefixed else (day_first, month_first)
    if match := _YEAR_FIRST.fullmatch(text):
        day = _day(*(part for part in match.groups() if part))
    elif match := _ISO_WEEK.fullmatch(text):
        with suppress(ValueError):
            sunday = dt.date.fromisocalendar(int(match[1]), int(match[2]), 7)
            day = _day(f"{sunday.year:04}", sunday.month, str(sunday.day))
    elif (match := _DAY_THEN_NAME.fullmatch(text) or _NAME_THEN_DAY.fullmatch(text)) and match["month"] in _MONTHS:
        day = _day(match["year"], _MONTHS[match["month"]], match["day"])
    elif match := _SERIAL.fullmatch(text):
        day = int(match[1]) - _SERIAL_OF_1970
    return day, day


def is_date(text: str | None) -> bool:
    return readings(text) != (NO_DATE, NO_DATE)


def is_written_date(text: str | None) -> bool:
    """A date that could not also be an area's code or a quantity."""
    return is_date(text) and not re.fullmatch(r"\d+([.,]\d+)?", (text or "").strip())


def parse_dates(texts: Sequence[str | None], place: str, order: str | None = None) -> np.ndarray:
    """Day numbers, or NO_DATE. The order of day and month is settled over all the texts together."""
    if order not in (None, *ORDERS):
        raise UpswingError(f"--date-order is {order!r}. Choose dmy or mdy.")
    day_first, month_first = np.array([readings(text) for text in texts], np.int32).reshape(-1, 2).T
    differing = np.flatnonzero(day_first != month_first)
    if order or not len(differing):
        return month_first if order == "mdy" else day_first
    only_day_first, only_month_first = (
        differing[month_first[differing] == NO_DATE],
        differing[day_first[differing] == NO_DATE],
    )
    if len(only_day_first) and len(only_month_first):
        raise UpswingError(
            f"{place} has both {texts[only_day_first[0]]!r} (day first) and {texts[only_month_first[0]]!r} "
            "(month first). Write all dates one way, best as YYYY-MM-DD."
        )
    if not len(only_day_first) and not len(only_month_first):
        raise UpswingError(
            f"{place} has dates such as {texts[differing[0]]!r}, which could have the day or the month first. "
            "Say which with --date-order dmy or --date-order mdy."
        )
    return day_first if len(only_day_first) else month_first


def column_days(table: Table, column: str, order: str | None = None) -> np.ndarray:
    """The day number of each row, or NO_DATE."""
    cells = table.frame[column]
    numbers, first_rows = distinct(cells)
    if len(first_rows) > 50_000:  # Times of day make every row distinct.
        cells = tidy_text(cells).str.replace(r"[T ]\d{1,2}:\d{2}.*$", "")
        numbers, first_rows = distinct(cells)
    texts = tidy_text(cells.gather(first_rows)).to_list()
    return parse_dates(texts, f"{table.source}, column {column!r},", order)[numbers]


def require_dates(table: Table, column: str, missing: np.ndarray) -> None:
    """Stop at the first row that is `missing` its date."""
    if missing.any():
        row = int(missing.argmax())
        cell = tidy_text(table.frame[column].slice(row, 1))[0] or ""
        table.fail(row, f"{cell[:60]!r} in column {column!r} is not a date from 1850 to 2150. Write it as YYYY-MM-DD.")
