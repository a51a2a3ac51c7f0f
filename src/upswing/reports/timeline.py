"""The calendar as the page's scripts get it, so that they need do no arithmetic on dates."""

from typing import Any, NamedTuple

import numpy as np

from upswing.data.calendar import MONTHS_IN_YEAR, Period, as_dates, month_number, numbered_week, weekday
from upswing.data.panel import Panel
from upswing.reading.tables.weeks import LAST_WEEKDAYS
from upswing.reports.figures import plain
from upswing.reports.periods import relative_lengths

EARLIER_YEARS = 3  # on a chart


class Spans(NamedTuple):
    """How many periods each part of the page covers."""

    forecast: int
    nowcast: int
    recent: int  # a rare disease's cases
    chart: int
    lasting: int  # the fewest of a lasting excess


_SPANS = {
    Period.WEEK: Spans(forecast=4, nowcast=6, recent=4, chart=30, lasting=4),
    Period.MONTH: Spans(forecast=3, nowcast=4, recent=3, chart=18, lasting=2),
}


def spans_of(panel: Panel) -> Spans:
    return _SPANS[panel.period.unit]


def period_description(panel: Panel) -> dict[str, Any]:
    unit = panel.period.unit
    years_back = -panel.calendar.of_units().years_back(0, np.arange(1, EARLIER_YEARS + 1))
    return {"name": str(unit), "days": unit.days, "yearsBack": years_back.tolist(), "spans": spans_of(panel)._asdict()}


def _week_numbers(ends: np.ndarray) -> dict[str, Any]:
    """Of weeks that end as MMWR's or ISO's do. Any others have no number that a reader would know."""
    system = {last: name for name, last in LAST_WEEKDAYS.items()}.get(int(weekday(ends[-1])))
    years, numbers = numbered_week(ends)
    return {"weekSystem": system, "weekYear": years.tolist(), "week": numbers.tolist()} if system else {}


def timeline(panel: Panel, length: int) -> dict[str, Any]:
    """Columns for the last `length` periods and those of the forecast. Years and months are of the panel's system."""
    units, horizons = panel.calendar.of_units(), np.arange(1 - length, spans_of(panel).forecast + 1)
    starts, ends = units.starts(units.size - 1 + horizons), units.ends(units.size - 1 + horizons)
    years, months = np.divmod(month_number(ends, units.system), MONTHS_IN_YEAR)
    return {
        "system": units.system,
        "latest": length - 1,
        "start": as_dates(starts).astype(str).tolist(),
        "end": as_dates(ends).astype(str).tolist(),
        "year": years.tolist(),
        "month": months.tolist(),
        "length": plain(relative_lengths(panel, horizons), 6),
    } | (_week_numbers(ends) if units.period is Period.WEEK else {})
