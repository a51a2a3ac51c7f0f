"""A stratum's values by period: as reported, and as the nowcast expects them to end up."""

from dataclasses import dataclass, replace
from typing import Any, Self

import numpy as np
import polars as pl

from upswing.charts.scales import places
from upswing.data.calendar import Calendar, Period
from upswing.data.dates import DateLike, first_index
from upswing.data.panel import COUNT, SHARE, TOTAL
from upswing.data.periods import period_values, whole_unit_values
from upswing.data.quality.entry import before_reporting
from upswing.data.totals import own_values
from upswing.plots.strata import Stratum
from upswing.questions.nowcast.table import nowcast
from upswing.reports.ahead import NOWCAST_LEVELS, is_corrected
from upswing.reports.timeline import spans_of
from upswing.support.arrays import known_mean
from upswing.support.errors import UpswingError, warn

# A period counts as incomplete once its nowcast moves it by the first share, or has an interval wider than the second.
_NOTABLE_CHANGE, _NOTABLE_WIDTH = 0.02, 0.2
_NOTABLE_ABSENCE = 0.1  # of a total


@dataclass(frozen=True)
class Curves:
    """Arrays of [areas, periods], or of [periods] for one area. Shares are percentages, and NaN is unreported."""

    calendar: Calendar
    reported: np.ndarray
    lower: np.ndarray  # These three are the nowcast, and NaN where there is none.
    median: np.ndarray
    upper: np.ndarray
    incomplete: np.ndarray
    partial: np.ndarray  # a total that lacks a notable part, since some of its members did not report
    lists_cases: bool = False

    @property
    def x(self) -> np.ndarray:
        return places(self.calendar, self.calendar.positions)

    @property
    def expected(self) -> np.ndarray:
        return np.where(np.isnan(self.median), self.reported, self.median)

    @property
    def _grids(self) -> dict[str, Any]:
        return {name: grid for name, grid in vars(self).items() if isinstance(grid, np.ndarray)}

    def of(self, rows: int | np.ndarray) -> "Curves":
        return replace(self, **{name: grid[rows] for name, grid in self._grids.items()})

    def on(self, calendar: Calendar) -> "Curves":
        """Cut or padded to another run of the same periods."""
        own = self.calendar.holding(calendar.days)
        inside, own = (own >= 0) & (own < self.calendar.size), own.clip(0, self.calendar.size - 1)
        grids: dict[str, Any] = {
            name: np.where(inside, grid[..., own], False if grid.dtype == bool else np.nan)
            for name, grid in self._grids.items()
        }
        return replace(self, calendar=calendar, **grids)

    def since_start_of(self, calendar: Calendar) -> "Curves":
        """As `on`, where another stratum may have begun earlier. A list's cases were then none."""
        own, before = self.on(calendar), self.lists_cases & (calendar.days < self.calendar.first)
        return replace(own, reported=np.where(before, 0, own.reported))

    def without_zeros(self) -> Self:
        """A rounded copy's zero is any small number, and a line must not pass through it."""
        names = ("reported", "lower", "median", "upper")
        hidden: dict[str, Any] = {name: np.where(self.reported == 0, np.nan, getattr(self, name)) for name in names}
        return replace(self, **hidden)


def as_shown(values: np.ndarray, stratum: Stratum) -> np.ndarray:
    """Estimates as the site has them: shares as percentages, and counts in multiples of --suppress-below."""
    measure, rounding = stratum.measure, stratum.rounding
    if measure == COUNT:
        return values if rounding == 1 else np.rint(values / rounding) * rounding
    return values * 100 / stratum.panel.whole if measure == SHARE else values


def _nowcast(stratum: Stratum, per: Period, calendar: Calendar) -> np.ndarray | None:
    """[levels, areas, periods], or None if the late reports cannot be estimated."""
    panel = stratum.panel
    grid = np.full((len(NOWCAST_LEVELS), len(panel.areas), calendar.size), np.nan)
    length, back = panel.steps(per.days), spans_of(panel).nowcast * panel.period.per_unit
    arguments = {name: value for name, value in stratum.arguments.items() if name != "nowcast"}
    try:
        rows = nowcast(
            panel, stratum.request.series, per=per, back=back - length + 1, quantiles=NOWCAST_LEVELS, **arguments
        )
    except UpswingError as error:
        warn(f"The plot has no nowcast. {error}")
        return None
    rows = rows.filter(pl.col("horizon") % length == 0, pl.col("reported").is_not_null())
    rows = rows.join(panel.areas.select("area").with_row_index("row"), on="area")
    level = np.searchsorted(NOWCAST_LEVELS, rows["quantile"].to_numpy() - 1e-9)
    grid[level, rows["row"].to_numpy(), rows["horizon"].to_numpy() // length - 1] = rows["value"].to_numpy()
    return grid


def _partial(stratum: Stratum, values: np.ndarray) -> np.ndarray:
    """Each member that is missing weighs as much as its mean."""
    areas, partial = stratum.panel.areas, np.zeros(values.shape, bool)
    if not stratum.is_count:
        return partial
    weights = np.nan_to_num(known_mean(values)) * (areas["kind"] != TOTAL).to_numpy()
    missing = np.isnan(values)
    for row in np.flatnonzero(areas["area"].is_in(stratum.totals.added)).tolist():
        parent = areas["parent"][row]
        own = weights if parent is None else weights * areas["parent"].eq_missing(parent).to_numpy()
        partial[row] = np.einsum("a,ap->p", own[own > 0], missing[own > 0]) > _NOTABLE_ABSENCE * own.sum()
    return partial & ~missing


def curves_of(stratum: Stratum, per: Period) -> Curves:
    """`per` is the panel's period or its unit. Weeks of daily data end on the last date, as they do on the site."""
    panel, target = stratum.panel, stratum.request.series
    # A list of cases has none before an area's first. A table may not have heard from it yet.
    unlisted = before_reporting(panel) & (not stratum.lists_cases and not panel.given_cumulative)
    if per is Period.DAY and stratum.has_running_totals:  # Monday's report, with the weekend's counts, is kept.
        calendar, values = panel.calendar, own_values(panel.counts(target))
        values[np.arange(len(values)), np.isnan(values).argmin(axis=1)] = np.nan  # A first total is no day's count.
    elif per is panel.period:
        calendar, values = panel.calendar, period_values(panel, target, per)
    else:
        calendar, values = panel.calendar.of_units(), whole_unit_values(panel, target)
        unlisted = panel.calendar.in_units(unlisted)[..., -1]
        if stratum.lists_cases and calendar.size and (first_days := len(panel.dates) % panel.period.per_unit):
            calendar = replace(calendar, first=int(calendar.ends(-1)), size=calendar.size + 1)
            values = np.column_stack([panel.counts(target)[:, first_days - 1], values])
            unlisted = np.zeros(values.shape, bool)
    if not calendar.size:
        raise UpswingError(f"The data are shorter than a week ({panel.summary()}). Plot their curve with --per day.")
    reported = as_shown(np.where(unlisted, np.nan, values) if unlisted.any() else values, stratum)
    incomplete, partial = calendar.days > stratum.complete_to, _partial(stratum, reported)
    is_late = is_corrected(panel, stratum.correction)
    if not is_late or (late := _nowcast(stratum, per, calendar)) is None:
        incomplete = calendar.positions == calendar.size - 1 if is_late else incomplete
        nothing, incomplete = np.broadcast_to(np.nan, reported.shape), np.broadcast_to(incomplete, reported.shape)
        return Curves(calendar, reported, nothing, nothing, nothing, incomplete, partial, stratum.lists_cases)
    lower, median, upper = late = np.where(np.isnan(reported), np.nan, as_shown(late, stratum))
    least = stratum.rounding * stratum.is_count
    is_open = np.abs(median - reported) > _NOTABLE_CHANGE * median
    is_open = np.logical_or.accumulate(is_open | (upper - lower > _NOTABLE_WIDTH * median + least), axis=1)
    return Curves(calendar, reported, lower, median, upper, is_open | incomplete, partial, stratum.lists_cases)


def common_calendar(curves: list[Curves], start: DateLike | None, most: int | None = None) -> Calendar:
    """From `start`, or else the `most` last periods, but not before the first value. All must have the same periods."""
    own, last = curves[0].calendar, max(int(each.calendar.days[-1]) for each in curves)
    reported = (each.calendar.days[~np.isnan(np.atleast_2d(each.reported)).all(axis=0)] for each in curves)
    firsts = [int(days[0]) for days in reported if len(days)]
    if not firsts:
        raise UpswingError("There is no value to plot. Choose another --area, or a later --as-of.")
    whole = Calendar.spanning(own.period, min(firsts), last, own.system)
    first = max(whole.size - (most or whole.size), 0) if start is None else first_index(whole, start)
    return replace(whole, first=int(whole.ends(first)), size=whole.size - first)


def share_periods(curves: list[Curves]) -> bool:
    own = curves[0].calendar
    return all(
        each.calendar.period is own.period and own.ends(own.holding(each.calendar.first)) == each.calendar.first
        for each in curves
    )


def require_alike(strata: list[Stratum], curves: list[Curves]) -> None:
    """For one scale of colours."""
    if not share_periods(curves) or len({stratum.panel.measure for stratum in strata}) > 1:
        raise UpswingError("These strata differ in their periods or measures. Plot one at a time, with --where.")


def windowed(curves: list[Curves], start: DateLike | None, most: int | None = None) -> list[Curves]:
    """Over the same span, if their periods allow it."""
    if share_periods(curves):
        calendar = common_calendar(curves, start, most)
        return [each.since_start_of(calendar) for each in curves]
    return [each.on(common_calendar([each], start, most)) for each in curves]
