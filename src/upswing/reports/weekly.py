"""A panel in whole weeks that end on its last date, which is all that a report shows of it."""

from dataclasses import replace

import numpy as np

from upswing.data.calendar import Period
from upswing.data.panel import COUNT, Panel
from upswing.data.periods import measure_of, period_counts, period_values
from upswing.data.quality.repair import with_repair_when_latest
from upswing.data.totals import running_totals

YEAR_WEEKS = 52
# A disease is rare if few areas' weeks have cases enough for a trend, and the whole's can be followed up one by one.
_RARE_CASES, _RARE_SHARE, _RARE_WHOLE = 5, 0.1, 100


def targets_of(panel: Panel) -> list[str]:
    return ["cases"] if panel.deaths is None else ["cases", "deaths"]


def week_ends(grid: np.ndarray, panel: Panel) -> np.ndarray:
    """Of [areas, dates]: the last date, and each whole number of weeks before it."""
    week = panel.steps(7)
    return grid[:, (grid.shape[1] - 1) % week :: week]


def weekly_values(panel: Panel, target: str = "cases") -> np.ndarray:
    """[areas, weeks] in the panel's own units. A count is NaN unless its whole week was reported."""
    if len(panel.dates) < panel.steps(7):
        return np.full((len(panel.areas), 1), np.nan)
    if measure_of(panel, target) == COUNT:
        return period_counts(panel, target, Period.WEEK, every=panel.steps(7))
    return week_ends(period_values(panel, target, Period.WEEK), panel).copy()


def by_week(panel: Panel) -> Panel:
    """Daily counts as weekly ones."""
    dates = week_ends(panel.dates[np.newaxis], panel)[0]
    first_rows = np.searchsorted(dates, panel.dates[panel.first_rows])
    cases = running_totals(weekly_values(panel))
    return replace(
        panel, dates=dates, step=7, cases=cases, deaths=None, first_rows=first_rows, given_cumulative=False, marks={}
    )


def last_weeks(grid: np.ndarray, n_weeks: int) -> np.ndarray:
    """Exactly that many, with NaN before the first."""
    return np.pad(grid[:, -n_weeks:], ((0, 0), (max(0, n_weeks - grid.shape[1]), 0)), constant_values=np.nan)


def in_rows_of(panel: Panel, known: Panel, grid: np.ndarray) -> np.ndarray:
    """An earlier panel's array, with a row for each of the areas that there are now."""
    row_of = {area: row for row, area in enumerate(known.areas["area"])}
    rows = [row_of.get(area, -1) for area in panel.areas["area"]]
    return np.concatenate([grid, np.full((1, *grid.shape[1:]), np.nan)])[rows]


def weeks_back(panel: Panel, most: int) -> list[int]:
    """Which of the last `most` weeks once ended the data, counted back from 0. The oldest comes first."""
    ended = week_ends(panel.was_latest[np.newaxis], panel)[0, ::-1][:most]
    return np.flatnonzero(ended)[::-1].tolist()


def as_known(panel: Panel, back: int, threads: int | None = None) -> Panel:
    """As it stood `back` weeks ago, before any later release."""
    return with_repair_when_latest(panel, len(panel.dates) - 1 - back * panel.steps(7), threads) if back else panel


def is_rare(panel: Panel, is_rounded: bool) -> bool:
    if panel.measure != COUNT:
        return False
    counts = weekly_values(panel)[panel.is_place, -YEAR_WEEKS:]
    reported = counts[~np.isnan(counts)]
    if not len(reported):
        return False
    # A rounded copy has only the busiest areas.
    are_few = np.mean(reported > 0) <= 0.5 if is_rounded else np.mean(reported >= _RARE_CASES) < _RARE_SHARE
    return bool(are_few and reported.sum() < _RARE_WHOLE * counts.shape[1])
