"""Public holidays, and other days of low reporting."""

import re
from dataclasses import dataclass
from functools import lru_cache
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from upswing.data.calendar import DAYS_IN_WEEK, SATURDAY, SUNDAY, weekday
from upswing.data.dates import day_number
from upswing.support.errors import UpswingError, listing, suggestion
from upswing.support.text import fold

# For each, a country that keeps it, and its days' names there.
_WIDELY_KEPT = {
    "Christmas and New Year": ("DE", "Christmas|New Year"),
    "Easter": ("DE", "Good Friday|Easter"),
    "Lunar New Year": ("VN", "Lunar New Year"),
    "Eid al-Fitr": ("SA", "Eid al-Fitr"),
    "Eid al-Adha": ("SA", "Eid al-Adha"),
}
_LONGEST_WEEKEND = 2
_PART_OF_A_DAY = 0.5  # lost on a bridge day, or by a holiday that falls wholly on a weekend


@dataclass(frozen=True)
class Holidays:
    """What the user said of them."""

    country: str | None = None  # as `country_code` gives it
    extra: tuple[tuple[int, str], ...] = ()  # further days, counted from 1970-01-01, each with its name


def country_code(text: str) -> str:
    """`VN` or `DE-BY`, from that in any case, or from a country's three-letter code or English name."""
    from holidays import list_supported_countries
    from holidays.registry import COUNTRIES

    codes = {fold(name): names[1] for key, names in COUNTRIES.items() for name in (key, *names)}
    country, _, part = (text, "", "") if fold(text) in codes else text.replace("_", "-").partition("-")
    if fold(country) not in codes:
        raise UpswingError(
            f"--country is {text!r}. Give an ISO 3166 code, such as VN or DE-BY, or list the days with --holidays."
            + suggestion(country, (names[0] for names in COUNTRIES.values()))
        )
    code = codes[fold(country)]
    if not part:
        return code
    parts = {fold(own): own for own in list_supported_countries()[code]}
    if fold(part) not in parts:
        known = f"one of {listing(parts.values(), 60)}" if parts else "no part"
        raise UpswingError(f"--country is {text!r}, but {code} has no part {part!r}. Give {code} with {known}.")
    return f"{code}-{parts[fold(part)]}"


class Holiday(NamedTuple):
    """One year's run of days off."""

    name: str  # the same from year to year
    first: int  # its first day
    days: np.ndarray  # with its bridge days, which many take off too
    loads: np.ndarray  # [days]: how much of a working day each takes away
    is_stated: bool = True  # Otherwise it is only a candidate, which the data have to bear out.


def _public(country: str, years: range) -> tuple[dict[int, str], list[int]]:
    """The days with their English names, and the weekdays of the weekend."""
    from holidays import country_holidays

    code, _, part = country.partition("-")
    listed = country_holidays(code, part or None, years, expand=False, language="en_US")
    names = {day_number(date): re.sub(r" \(.*?\)", "", name).split("; ")[0] for date, name in listed.items()}
    return names, sorted(listed.weekend)


def _name_of(names: list[str]) -> str:
    """The one that most of the others contain, as in `Second Day of Lunar New Year`."""
    own = [name for name in names if name != "Day off"] or names
    return max(own, key=lambda name: sum(name in other for other in own))


def _span(run: np.ndarray, before: float, after: float, weekend: list[int]) -> np.ndarray:
    """With its bridge days: those up to a holiday `before` or `after` so many days, or one up to a weekend."""
    first, last = run[0], run[-1]
    if before <= DAYS_IN_WEEK:
        first -= int(before - 1) // 2
    elif after <= DAYS_IN_WEEK or weekday(first - 2) in weekend:
        first -= 1
    if after <= DAYS_IN_WEEK:
        last += int(after) // 2
    elif weekday(last + 2) in weekend:
        last += 1
    return np.arange(first, last + 1)


def _gathered(names: dict[int, str], weekend: list[int], is_stated: bool = True) -> list[Holiday]:
    days = np.array(sorted(names), np.int64)
    runs = np.split(days, np.flatnonzero(np.diff(days) > _LONGEST_WEEKEND + 1) + 1) if len(days) else []
    gaps, found = [np.inf, *(later[0] - run[-1] for run, later in pairwise(runs)), np.inf], []
    for run, before, after in zip(runs, gaps, gaps[1:], strict=False):
        span = _span(run, before, after, weekend)
        is_off, is_working = np.isin(span, run), ~np.isin(weekday(span), weekend)
        counted = is_working if (is_off & is_working).any() else is_working | is_off
        loads = counted * np.where(is_off & is_working, 1, _PART_OF_A_DAY)
        found.append(Holiday(_name_of([names[day] for day in run]), int(run[0]), span, loads, is_stated))
    return found


@lru_cache(maxsize=16)
def holidays_in(stated: Holidays, years: range) -> tuple[Holiday, ...]:
    """The country's and the user's own. Without a country, the world's most widely kept ones are candidates."""
    found, weekend = [], [SATURDAY, SUNDAY]
    if stated.country:
        names, weekend = _public(stated.country, years)
        found += _gathered(names, weekend)
    else:
        for name, (country, pattern) in _WIDELY_KEPT.items():
            names, own_weekend = _public(country, years)
            found += _gathered({day: name for day, own in names.items() if re.search(pattern, own)}, own_weekend, False)
    for name in dict.fromkeys(name for _, name in stated.extra):
        found += _gathered({day: own for day, own in stated.extra if own == name}, weekend)
    return tuple(sorted(found, key=lambda holiday: holiday.first))
