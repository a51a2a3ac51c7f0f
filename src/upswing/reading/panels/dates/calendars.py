"""The dates of the panel: their period and their ends."""

from dataclasses import replace
from math import ceil
from typing import NoReturn

import numpy as np

from upswing.data.calendar import (
    DAYS_IN_YEAR,
    Calendar,
    Period,
    end_of_month,
    weekday,
)
from upswing.data.dates import date_index
from upswing.reading import limits
from upswing.reading.ledger import Ledger
from upswing.reading.panels.dates.strays import stray_days, swapped_days, usual_weekday
from upswing.reading.panels.dates.weekdays import dated_by_week_end, on_usual_weekday
from upswing.reading.panels.rows.records import Records
from upswing.reading.tables.coarse import FORTNIGHTLY
from upswing.reading.tables.long_arrays import looked_up
from upswing.reading.tables.spacing import SHORTEST_MONTH, longer_period, whole_weeks
from upswing.support.errors import UpswingError, listing

_YEARS_APART = 3 * ceil(DAYS_IN_YEAR)
_FEWEST_SWAPPED = 3  # dates; fewer may fit by chance
_FEWEST_DATES = 4  # to tell the spacing from the past alone


class TooEarlyError(UpswingError):
    """The as-of date lies before the data."""


def positions(calendar: Calendar, days: np.ndarray) -> np.ndarray:
    """Of the periods that have ended by each day. Records are many and days few, so by a table of days."""
    first = int(days.min(initial=calendar.first))
    table = calendar.ended_by(np.arange(first, days.max(initial=first) + 1)).astype(np.int32)
    return looked_up(table, days, first)


def iso(day: int) -> str:
    return str(np.datetime64(int(day), "D"))


def _rows_by_day(parts: list[Records]) -> tuple[np.ndarray, int]:
    tallies = [part.rows_by_day for part in parts]
    first, end = min(start for _, start in tallies), max(start + len(rows) for rows, start in tallies)
    return np.sum([np.pad(rows, (start - first, end - start - len(rows))) for rows, start in tallies], axis=0), first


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
            part = part.without(
                far, f"dated {dates}, far from the others ({part.lines(far)}) (--keep-strays)", ledger, topic="strays"
            )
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


def _period(parts: list[Records], days: np.ndarray) -> Period:
    """Of data that are not monthly."""
    gaps, span = np.diff(days), parts[0].span
    if not whole_weeks(gaps) or (parts[0].lists_cases and span.of_all_strata and span.period is Period.DAY):
        return Period.DAY
    if len(days) >= _FEWEST_DATES or all(part.named or part.layout.published.weekly for part in parts):
        return Period.WEEK
    spans = [part.span for part in parts if part.span.first < part.span.last]
    return Period.WEEK if all(own.period is Period.WEEK for own in spans) and (spans or len(gaps)) else Period.DAY


def _distinct_days(parts: list[Records]) -> np.ndarray:
    rows, first = _rows_by_day(parts)
    return first + np.flatnonzero(rows)


def _refuse_longer_periods(part: Records, days: np.ndarray, period: Period, source: str, ledger: Ledger) -> None:
    """Samples may be taken at any interval, and so may cases occur."""
    if part.lists_cases or part.span.of_all_strata:
        return
    longer = longer_period(days, period, part.span.system) if part.adds_up or period is Period.MONTH else None
    if not longer and period is not Period.MONTH and len(days) > 2 and np.diff(days).min() >= SHORTEST_MONTH:
        longer = "four weeks or more apart, but not monthly"
    if longer == FORTNIGHTLY:
        ledger.warn(
            f"The dates in {source} are fortnightly, and the {period}s between them are taken as unreported. Running "
            f"totals are read rightly so, but each new count is taken for that of one {period}, and so levels, "
            "alarms and forecasts can be far off. Give running totals if you have them."
        )
    elif longer:
        raise UpswingError(
            f"The dates in {source} ({listing(map(iso, days), 3)}) are {longer}. Upswing needs counts by day, week or "
            "month: get those from the publisher."
        )


def _in_months(parts: list[Records], source: str) -> list[Records]:
    """A table of one date, such as a month's own file or a rare stratum, goes by the others."""
    if (
        len({(part.span.period, part.span.system) for part in parts if part.named or part.span.first < part.span.last})
        > 1
    ):
        raise UpswingError(f"{source} are not all by the same months. Read them apart.")
    system = next(part.span.system for part in parts if part.span.period is Period.MONTH)
    spans = [part.span._replace(period=Period.MONTH, system=system) for part in parts]
    return [
        replace(part, day=end_of_month(part.day, system).astype(np.int32), span=span)
        for part, span in zip(parts, spans, strict=True)
    ]


def _in_days_or_weeks(parts: list[Records], source: str, ledger: Ledger) -> tuple[list[Records], Period]:
    if not ledger.plan.keep_strays:
        usual = usual_weekday(*_rows_by_day(parts))
        if usual is not None and (weekday(_distinct_days(parts)) != usual).any():
            parts = [part for part in on_usual_weekday(parts, usual, ledger) if len(part)]
    period = _period(parts, _distinct_days(parts))
    if period is Period.WEEK:
        parts = [dated_by_week_end(part, ledger) for part in parts]
        if len({int(weekday(part.day[0])) for part in parts}) > 1:
            raise UpswingError(
                f"The weeks in {source} end on different weekdays. Give --week-dates, or read them apart."
            )
    return parts, period


def refuse_as_of(calendar: Calendar, as_of: int) -> None:
    """If it lies outside the data."""
    try:
        date_index(calendar, iso(as_of))
    except UpswingError as error:
        raise TooEarlyError(*error.args) if as_of < calendar.first else error from None


def settle_calendar(
    parts: list[Records], source: str, ledger: Ledger, as_of: int | None
) -> tuple[list[Records], Calendar]:
    """And the records that lie on it."""
    if not ledger.plan.keep_strays:
        parts = [part for part in _without_strays(parts, ledger) if len(part)]
    if any(part.span.period is Period.MONTH for part in parts):
        parts, period = _in_months(parts, source), Period.MONTH
    else:
        parts, period = _in_days_or_weeks(parts, source, ledger)
    days, system = _distinct_days(parts), parts[0].span.system
    if not ledger.plan.keep_strays and not parts[0].span.of_all_strata:
        _refuse_years_apart(parts, days)
    _refuse_longer_periods(parts[0], days, period, source, ledger)
    # A file of deaths may run on after the file of cases, whose silence would then look like a decline.
    leading = [part for part in parts if "cases" in part.counts] or parts
    first, last = int(days[0]), max(int(part.day.max()) for part in leading)

    def until(day: int) -> Calendar:
        return Calendar(period, first, int(Calendar(period, first, 1, system).ended_by(day)) + 1, system)

    if as_of is not None and parts[0].known is None:
        refuse_as_of(until(max(last, *(part.span.last for part in leading))), as_of)
        last = as_of
    elif parts[0].known is None and parts[0].span.of_all_strata:
        last = max(last, parts[0].span.last)
    calendar = until(last)
    limits.check_limit(source, calendar.size, limits.DATES, "dates", "Look for a mistyped year.")
    within = [part.only(part.day <= calendar.days[-1]) for part in parts]
    return [part.with_used_entries() for part in within if len(part)], calendar
