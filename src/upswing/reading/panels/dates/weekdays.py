"""The weekday of a weekly table: rows that are off it, and whether it starts or ends the week."""

import re
from dataclasses import replace

import numpy as np
import polars as pl

from upswing.data.calendar import (
    DAYS_IN_WEEK,
    WEEKDAYS,
    as_dates,
    week_end,
    weekday,
)
from upswing.reading.ledger import Ledger
from upswing.reading.panels.dates.strays import most_misplaced
from upswing.reading.panels.layout.layouts import TRIANGLE
from upswing.reading.panels.rows.records import Records
from upswing.reading.tables.days import REST_OF_WEEK
from upswing.reading.tables.spacing import whole_weeks
from upswing.reading.vocabulary import words
from upswing.support.errors import listing, plural

_START = re.compile(r"start|begin|commenc|debut|inicio|inizio|anfang|\b(ini|from|wc|w c|week of|monday)\b")
_END = re.compile(r"weekend|\b(end|ending|ended|ende|fin|fine|we|w e)\b")
_WEEK = re.compile(r"week|woche|semana|semaine|settimana|vecka")


def _shares_its_week(part: Records, nearest: np.ndarray) -> np.ndarray:
    """Whether another date of the same area has the same nearest usual weekday."""
    rows = pl.DataFrame({"entry": part.entry, "week": nearest, "day": part.day})
    return rows.select(pl.col("day").n_unique().over("entry", "week") > 1).to_series().to_numpy()


def on_usual_weekday(parts: list[Records], usual: int, ledger: Ledger) -> list[Records]:
    """A few rows on another weekday do not make a weekly table daily."""
    nearest = [week_end(part.day - DAYS_IN_WEEK // 2, usual).astype(np.int32) for part in parts]
    crowded = [(own != part.day) & _shares_its_week(part, own) for part, own in zip(parts, nearest, strict=True)]
    if sum(own.sum() for own in crowded) > most_misplaced(sum(map(len, parts))):
        return parts
    moved = []
    for part, days, extra in zip(parts, nearest, crowded, strict=True):
        extra &= not part.lists_cases
        if (off := (days != part.day) & ~extra).any():
            dates = listing(as_dates(np.unique(part.day[off])), 3)
            ledger.assume(
                f"the data are weekly, so {plural(int(off.sum()), 'row')} dated {dates} "
                f"({part.lines(off)}) went to the nearest {WEEKDAYS[usual]} (--keep-strays)"
            )
        why = f"not on a {WEEKDAYS[usual]}, in weeks that have one ({part.lines(extra)}) (--keep-strays)"
        moved.append(replace(part, day=days).without(extra, why, ledger))
    return moved


def _week_dates(part: Records, ledger: Ledger) -> str:
    """Whether the dates of a weekly table start or end their weeks."""
    header, name = part.layout.roles.get("date", ""), WEEKDAYS[weekday(part.day[0])]
    if stated := ledger.plan.week_dates or part.layout.published.defaults.week_dates:
        return stated
    text = words(header)
    starts_usually = "Sunday" if re.search("mmwr|epi", text) else "Monday"
    if _END.search(text):
        return "end"
    if _START.search(text) or (_WEEK.search(text) and name == starts_usually):
        ledger.assume(
            f"the {name}s in {header!r} start their weeks, which are dated 6 days on (--week-dates)", topic="week_dates"
        )
        return "start"
    ledger.assume(
        f"each {name} is the last day of its week (--week-dates)", routine=name != "Monday", topic="week_dates"
    )
    return "end"


def dated_by_week_end(part: Records, ledger: Ledger) -> Records:
    if part.named:
        return part
    week_dates = _week_dates(part, ledger)
    ledger.settle(week_dates=week_dates)
    if week_dates == "end":
        return part
    span, known = (
        part.span._replace(first=part.span.first + REST_OF_WEEK, last=part.span.last + REST_OF_WEEK),
        part.known,
    )
    # Weeks of report are written as the weeks of onset are. A release's own date is a day.
    in_weeks = (
        part.lists_cases or part.layout.shape == TRIANGLE or _WEEK.search(words(part.layout.roles.get("version", "")))
    )
    if known is not None and in_weeks and whole_weeks(known - part.day):
        span = span._replace(first_known=span.first_known + REST_OF_WEEK, last_known=span.last_known + REST_OF_WEEK)
        known = known + REST_OF_WEEK
    return replace(part, day=part.day + REST_OF_WEEK, known=known, span=span)
