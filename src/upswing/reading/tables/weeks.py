"""Weeks given by number: their spellings, seasons, and whether they are MMWR's or ISO's."""

import re
from collections.abc import Sequence
from typing import NamedTuple

from upswing.data.calendar import LEAP_WEEK, SATURDAY, SUNDAY, WEEKDAYS, WEEKS_IN_YEAR, numbered_week_end, weeks_in_year
from upswing.reading.tables.days import NO_DATE, YEARS, full_year
from upswing.reading.tables.guesses import Guess
from upswing.support.errors import UpswingError
from upswing.support.text import fold

LAST_WEEKDAYS = {"mmwr": SATURDAY, "iso": SUNDAY}
SYSTEMS = tuple(LAST_WEEKDAYS)
# DHIS2 marks a week by its first day, as in 2024SunW1.
_LAST_BY_MARK = {f"{name[:3].lower()}w": (first - 1) % len(WEEKDAYS) for first, name in enumerate(WEEKDAYS)}
_DESCRIBED = {"mmwr": "MMWR weeks, which end on Saturday", "iso": "ISO weeks, which end on Sunday"}
_MARK = (
    r"(?P<mark>(?:mmwr|iso|epi|cdc)[-_ ]?(?:week|wk|w)?|week|wk|[kce]?w|se|sem|s|semana|semaine|settimana|woche"
    rf"|vecka|v|uke|uge|viikko|minggu|第|{'|'.join(_LAST_BY_MARK)})[-_.: ]*"
)
_SEASON = r"(?P<year>\d{4}|\d{2})[-/\u2013_](?P<next>\d{4}|\d{2})"
_NUMBER = r"(?P<number>\d{1,2})"
_SPELLINGS = [
    re.compile(spelling)
    for spelling in (
        rf"(?P<year>\d{{4}})[-/_,.年 ]*{_MARK}{_NUMBER}[周週]?",
        rf"{_MARK}{_NUMBER}(?:[-/_,. ]+| of | de )(?P<year>\d{{4}}|\d{{2}})",
        rf"{_MARK}(?P<year>\d{{4}})[-/_ ]?{_NUMBER}",
        rf"{_NUMBER}\.? ?{_MARK}(?P<year>\d{{4}})",
        rf"{_SEASON}[-/_, ]*{_MARK}{_NUMBER}",
        rf"{_MARK}{_NUMBER}[, ]+{_SEASON}",
        rf"{_SEASON} {_NUMBER}",
        rf"(?P<year>\d{{4}})[-/_ ]{_NUMBER}",
        r"(?P<year>\d{4})\.?(?P<number>\d{2})(?:\.0)?",
        rf"{_NUMBER}[-/_. ](?P<year>\d{{4}})",
    )
]
_LONE_WEEK = re.compile(rf"(?:{_MARK})?{_NUMBER}(?:\.0)?")
WEEK_HEADER = re.compile(
    r"week(?!ly)|woche$|semana(?!l)|semaine|settimana(?!l)|vecka|viikko|^(epi|iso|mmwr)?(wk|kw|se|ew|uke|uge|sem)$"
    r"|^minggu|[周週][别別次]?$"
)
# The Americas count epidemiological weeks as MMWR does; Europe's calendars count as ISO does.
_USUALLY = {
    "mmwr": re.compile(r"epi(?!sod)|cdc|^se$|^ew$"),
    "iso": re.compile(r"kw|^c?w$|woche|semaine|^s$|settimana|vecka|^v$|viikko|uke|uge"),
}
_MOST_SINCE_NEW_YEAR = 44  # weeks; after more, the gap to the year's end may be a pause in reporting
_EARLIEST_SEASON_START = 21  # Respiratory seasons end with week 20 at the earliest, and start between weeks 27 and 40.


class Week(NamedTuple):
    year: int  # of a season, the first
    number: int
    mark: str = ""  # the letters that say that it is a week, such as W or KW
    in_season: bool = False


def read_week(text: str) -> Week | None:
    """Without a mark, a text such as 2022-01 may as well be a month."""
    match = next(filter(None, (spelling.fullmatch(text) for spelling in _SPELLINGS)), None)
    if not match:
        return None
    parts = match.groupdict()
    year, number, in_season = full_year(parts["year"]), int(parts["number"]), "next" in parts
    if year not in YEARS or not 1 <= number <= LEAP_WEEK or (in_season and full_year(parts["next"]) != year + 1):
        return None
    return Week(year, number, parts.get("mark", ""), in_season)


def is_lone_week(text: str) -> bool:
    """A week without its year: `38` or `KW 38`."""
    match = _LONE_WEEK.fullmatch(text)
    return bool(match and 1 <= int(match["number"]) <= LEAP_WEEK)


def is_season(text: str) -> bool:
    match = re.fullmatch(_SEASON, text)
    return bool(match and full_year(match["next"]) == full_year(match["year"]) + 1)


def _season_start(weeks: Sequence[Week], place: str) -> int:
    """A season starts after its longest pause, or else where the rows of every season start."""
    seasons: dict[int, list[int]] = {}
    for week in weeks:
        seasons.setdefault(week.year, []).append(week.number)
    if max(week.number for week in weeks) < _EARLIEST_SEASON_START:
        return 40
    for numbers in ({week.number for week in weeks}, set(seasons[max(seasons)])):
        ordered = sorted(numbers)
        pauses = {
            after: after - before
            for before, after in zip([ordered[-1] - WEEKS_IN_YEAR, *ordered[:-1]], ordered, strict=True)
        }
        start = max(pauses, key=lambda number: pauses[number])
        if pauses[start] > 4 and start >= _EARLIEST_SEASON_START:
            return start
    starts = {max(numbers[0], numbers[-1]) for numbers in seasons.values() if len(numbers) >= WEEKS_IN_YEAR}
    if len(starts) == 1 and _EARLIEST_SEASON_START <= min(starts) < WEEKS_IN_YEAR:
        return min(starts)
    raise UpswingError(
        f"{place} has weeks within seasons, and does not show with which week a season starts. Say which, for example "
        "--season-start 40, or name a column of calendar years with --year-column."
    )


def in_calendar_years(weeks: Sequence[Week], place: str, start: int | str | None) -> tuple[list[Week], list[Guess]]:
    """The weeks of a season before its `start` belong to its second year."""
    seasonal = [week for week in weeks if week.in_season]
    if not seasonal:
        return list(weeks), []
    guesses = []
    if start is None:
        start = _season_start(seasonal, place)
        note = f"Took each season to start with week {start}; --season-start overrides this."
        guesses.append(Guess("season_start", str(start), note))
    if not is_lone_week(str(start)) or not str(start).isdigit():
        raise UpswingError(f"--season-start is {start!r}. Give the number of a week, such as 40.")
    dated = [
        week._replace(year=week.year + 1) if week.in_season and week.number < int(start) else week for week in weeks
    ]
    return dated, guesses


def across_new_year(weeks: Sequence[Week]) -> tuple[list[Week], list[Guess]]:
    """A week that straddles New Year is often written with the year of its date: 1 January 2023 as week 52 of 2023."""
    present = {(week.year, week.number) for week in weeks}
    moved: dict[tuple[int, int], int] = {}
    last_year, first_year = max(present)[0], min(present)[0]
    early = [number for year, number in present if year == last_year and number < WEEKS_IN_YEAR]
    if early and max(early) <= _MOST_SINCE_NEW_YEAR and {(last_year, 1), (last_year - 1, WEEKS_IN_YEAR - 1)} <= present:
        moved |= {
            (last_year, number): last_year - 1
            for number in (WEEKS_IN_YEAR, LEAP_WEEK)
            if (last_year, number) in present
        }
    late = [number for year, number in present if year == first_year and number > 1]
    if (
        len(late) > 3
        and len(late) == max(late) - min(late) + 1
        and min(late) > WEEKS_IN_YEAR - _MOST_SINCE_NEW_YEAR
        and max(late) >= WEEKS_IN_YEAR
    ):
        moved |= {(first_year, 1): first_year + 1} if (first_year, 1) in present else {}
    notes = [
        f"Took week {number} of {year}, far from all others, for week {number} of {right}; --keep-strays keeps it."
        for (year, number), right in moved.items()
    ]
    dated = [week._replace(year=moved.get((week.year, week.number), week.year)) for week in weeks]
    return dated, [Guess(None, None, note) for note in notes]


def _has_week_53(year: int, system: str) -> bool:
    return weeks_in_year(year, LAST_WEEKDAYS[system]) == LEAP_WEEK


def _other(system: str) -> str:
    return "iso" if system == "mmwr" else "mmwr"


def _years_with_week_53_only_in(system: str, weeks: Sequence[Week]) -> list[int]:
    years = sorted({week.year for week in weeks})
    return [year for year in years if _has_week_53(year, system) and not _has_week_53(year, _other(system))]


def _infer_system(weeks: Sequence[Week], header: str) -> tuple[str, str]:
    """The system and the reason, from the strongest evidence that there is."""
    present = {(week.year, week.number) for week in weeks}
    words = [*(fold(word) for word in re.split(r"[\W_]+", header)), *sorted({week.mark for week in weeks})]
    for system in SYSTEMS:
        for year in _years_with_week_53_only_in(system, weeks):
            if (year, LEAP_WEEK) in present:
                return system, f"only they have a week 53 in {year}"
    for system in SYSTEMS:
        if any(word.startswith(system) and not word.startswith("isol") for word in words):
            return system, "the file says so"
    for system in SYSTEMS:
        for year in _years_with_week_53_only_in(system, weeks):
            if {(year, WEEKS_IN_YEAR - 1), (year, WEEKS_IN_YEAR), (year + 1, 1), (year + 1, 2)} <= present:
                return _other(system), f"{year} has no week 53"
    for word in words:
        for system, usual in _USUALLY.items():
            if usual.search(word):
                return system, f"that is usual with {word.upper() if len(word) < 3 else word!r}"
    return "mmwr", "nothing in the file says which"


def week_ends(weeks: Sequence[Week], place: str, header: str, system: str | None) -> tuple[list[int], list[Guess]]:
    """The day number of each week's last day; NO_DATE for a week 53 that the year lacks."""
    guesses, unstated = [], [week for week in weeks if week.mark not in _LAST_BY_MARK]
    if system is None:
        system, reason = _infer_system(unstated, header)
        note = f"Took the weeks as {_DESCRIBED[system]} ({reason}); --week-system overrides this."
        guesses += [Guess("week_system", system, note)] if unstated else []
    for year in _years_with_week_53_only_in(_other(system), [week for week in unstated if week.number == LEAP_WEEK]):
        raise UpswingError(
            f"{place} has week 53 of {year}, which {system.upper()} weeks do not have. Correct it, or give "
            f"--week-system {_other(system)}."
        )
    last_weekdays = [_LAST_BY_MARK.get(week.mark, LAST_WEEKDAYS[system]) for week in weeks]
    days = [
        int(numbered_week_end(week.year, week.number, last))
        if week.number < LEAP_WEEK or weeks_in_year(week.year, last) == LEAP_WEEK
        else NO_DATE
        for week, last in zip(weeks, last_weekdays, strict=True)
    ]
    return days, guesses
