"""The total for the year so far. A week counts for the year that has most of it, as the weeks' numbers do."""

from typing import Any

import numpy as np

from upswing.data.calendar import MONTHS_IN_YEAR, Calendar, Period, as_dates, month_number, numbered_week
from upswing.data.panel import Panel


def _years(units: Calendar, positions: np.ndarray) -> np.ndarray:
    ends = units.ends(positions)
    return numbered_week(ends)[0] if units.period is Period.WEEK else month_number(ends, units.system) // MONTHS_IN_YEAR


def year_so_far(known: Panel, reported: np.ndarray) -> tuple[np.ndarray, dict[str, Any]]:
    """Each area's total of `reported`, and the year. If the data began within it, `since` has their first period."""
    units = known.calendar.of_units()
    positions = np.arange(units.size - reported.shape[1] - 1, units.size)
    years = _years(units, positions)
    within = reported[:, years[1:] == years[-1]]
    totals = np.where(np.isnan(within).all(axis=1), np.nan, np.nansum(within, axis=1))
    first = {"start": units.starts(positions[1]), "end": units.ends(positions[1])}
    since = {name: str(as_dates(day)) for name, day in first.items()} if years[0] == years[-1] else None
    return totals, {"year": int(years[-1]), "since": since}
