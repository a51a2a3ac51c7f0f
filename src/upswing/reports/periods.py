"""A panel in whole weeks or months that end on its last date, which is all that a report shows of it."""

import numpy as np

from upswing.data.calendar import DAYS_IN_YEAR, Period
from upswing.data.panel import COUNT, Panel
from upswing.data.periods import whole_unit_values
from upswing.data.quality.repair import with_repair_when_latest

# A disease is rare if few areas' periods have cases enough for a trend, and the whole's can be followed up one by one.
_RARE_CASES, _RARE_SHARE, _RARE_WHOLE_PER_WEEK = 5, 0.1, 100
_STOPPED_PERIODS = 4


def targets_of(panel: Panel) -> list[str]:
    return ["cases"] if panel.deaths is None else ["cases", "deaths"]


def last_periods(grid: np.ndarray, count: int) -> np.ndarray:
    """Exactly that many, with NaN before the first."""
    return np.pad(grid[:, -count:], ((0, 0), (max(0, count - grid.shape[1]), 0)), constant_values=np.nan)


def shown_values(panel: Panel, target: str = "cases") -> np.ndarray:
    """[areas, periods] in the panel's own units. Fewer days than a week's are one week without a value."""
    values = whole_unit_values(panel, target)
    return values if values.shape[1] else last_periods(values, 1)


def relative_lengths(panel: Panel, horizons: np.ndarray) -> np.ndarray:
    """Of the periods so many after the last: what a count is divided by, so that a short month is no decline."""
    units = panel.calendar.of_units()
    return units.relative_lengths(units.size - 1 + horizons) if panel.measure == COUNT else np.ones(len(horizons))


def in_rows_of(panel: Panel, known: Panel, grid: np.ndarray) -> np.ndarray:
    """An earlier panel's array, with a row for each of the areas that there are now."""
    row_of = {area: row for row, area in enumerate(known.areas["area"].to_list())}
    rows = [row_of.get(area, -1) for area in panel.areas["area"].to_list()]
    return np.concatenate([grid, np.full((1, *grid.shape[1:]), np.nan)])[rows]


def position_of(panel: Panel, back: int) -> int:
    """Of the date that ends the period `back` before the last."""
    return int(panel.calendar.ahead(panel.period.unit, -back))


def periods_back(panel: Panel, most: int) -> list[int]:
    """Which of the last `most` periods once ended the data, counted back from 0. The oldest comes first."""
    ended = panel.was_latest[panel.calendar.unit_ends(most)][::-1]
    return np.flatnonzero(ended)[::-1].tolist() or [0]


def as_known(panel: Panel, back: int, threads: int | None = None) -> Panel:
    """As it stood `back` periods ago, before any later release."""
    return with_repair_when_latest(panel, position_of(panel, back), threads) if back else panel


def long_stopped(panels: list[Panel], n_periods: int) -> set[str]:
    """The areas that had no value in any panel, at any of the slider's periods or for some time before."""
    heard = set[str]()
    for panel in panels:
        lately = panel.new[:, -(n_periods + _STOPPED_PERIODS) * panel.period.per_unit :]
        heard.update(panel.areas["area"].filter(~np.isnan(lately).all(axis=1)))
    return {area for panel in panels for area in panel.areas["area"]} - heard


def is_rare(panel: Panel, is_rounded: bool) -> bool:
    if panel.measure != COUNT:
        return False
    unit = panel.period.unit
    counts = shown_values(panel)[panel.is_place, -unit.periods_in(DAYS_IN_YEAR) :]
    reported, n_weeks = counts[~np.isnan(counts)], counts.shape[1] * unit.days / Period.WEEK.days
    if not len(reported):
        return False
    # A rounded copy has only the busiest areas.
    are_few = np.mean(reported > 0) <= 0.5 if is_rounded else np.mean(reported >= _RARE_CASES) < _RARE_SHARE
    return bool(are_few and reported.sum() < _RARE_WHOLE_PER_WEEK * n_weeks)
