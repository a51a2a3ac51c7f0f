"""The cells of a column as dates. What one cell leaves open is settled over all of them together."""

import re
import unicodedata
from collections import Counter
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from upswing.data.calendar import ETHIOPIAN, GREGORIAN, MONTHS_IN_YEAR, Period
from upswing.reading.advice import either
from upswing.reading.tables import coarse
from upswing.reading.tables.days import NO_DATE, NOT_A_DAY, month_words, range_end, read_day, read_range, without_time
from upswing.reading.tables.guesses import Guess, check_choice
from upswing.reading.tables.long_arrays import gathered, looked_up
from upswing.reading.tables.marks import is_missing
from upswing.reading.tables.month_names import is_month, month_numbers
from upswing.reading.tables.months import MONTH_HEADER, Month, month_ends, read_month
from upswing.reading.tables.spacing import monthly_system
from upswing.reading.tables.table import RawTable, distinct, tidy_text
from upswing.reading.tables.weeks import (
    SYSTEMS,
    WEEK_HEADER,
    Week,
    across_new_year,
    in_calendar_years,
    is_season,
    read_week,
    week_ends,
)
from upswing.support.errors import UpswingError
from upswing.support.text import fold

ORDERS = ("dmy", "mdy")
_LONGEST_DATE = 80  # characters; a range with names and times fits
_MOST_DISTINCT = 20_000  # More values than there can be dates: they differ by their times of day.


class Dates(NamedTuple):
    days: np.ndarray  # day numbers, or NO_DATE
    blank: np.ndarray  # mask: the cell is empty, or says that the date is not known
    unreadable: np.ndarray  # mask: it holds some other text
    period: Period | None  # the whole weeks or months that the cells name, of which `days` are the last days
    guesses: tuple[Guess, ...]
    system: str = GREGORIAN  # of the months

    def take(self, numbers: np.ndarray) -> "Dates":
        days, blank, unreadable = (looked_up(values, numbers) for values in (self.days, self.blank, self.unreadable))
        return self._replace(days=days, blank=blank, unreadable=unreadable)


def plain(text: str | None) -> str:
    """The form in which a cell is matched: lower case, ordinary digits and spaces, and no time of day."""
    return without_time(" ".join(unicodedata.normalize("NFKC", (text or "")[:_LONGEST_DATE]).lower().split()))


def _names_days(text: str) -> bool:
    months = dict.fromkeys(filter(is_month, month_words(text)), 1)  # Which month does not matter here.
    if read_day(text, months) != NOT_A_DAY or read_range(text, months):
        return True
    return bool(months) and read_range(text, month_numbers(months, "")) is not None


def names_period(text: str) -> bool:
    """Anything from a week to half a year."""
    return bool(read_week(text) or read_month(text)) or coarse.coarse_period(text) not in (None, "yearly")


def is_period(text: str) -> bool:
    """One that could not also be a code, a quantity or a season."""
    return not is_season(text) and not re.fullmatch(r"[\d.]+", text) and names_period(text)


def is_date(text: str | None) -> bool:
    """Whether a header could be a date. Quarters count, so that a table of them is refused for the right reason."""
    text = plain(text)
    return _names_days(text) or names_period(text)


def is_written_date(text: str | None) -> bool:
    """A day or a week that could not also be an area's code, a quantity or a season."""
    text = plain(text)
    if re.fullmatch(r"\d+([.,]\d+)?", text):
        return False
    return _names_days(text) or bool((week := read_week(text)) and week.mark)


def _infer_order(texts: Sequence[str], day_first: np.ndarray, month_first: np.ndarray, place: str) -> Guess:
    differing = np.flatnonzero(day_first != month_first)
    only_day_first = differing[month_first[differing] == NO_DATE]
    only_month_first = differing[day_first[differing] == NO_DATE]
    if len(only_day_first) and len(only_month_first):
        raise UpswingError(
            f"{place} has both {texts[only_day_first[0]]!r} (day first) and {texts[only_month_first[0]]!r} "
            "(month first). Write all dates one way, best as YYYY-MM-DD."
        )
    if not len(only_day_first) and not len(only_month_first):
        for order, days in zip(ORDERS, (day_first, month_first), strict=True):
            # The other way, they would be the first days of January in one year after another.
            if len(days := np.unique(days[days != NO_DATE])) > MONTHS_IN_YEAR and monthly_system(days, of_events=True):
                return Guess("date_order", order)
        raise either(
            f"{place} has dates such as {texts[differing[0]]!r}, which could have the day or the month first. "
            "Say which with --date-order dmy or --date-order mdy.",
            "date_order",
            ORDERS,
        )
    order, first, proof = ("dmy", "day", only_day_first) if len(only_day_first) else ("mdy", "month", only_month_first)
    note = f"Took the {first} to come first in dates, as in {texts[proof[0]]}; --date-order overrides this."
    return Guess("date_order", order, note)


def _days_and_ranges(texts: Sequence[str], place: str, order: str | None) -> tuple[np.ndarray, np.ndarray, list[Guess]]:
    """The day of each text, and the step of those that are ranges of a week or a month, which have their last day."""
    months = month_numbers({word for text in texts for word in month_words(text)}, place)
    readings = [read_day(text, months) for text in texts]
    steps = np.zeros(len(texts), int)
    for number, text in enumerate(texts):
        if readings[number] == NOT_A_DAY and (ends := read_range(text, months)):
            readings[number] = range_end(*ends)
            lengths = [last - first + 1 for first, last in zip(ends[0], readings[number], strict=True)]
            steps[number] = (Period.WEEK if Period.WEEK.step in lengths else Period.MONTH).step
    day_first, month_first = np.array(readings, np.int32).reshape(-1, 2).T
    guesses = []
    if order is None and (day_first != month_first).any():
        guesses.append(_infer_order(texts, day_first, month_first, place))
        order = str(guesses[0].value)
    return (month_first if order == "mdy" else day_first), steps, guesses


def _marked_weeks(texts: Sequence[str], days: np.ndarray) -> dict[int, Week]:
    weeks = {number: read_week(texts[number]) for number in np.flatnonzero(days == NO_DATE).tolist()}
    return {number: week for number, week in weeks.items() if week and week.mark}


def _named_months(texts: Sequence[str], days: np.ndarray) -> dict[int, Month]:
    """A few among full dates are slips."""
    months = {
        number: month for number in np.flatnonzero(days == NO_DATE).tolist() if (month := read_month(texts[number]))
    }
    return months if len(months) > np.count_nonzero(days != NO_DATE) else {}


def _bare_numbers(texts: Sequence[str], days: np.ndarray) -> dict[int, Week]:
    """Texts such as 202508 and 2025-08, which are weeks or months. A few among full dates are slips."""
    found = {number: read_week(texts[number]) for number in np.flatnonzero(days == NO_DATE).tolist()}
    bare = {number: week for number, week in found.items() if week and not week.mark}
    return bare if len(bare) > np.count_nonzero(days != NO_DATE) else {}


def _stated_period(header: str, week_system: str | None, calendar: str | None) -> Period | None:
    """What numbers such as 202508 are, by the header or the options."""
    words = [fold(word) for word in re.split(r"[\W_]+", header)]
    if any(map(WEEK_HEADER.search, words)):
        return Period.WEEK
    if any(map(MONTH_HEADER.search, words)) or calendar == ETHIOPIAN:
        return Period.MONTH
    return Period.WEEK if week_system else None


def _weeks_and_months(
    texts: Sequence[str], days: np.ndarray, place: str, stated: Period | None
) -> tuple[dict[int, Week], dict[int, Month], list[Guess]]:
    """By the number of the text."""
    weeks, months, bare = _marked_weeks(texts, days), _named_months(texts, days), _bare_numbers(texts, days)
    if stated is not Period.WEEK and coarse.are_semesters(list(weeks.values())):
        coarse.refuse(place, "half-yearly", texts[min(weeks)])
    if bare and not stated and all(is_season(texts[number]) for number in bare):
        coarse.refuse(place, "yearly", texts[min(bare)])
    if not bare or stated is Period.WEEK or not (stated or coarse.are_months(list(bare.values()))):
        return dict(sorted((weeks | bare).items())), months, []
    guesses = []
    if not stated and len({own.year for own in bare.values()}) == 1:
        note = f"Took {texts[min(bare)]} and the like for months; if they are weeks, give --week-system mmwr or iso."
        guesses.append(Guess("calendar", GREGORIAN, note))
    return weeks, months | {number: (str(own.year), str(own.number)) for number, own in bare.items()}, guesses


def _refuse_long_periods(texts: Sequence[str], place: str, dated: int) -> None:
    months = month_numbers({word for text in texts for word in month_words(text)}, place)
    periods = {}
    for text in texts:
        if ends := read_range(text, months):
            lengths = (coarse.period_of_length(last - first + 1) for first, last in zip(*ends, strict=True))
            periods[text] = next(filter(None, lengths), None)
        else:
            periods[text] = coarse.coarse_period(text)
    for period, times in Counter(filter(None, periods.values())).most_common(1):
        if times > dated:
            coarse.refuse(place, period, next(text for text in texts if periods[text] == period))


def settle_dates(
    texts: Sequence[str | None],
    place: str,
    header: str = "",
    *,
    date_order: str | None = None,
    week_system: str | None = None,
    season_start: int | str | None = None,
    calendar: str | None = None,
    keep_strays: bool | None = None,
) -> Dates:
    """The dates of a table of counts. `place` starts a message, and the column's `header` may tell of its periods."""
    check_choice("--date-order", date_order, ORDERS)
    check_choice("--week-system", week_system, SYSTEMS)
    values, numbers = _plain_values(texts)
    days, steps, guesses = _days_and_ranges(values, place, date_order)
    weeks, months, doubts = _weeks_and_months(values, days, place, _stated_period(header, week_system, calendar))
    blank, system = np.array([is_missing(value) or not value.strip("0-/. ") for value in values], bool), GREGORIAN
    if weeks:
        dated_weeks, season_guesses = in_calendar_years(list(weeks.values()), place, season_start)
        dated_weeks, moves = (dated_weeks, []) if keep_strays else across_new_year(dated_weeks)
        days[list(weeks)], system_guesses = week_ends(dated_weeks, place, header, week_system)
        steps[list(weeks)] = Period.WEEK.step
        guesses += season_guesses + moves + system_guesses
    if months:
        days[list(months)], system, calendar_guesses = month_ends(list(months.values()), place, calendar)
        steps[list(months)] = Period.MONTH.step
        guesses += calendar_guesses
        if system == ETHIOPIAN:  # Its few last days are no month, and no mistake.
            blank[list(months)] = days[list(months)] == NO_DATE
    dated = days != NO_DATE
    _refuse_long_periods([values[number] for number in np.flatnonzero(~dated)], place, dated.sum())
    named = set(steps[dated].tolist())
    if {Period.WEEK.step, Period.MONTH.step} <= named:
        week, month = (values[np.argmax(dated & (steps == own.step))] for own in (Period.WEEK, Period.MONTH))
        raise UpswingError(f"{place} has both weeks ({week!r}) and months ({month!r}). Keep the rows of one kind.")
    period = Period.of_step(named.pop()) if len(named) == 1 and 0 not in named else None
    return Dates(days, blank, ~dated & ~blank, period, (*guesses, *(() if calendar else doubts)), system).take(numbers)


def _plain_values(texts: Sequence[str | None]) -> tuple[list[str], np.ndarray]:
    """The distinct plain forms in their order, and each text's number among them."""
    forms = {text: plain(text) for text in dict.fromkeys(texts)}
    numbers = {form: number for number, form in enumerate(dict.fromkeys(forms.values()))}
    return list(numbers), np.array([numbers[forms[text]] for text in texts], np.int32)


def parse_dates(texts: Sequence[str | None], place: str, order: str | None = None) -> np.ndarray:
    """Day numbers, or NO_DATE, for a column that may hold other things too. A week must be marked as one."""
    check_choice("--date-order", order, ORDERS)
    values, numbers = _plain_values(texts)
    days, _, _ = _days_and_ranges(values, place, order)
    if weeks := {number: week for number, week in _marked_weeks(values, days).items() if not week.in_season}:
        days[list(weeks)], _ = week_ends(list(weeks.values()), place, "", None)
    if months := _named_months(values, days):
        days[list(months)], _, _ = month_ends(list(months.values()), place, None)
    return days[numbers]


def distinct_texts(table: RawTable, column: str) -> tuple[list[str | None], np.ndarray]:
    """The values in a column of dates, and each row's number among them."""
    cells = table.frame[column]
    numbers, first_rows = distinct(cells)
    if len(first_rows) > _MOST_DISTINCT:
        cells = tidy_text(cells).str.replace(r"[T ]\d{1,2}:\d{2}.*$", "")
        numbers, first_rows = distinct(cells)
    return tidy_text(gathered(cells, first_rows)).to_list(), numbers


def column_days(table: RawTable, column: str, order: str | None = None) -> np.ndarray:
    """The day number of each row, or NO_DATE."""
    texts, numbers = distinct_texts(table, column)
    return parse_dates(texts, f"{table.source}, column {column!r},", order)[numbers]


def require_dates(table: RawTable, column: str, missing: np.ndarray) -> None:
    """Stop at the first row that is `missing` its date."""
    if missing.any():
        row = int(missing.argmax())
        cell = tidy_text(table.frame[column].slice(row, 1))[0] or ""
        table.fail(row, f"{cell[:60]!r} in column {column!r} is not a date from 1850 to 2150. Write it as YYYY-MM-DD.")
