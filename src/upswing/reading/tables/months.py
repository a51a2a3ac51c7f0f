"""Months by name or by number, in the Gregorian calendar or the Ethiopian."""

import re
from collections.abc import Sequence

import numpy as np

from upswing.data.calendar import ETHIOPIAN, GREGORIAN, MONTHS_IN_YEAR, month_end
from upswing.reading.tables.days import MONTH, NO_DATE, YEARS, full_year
from upswing.reading.tables.guesses import Guess
from upswing.reading.tables.month_names import ethiopian_month, is_month, month_numbers
from upswing.support.errors import UpswingError

MONTH_HEADER = re.compile(
    r"month(?!ly)|monat$|maand$|^(mes|mese|mois|mnth|manad|maned|miesiac|mesic|luna|ay|bulan|thang|mwezi|месяц)$"
    r"|^(an+i?omes|yyyymm|ym)$|月份?$|월$"
)
_NUMBER = r"(?:m|month ?|th[aá]ng ?)?(?P<month>\d{1,2})(?:\.0|[月월])?"
_SPELLINGS = [
    re.compile(spelling)
    for spelling in (
        rf"{MONTH}[-/.,'_ ]*(?:del? )?(?P<year>\d{{4}})",
        rf"{MONTH}\.?[-/'](?P<year>\d\d)",
        rf"(?P<year>\d{{4}})[-/._ ]*{MONTH}\.?",
        r"(?P<year>\d{4})(?:[- ]?m|[年년] ?)(?P<month>\d{1,2})[月월]?",
        r"(?:month|th[aá]ng) ?(?P<month>\d{1,2})(?:[-/, ]+| năm )(?P<year>\d{4})",
    )
]
Month = tuple[str, str]  # the year and the month, as written


def _is_name(word: str) -> bool:
    return is_month(word) or ethiopian_month(word) is not None


def read_month(text: str) -> Month | None:
    """Of a text that can be nothing else. 2024-08 may as well be a week."""
    match = next(filter(None, (spelling.fullmatch(text) for spelling in _SPELLINGS)), None)
    if match and full_year(match["year"]) in YEARS and (match["month"].isdigit() or _is_name(match["month"])):
        return match["year"], match["month"]
    return None


def is_month_name(text: str) -> bool:
    return bool(re.fullmatch(r"[^\W\d_]{2,}\.?", text)) and _is_name(text.rstrip("."))


def with_year(year: str, text: str) -> str | None:
    """A lone month, such as `8` or `août`, as a text that `read_month` reads. None if it is no lone month."""
    if match := re.fullmatch(_NUMBER, text):
        return f"{year}m{match['month']}"
    return f"{text} {year}" if is_month_name(text) else None


def _system(names: set[str], place: str, given: str | None) -> tuple[str, list[Guess]]:
    if not names:
        return given or GREGORIAN, []
    system = ETHIOPIAN if all(map(ethiopian_month, names)) else GREGORIAN
    if given not in (None, system):
        raise UpswingError(f"{place} has {min(names)!r}, a month of the {system.title()} calendar. Drop --calendar.")
    note = "The months are Ethiopian, by their names. Each is dated by its last day in the Gregorian calendar."
    return system, [Guess("calendar", system, note)] if system == ETHIOPIAN and not given else []


def month_ends(months: Sequence[Month], place: str, system: str | None) -> tuple[np.ndarray, str, list[Guess]]:
    """The day number of each month's last day, or NO_DATE; and the calendar that they are of."""
    names = {month for _, month in months if not month.isdigit()}
    system, guesses = _system(names, place, system)
    named = {name: ethiopian_month(name) or 0 for name in names} if system == ETHIOPIAN else month_numbers(names, place)
    in_year = np.array([int(month) if month.isdigit() else named.get(month, 0) for _, month in months])
    numbers = MONTHS_IN_YEAR * np.array([full_year(year) for year, _ in months]) + in_year - 1
    if all(len(year) == 2 for year, _ in months) and np.ptp(numbers) > 3 * len(months):
        raise UpswingError(
            f"{place} has {'-'.join(months[0][::-1])!r} and the like, which seem to be days without a year. Write them "
            "as YYYY-MM-DD, or months as YYYY-MM."
        )
    return np.where((in_year >= 1) & (in_year <= MONTHS_IN_YEAR), month_end(numbers, system), NO_DATE), system, guesses
