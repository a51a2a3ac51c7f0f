"""One cell as a day, or as a range of days."""

import datetime as dt
import re
from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from upswing.data.calendar import DAYS_IN_WEEK, end_of_month, month_number, month_start
from upswing.data.dates import day_number
from upswing.reading.tables.month_names import is_weekday

NO_DATE = np.iinfo(np.int32).min
YEARS = range(1850, 2151)
MONTH = r"(?P<month>[^\W\d_]{3,}|[^\W\d_]{2}(?=\.))"
_DAY = r"(?P<day>\d{1,2})(?:st|nd|rd|th|er|o)?"
_YEAR = r"(?P<year>\d{4}|\d{2})(?: ?[^\W\d_]\.?)?"  # Polish and Russian end with a letter for `year`.
_WITH_NAME = (
    re.compile(rf"{_DAY}[-/. ]*(?:de |of |d['\u2019])?{MONTH}[-/., ]*(?:del? )?{_YEAR}"),
    re.compile(rf"{MONTH}[-/. ]+{_DAY}[-/, ]+{_YEAR}"),
    re.compile(rf"(?P<year>\d{{4}})[-/. ]*{MONTH}[-/. ]*{_DAY}\.?"),
)
_YEAR_FIRST = re.compile(
    r"x?(\d{4})[-/.年년] ?(\d{1,2})[-/.月월] ?(\d{1,2})[.日일]?z?|(\d{4})(\d{2})(\d{2})(?:\.0|t\d{4,6}z?)?"
)
_YEAR_LAST = re.compile(r"(x?)(\d{1,2})([-/.]) ?(\d{1,2})\3 ?(\d{4}|\d{2})\.?")
_SERIAL = re.compile(r"([2-7]\d{4})(?:[.,]\d+)?")  # A spreadsheet's days since 1900, for 1954 to 2119.
_SERIAL_OF_1970 = 25_569
_MILLISECONDS = re.compile(r"1\d{12}")  # since 1970, for 2001 to 2033, as ArcGIS and pandas write dates in JSON
_MILLISECONDS_A_DAY = 86_400_000
REST_OF_WEEK = DAYS_IN_WEEK - 1  # from its first day to its last
_TIME = re.compile(
    r"(?:[t ,]+|(?<=[a-z]\d{4}):)\d{1,2}:\d{2}(?::\d{2}(?:[.,]\d+)?)?(?: ?[ap]\.?m\.?)?"  # SAS puts a colon before it.
    r"(?: ?(?:z|utc|[a-z]{1,3}t)(?![a-z]))?(?: ?[-+]\d\d(?::?\d\d)?(?![-/.\d]))?"  # its zone
    r"(?:\D*$)?"  # and any last words
)
_ENGLISH_WEEKDAY = re.compile(r"\b(mon|tue|wed|thu|fri|sat|sun)(s|r|rs|day|sday|nesday|rsday|urday)?\b[.,]* *")
_WORD_THEN_DATE = re.compile(r"([^\W\d_][^\d\s.,]+)[.,]* +(\d{1,2}\D+\d.*\d.*|\d{1,2}\D+\d{4}.*)")
_RANGE_MARK = re.compile(r" (?:to|through|bis|au|al?|t/m) | ?(?:--|[-/~_\u2013\u2014]) ?")
_WEEK_NUMBER = re.compile(r"^(?:w|wk|week|semaine|semana) ?\d{1,2}[ :-]+(?=\d{4}-\d\d-\d\d)")  # before its range
_WEEK_ENDING = re.compile(r"(?:week end(?:ing|ed)|w/e):? +(.+)")
_WEEK_STARTING = re.compile(r"(?:week (?:of|starting|beginning|commencing)|w/[bc]):? +(.+)")


class Reading(NamedTuple):
    """Day numbers. Most texts mean the same whichever comes first."""

    day_first: int = NO_DATE
    month_first: int = NO_DATE


NOT_A_DAY = Reading()


def full_year(digits: str) -> int:
    """Two digits are 1969 to 2068, as in POSIX."""
    return int(digits) if len(digits) == 4 else int(digits) + (2000 if int(digits) < 69 else 1900)


def _day(year: str, month: int | str, day: str) -> int:
    try:
        return day_number(dt.date(full_year(year), int(month), int(day))) if full_year(year) in YEARS else NO_DATE
    except ValueError:
        return NO_DATE


def read_day(text: str, months: Mapping[str, int]) -> Reading:
    if match := _YEAR_LAST.fullmatch(text):
        prefixed, first, mark, second, year = match.groups()
        day_first, month_first = _day(year, second, first), _day(year, first, second)
        # With dots the day comes first, except in the names that R gives to date columns (X1.22.20).
        return Reading(day_first, day_first if mark == "." and not prefixed else month_first)
    day = NO_DATE
    if match := _YEAR_FIRST.fullmatch(text):
        day = _day(*(part for part in match.groups() if part))
    elif match := _SERIAL.fullmatch(text):
        day = int(match[1]) - _SERIAL_OF_1970
    elif _MILLISECONDS.fullmatch(text):
        whole_days, rest = divmod(int(text), _MILLISECONDS_A_DAY)
        # After noon in UTC it could be the next day's midnight further east.
        day = whole_days if rest <= _MILLISECONDS_A_DAY / 2 else NO_DATE
    elif (match := _with_name(text)) and match["month"] in months:
        day = _day(match["year"], months[match["month"]], match["day"])
    return Reading(day, day)


def _with_name(text: str) -> re.Match[str] | None:
    return next(filter(None, (form.fullmatch(text) for form in _WITH_NAME)), None)


def without_time(text: str) -> str:
    """A lower-case text without weekdays, times of day and marks for footnotes."""
    text = _ENGLISH_WEEKDAY.sub("", _TIME.sub("", text) if ":" in text else text).strip(" *†")
    match = _WORD_THEN_DATE.fullmatch(text)
    if match and (_YEAR_LAST.fullmatch(match[2]) or _with_name(match[2])) and is_weekday(match[1]):
        return match[2]
    return text


def month_words(text: str) -> set[str]:
    """The words that stand where the name of a month would."""
    if _YEAR_FIRST.fullmatch(text):
        return set()
    if match := _WEEK_ENDING.fullmatch(text) or _WEEK_STARTING.fullmatch(text):
        text = match[1]
    if match := _with_name(text):
        return {match["month"]}
    return {match["month"] for halves in _halves(text) for match in map(_with_name, halves) if match}


def _halves(text: str) -> list[tuple[str, str]]:
    """Each way to cut a text into a start and an end."""
    cuts = []
    for mark in _RANGE_MARK.finditer(text):
        start, end = text[: mark.start()], text[mark.end() :]
        if (month := re.match(MONTH, start)) and re.fullmatch(r"\d{1,2},? \d{4}", end):  # Nov 13-19, 2023
            end = f"{month[0]} {end}"
        cuts.append((start, end))
    return cuts


def _short_start(text: str, last: int) -> int:
    """A start without its year, as in `13-19 Nov 2023`, is believed if it lies six days before the end."""
    numbers = [int(number) for number in re.findall(r"\d+", text)]
    if last == NO_DATE or len(numbers) > 2:
        return NO_DATE
    first = dt.date(1970, 1, 1) + dt.timedelta(last - REST_OF_WEEK)
    return last - REST_OF_WEEK if first.day in numbers and set(numbers) <= {first.day, first.month} else NO_DATE


def read_range(text: str, months: Mapping[str, int]) -> tuple[Reading, Reading] | None:
    """The first and the last day."""
    text = _WEEK_NUMBER.sub("", text)
    if match := _WEEK_ENDING.fullmatch(text):
        last = read_day(match[1], months)
        return (_shifted(last, -REST_OF_WEEK), last) if last != NOT_A_DAY else None
    if match := _WEEK_STARTING.fullmatch(text):
        first = read_day(match[1], months)
        return (first, _shifted(first, REST_OF_WEEK)) if first != NOT_A_DAY else None
    for start, end in _halves(text):
        if (last := read_day(end, months)) != NOT_A_DAY and not _SERIAL.fullmatch(end):
            first = read_day(start, months)
            if first == NOT_A_DAY:
                first = Reading(*(_short_start(start, day) for day in last))
            if first != NOT_A_DAY:
                return first, last
    return None


def _shifted(reading: Reading, days: int) -> Reading:
    return Reading(*(day if day == NO_DATE else day + days for day in reading))


def _period_end(first: int, last: int) -> int:
    if NO_DATE in (first, last):
        return NO_DATE
    ends = [first + REST_OF_WEEK, *([int(end_of_month(first))] if month_start(month_number(first)) == first else [])]
    return next((end for end in ends if last - end in (0, 1)), NO_DATE)


def range_end(first: Reading, last: Reading) -> Reading:
    """The last day of a range that is a week or a month. Some publishers write the next one's first day as the end."""
    return Reading(*map(_period_end, first, last))
