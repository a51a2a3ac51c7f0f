"""Weeks given by number: their spellings, seasons, and whether they are MMWR's or ISO's."""

import re
from collections.abc import Sequence
from typing import NamedTuple

import epiweeks

from upswing.data.dates import day_number
from upswing.reading.tables.days import NO_DATE, YEARS, full_year
from upswing.reading.tables.guesses import Guess
from upswing.support.errors import UpswingError
from upswing.support.text import fold

SYSTEMS = ("mmwr", "iso")
_DESCRIBED = {"mmwr": "MMWR weeks, which end on Saturday", "iso": "ISO weeks, which end on Sunday"}
_MARK = (
    r"(?P<mark>(?:mmwr|iso|epi|cdc)[-_ ]?(?:week|wk|w)?|week|wk|[kce]?w|se|sem|s|semana|semaine|settimana|woche"
    r"|vecka|v|uke|uge|viikko|第)[-_.: ]*"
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
)
# The Americas count epidemiological weeks as MMWR does; Europe's calendars count as ISO does.
_USUALLY = {
    "mmwr": re.compile(r"epi(?!sod)|cdc|^se$|^ew$"),
    "iso": re.compile(r"kw|^c?w$|woche|semaine|^s$|settimana|vecka|^v$|viikko|uke|uge"),
}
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
    if year not in YEARS or not 1 <= number <= 53 or (in_season and full_year(parts["next"]) != year + 1):
        return None
    return Week(year, number, parts.get("mark", ""), in_season)


def is_lone_week(text: str) -> bool:
    """A week without its year: `38` or `KW 38`."""
    match = _LONE_WEEK.fullmatch(text)
    return bool(match and 1 <= int(match["number"]) <= 53)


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
            after: after - before for before, after in zip([ordered[-1] - 52, *ordered[:-1]], ordered, strict=True)
        }
        start = max(pauses, key=lambda number: pauses[number])
        if pauses[start] > 4 and start >= _EARLIEST_SEASON_START:
            return start
    starts = {max(numbers[0], numbers[-1]) for numbers in seasons.values() if len(numbers) >= 52}
    if len(starts) == 1 and _EARLIEST_SEASON_START <= min(starts) < 52:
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


def _has_week_53(year: int, system: str) -> bool:
    return epiweeks.Year(year, _library_name(system)).totalweeks() == 53


def _library_name(system: str) -> str:
    return "cdc" if system == "mmwr" else "iso"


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
            if (year, 53) in present:
                return system, f"only they have a week 53 in {year}"
    for system in SYSTEMS:
        if any(word.startswith(system) and not word.startswith("isol") for word in words):
            return system, "the file says so"
    for system in SYSTEMS:
        for year in _years_with_week_53_only_in(system, weeks):
            if {(year, 51), (year, 52), (year + 1, 1), (year + 1, 2)} <= present:
                return _other(system), f"{year} has no week 53"
    for word in words:
        for system, usual in _USUALLY.items():
            if usual.search(word):
                return system, f"that is usual with {word.upper() if len(word) < 3 else word!r}"
    return "mmwr", "nothing in the file says which"


def week_ends(weeks: Sequence[Week], place: str, header: str, system: str | None) -> tuple[list[int], list[Guess]]:
    """The day number of each week's last day; NO_DATE for a week 53 that the year lacks."""
    guesses = []
    if system is None:
        system, reason = _infer_system(weeks, header)
        note = f"Took the weeks as {_DESCRIBED[system]} ({reason}); --week-system overrides this."
        guesses.append(Guess("week_system", system, note))
    for year in _years_with_week_53_only_in(_other(system), [week for week in weeks if week.number == 53]):
        raise UpswingError(
            f"{place} has week 53 of {year}, which {system.upper()} weeks do not have. Correct it, or give "
            f"--week-system {_other(system)}."
        )
    days = [
        day_number(epiweeks.Week(week.year, week.number, _library_name(system)).enddate())
        if week.number < 53 or _has_week_53(week.year, system)
        else NO_DATE
        for week in weeks
    ]
    return days, guesses
