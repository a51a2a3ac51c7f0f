"""The dates of the panel: their spacing, their ends, and which day of a week stands for it."""

import re
from dataclasses import replace
from typing import NamedTuple, NoReturn

import numpy as np
import polars as pl

from upswing.data import calendar
from upswing.data.dates import date_index
from upswing.reading import limits
from upswing.reading.panels.layouts import TRIANGLE
from upswing.reading.panels.ledger import Ledger
from upswing.reading.panels.records import Records
from upswing.reading.panels.strays import most_misplaced, stray_days, swapped_days, usual_weekday
from upswing.reading.tables.long_arrays import tally
from upswing.reading.vocabulary import words
from upswing.support.errors import UpswingError, listing, plural

_YEARS_APART = 3 * 366
_FEWEST_SWAPPED = 3  # dates; fewer may fit by chance
_FEWEST_DATES = 4  # to tell the spacing from the past alone
_WEEKDAYS = ("Thursday", "Friday", "Saturday", "Sunday", "Monday", "Tuesday", "Wednesday")  # from 1970-01-01
_START = re.compile(r"start|begin|commenc|debut|inicio|inizio|anfang|\b(ini|from|wc|w c|week of|monday)\b")
_END = re.compile(r"weekend|\b(end|ending|ended|ende|fin|fine|we|w e)\b")
_WEEK = re.compile(r"week|woche|semana|semaine|settimana|vecka")


class TooEarlyError(UpswingError):
    """The as-of date lies before the data."""


class Calendar(NamedTuple):
    days: np.ndarray
    step: int

    def position(self, days: np.ndarray) -> np.ndarray:
        return (days - int(self.days[0])) // self.step


def iso(day: int) -> str:
    return str(np.datetime64(int(day), "D"))


def _rows_by_day(parts: list[Records]) -> tuple[np.ndarray, int]:
    first, last = min(int(part.day.min()) for part in parts), max(int(part.day.max()) for part in parts)
    return np.sum([tally(part.day, first, last) for part in parts], axis=0), first


def _fail_on(parts: list[Records], day: int, problem: str) -> NoReturn:
    """At the first row with that date."""
    part = next(part for part in parts if (part.day == day).any())
    part.table.fail(int(part.row[(part.day == day).argmax()]), problem)


def _refuse_swapped(parts: list[Records], days: np.ndarray) -> None:
    if len(swapped := swapped_days(days)) >= _FEWEST_SWAPPED:
        _fail_on(
            parts,
            swapped[0],
            f"{listing(map(iso, swapped), 3)} would lie among the other dates with day and month exchanged, as happens "
            "when a spreadsheet opens a file from another country. Export it again with dates as YYYY-MM-DD, or give "
            "--keep-strays if they are right.",
        )


def _without_strays(parts: list[Records], ledger: Ledger) -> list[Records]:
    rows, first = _rows_by_day(parts)
    _refuse_swapped(parts, first + np.flatnonzero(rows))
    stray, kept = stray_days(rows), []
    if not stray.any():
        return parts
    for part in parts:
        # Other strata may vouch for a date that is a lone one in this.
        vouched = (part.day >= part.span.first) & (part.day <= part.span.last) & part.span.of_all_strata
        if (far := stray[part.day - first] & ~vouched).any():
            dates = listing(map(iso, np.unique(part.day[far])), 3)
            part = part.without(far, f"dated {dates}, far from the others ({part.lines(far)}) (--keep-strays)", ledger)
        kept.append(part)
    return kept


def _refuse_years_apart(parts: list[Records], days: np.ndarray) -> None:
    """In a table too small to say that the one date is the mistake."""
    gaps = np.diff(days)
    if len(gaps) and gaps.max() > _YEARS_APART:
        before = int(gaps.argmax()) + 1
        stray = days[before - 1] if before <= len(days) - before else days[before]
        if min(before, len(days) - before) <= 3:
            problem = f"the date {iso(stray)} lies years from all the others. Correct its year, or give --keep-strays."
            _fail_on(parts, stray, problem)


def _shares_its_week(part: Records, nearest: np.ndarray) -> np.ndarray:
    """Whether another date of the same area has the same nearest usual weekday."""
    rows = pl.DataFrame({"entry": part.entry, "week": nearest, "day": part.day})
    return rows.select(pl.col("day").n_unique().over("entry", "week") > 1).to_series().to_numpy()


def _on_the_beat(parts: list[Records], weekday: int, ledger: Ledger) -> list[Records]:
    """A few rows on another weekday do not make a weekly table daily."""
    nearest = [part.day + (weekday - part.day + 3) % 7 - 3 for part in parts]
    crowded = [(own != part.day) & _shares_its_week(part, own) for part, own in zip(parts, nearest, strict=True)]
    if sum(own.sum() for own in crowded) > most_misplaced(sum(map(len, parts))):
        return parts
    moved = []
    for part, days, extra in zip(parts, nearest, crowded, strict=True):
        extra &= not part.lists_cases
        if (off := (days != part.day) & ~extra).any():
            dates = listing(map(iso, np.unique(part.day[off])), 3)
            ledger.assume(
                f"the data are weekly, so {plural(int(off.sum()), 'row')} dated {dates} "
                f"({part.lines(off)}) went to the nearest {_WEEKDAYS[weekday]} (--keep-strays)"
            )
        why = f"not on a {_WEEKDAYS[weekday]}, in weeks that have one ({part.lines(extra)}) (--keep-strays)"
        moved.append(replace(part, day=days).without(extra, why, ledger))
    return moved


def _week_dates(part: Records, ledger: Ledger) -> str:
    """Whether the dates of a weekly table start or end their weeks."""
    header, weekday = part.layout.roles.get("date", ""), _WEEKDAYS[part.day[0] % 7]
    if stated := ledger.plan.week_dates or part.layout.published.defaults.week_dates:
        return stated
    text = words(header)
    starts_usually = "Sunday" if re.search("mmwr|epi", text) else "Monday"
    if _END.search(text):
        return "end"
    if _START.search(text) or (_WEEK.search(text) and weekday == starts_usually):
        ledger.assume(f"the {weekday}s in {header!r} start their weeks, which are dated 6 days on (--week-dates)")
        return "start"
    ledger.assume(f"each {weekday} is the last day of its week (--week-dates)", routine=weekday != "Monday")
    return "end"


def _dated_by_week_end(part: Records, ledger: Ledger) -> Records:
    if part.week_ends:
        return part
    week_dates = _week_dates(part, ledger)
    ledger.settle(week_dates=week_dates)
    if week_dates == "end":
        return part
    span, known = part.span._replace(first=part.span.first + 6, last=part.span.last + 6), part.known
    # Weeks of report are written as the weeks of onset are. A release's own date is a day.
    in_weeks = (
        part.lists_cases or part.layout.shape == TRIANGLE or _WEEK.search(words(part.layout.roles.get("version", "")))
    )
    if known is not None and in_weeks and not ((known - part.day) % 7).any():
        span, known = span._replace(first_known=span.first_known + 6, last_known=span.last_known + 6), known + 6
    return replace(part, day=part.day + 6, known=known, span=span)


def _step(parts: list[Records], source: str, ledger: Ledger) -> int:
    rows, first = _rows_by_day(parts)
    days = first + np.flatnonzero(rows)
    gaps = np.diff(days)
    if not ledger.plan.keep_strays and not parts[0].span.of_all_strata:
        _refuse_years_apart(parts, days)
    if len(gaps) > 1 and gaps.min() >= 28 and not parts[0].lists_cases:
        raise UpswingError(f"The dates in {source} are monthly or further apart. Upswing needs daily or weekly counts.")
    if (gaps % 7).any() or (parts[0].lists_cases and parts[0].span.of_all_strata and not parts[0].span.weekly):
        return 1
    if len(days) >= _FEWEST_DATES or all(part.week_ends or part.layout.published.weekly for part in parts):
        return 7
    spans = [part.span for part in parts if part.span.first < part.span.last]
    return 7 if all(span.weekly for span in spans) and (spans or len(gaps)) else 1


def refuse_as_of(first: int, last: int, step: int, as_of: int) -> None:
    """If it lies outside the data."""
    try:
        date_index(calendar.Calendar(calendar.Period.of_step(step), first, (last - first) // step + 1), iso(as_of))
    except UpswingError as error:
        raise TooEarlyError(*error.args) if as_of < first else error from None


def settle_calendar(
    parts: list[Records], source: str, ledger: Ledger, as_of: int | None
) -> tuple[list[Records], Calendar]:
    """And the records that lie on it."""
    if not ledger.plan.keep_strays:
        parts = [part for part in _without_strays(parts, ledger) if len(part)]
        rows, first = _rows_by_day(parts)
        weekday = usual_weekday(rows, first)
        if weekday is not None and ((first + np.flatnonzero(rows)) % 7 != weekday).any():
            parts = [part for part in _on_the_beat(parts, weekday, ledger) if len(part)]
    step = _step(parts, source, ledger)
    if step == 7:
        parts = [_dated_by_week_end(part, ledger) for part in parts]
        if len({int(part.day[0]) % 7 for part in parts}) > 1:
            raise UpswingError(
                f"The weeks in {source} end on different weekdays. Give --week-dates, or read them apart."
            )
    # A file of deaths may run on after the file of cases, whose silence would then look like a decline.
    leading = [part for part in parts if "cases" in part.counts] or parts
    first, last = min(int(part.day.min()) for part in parts), max(int(part.day.max()) for part in leading)
    if as_of is not None and parts[0].known is None:
        refuse_as_of(first, max(last, *(part.span.last for part in leading)), step, as_of)
        last = as_of
    elif parts[0].known is None and parts[0].span.of_all_strata:
        last = max(last, parts[0].span.last)
    limits.check_limit(source, (last - first) // step + 1, limits.DATES, "dates", "Look for a mistyped year.")
    days = np.arange(first, last + 1, step)
    within = [part.only(part.day <= days[-1]) for part in parts]
    return [part.with_used_entries() for part in within if len(part)], Calendar(days, step)
