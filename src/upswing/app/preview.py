"""The little that is shown of the data before the report is made: a curve, and the first rows."""

import datetime as dt
from typing import NamedTuple

import numpy as np

from upswing.app.outline import Outline
from upswing.data.calendar import Period
from upswing.data.panel import COUNT, TOTAL, Panel
from upswing.data.periods import whole_unit_values
from upswing.data.plan import Plan
from upswing.data.strata import Panels
from upswing.support.arrays import ratio

HEIGHT = 100  # of a curve's drawing, in which each bar is 1 wide
_MOST_DAYS, _MOST_SPACED, _MOST_COLUMNS = 120, 150, 12


class Curve(NamedTuple):
    """Of all areas together: the sum of counts, or else the mean."""

    name: str  # of its stratum
    period: Period
    first: dt.date
    last: dt.date
    values: np.ndarray
    is_sum: bool

    @property
    def highest(self) -> float:
        return float(np.nan_to_num(self.values).max(initial=0))

    @property
    def bars(self) -> str:
        """As an SVG path."""
        width = 0.8 if len(self.values) <= _MOST_SPACED else 1
        heights = np.nan_to_num(self.values) * HEIGHT / (self.highest or 1)
        return "".join(f"M{x},{HEIGHT}v-{up:.1f}h{width}v{up:.1f}z" for x, up in enumerate(heights) if up > 0)


def by_stratum(data: Panel | Panels) -> dict[str, Panel]:
    return dict(data) if isinstance(data, Panels) else {"": data}


def members(panel: Panel) -> np.ndarray:
    """[areas]: all but the totals, which would count cases twice. If there are only totals, those."""
    is_member = (panel.areas["kind"] != TOTAL).to_numpy()
    return is_member | ~is_member.any()


def curve_of(name: str, panel: Panel) -> Curve:
    if panel.period is Period.DAY and len(panel.dates) > _MOST_DAYS:
        period, dates, grid = Period.WEEK, panel.dates[panel.calendar.unit_ends()], whole_unit_values(panel)
    else:
        period, dates, grid = panel.period, panel.dates, panel.values
    grid, is_sum = grid[members(panel)], panel.measure == COUNT
    sums = np.nansum(grid, axis=0)
    values = sums if is_sum else ratio(sums, (~np.isnan(grid)).sum(axis=0), np.nan)
    return Curve(name, period, dates[0].item(), dates[-1].item(), values, is_sum)


def shown_columns(outline: Outline, plan: Plan) -> dict[str, str | None]:
    """Each with the option that it is read as. Those that are read are never left off."""
    options = {own: name for name, own in plan.options.items() if name.endswith("_column") and own in outline.head}
    others = [column for column in outline.head if column not in options][: _MOST_COLUMNS - len(options)]
    return {column: options.get(column) for column in outline.head if column in options or column in others}
