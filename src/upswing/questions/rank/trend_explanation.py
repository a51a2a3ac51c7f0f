"""Why an area got its trend: what its own counts said, and what was borrowed."""

from dataclasses import dataclass

import polars as pl

from upswing.data.calendar import Period
from upswing.data.panel import COUNT, Panel
from upswing.data.periods import unit_values
from upswing.data.quality.status import OK
from upswing.questions.nowcast.completion import Correction
from upswing.questions.rank.explanation import Explanation
from upswing.questions.rank.words import flag_lines, trend_words
from upswing.questions.trend.estimate import estimate_trends
from upswing.questions.trend.model import LIKE_AREAS
from upswing.questions.trend.table import trend_table
from upswing.questions.trend.tiers import NEIGHBOURS, OWN, PARENT, WHOLE
from upswing.settings import Settings
from upswing.stats.holidays import holiday_lines
from upswing.support.text import cell_text

RECENT_PERIODS = 8
ORIGINS = {
    WHOLE: "all areas together",
    PARENT: "its parent",
    NEIGHBOURS: "its neighbours",
    OWN: "the area itself",
    LIKE_AREAS: "what followed in like areas and times",
}
_WEIGHT_SCHEMA = pl.Schema({"origin": pl.String, "weight": pl.Float64, "growth_rate": pl.Float64})


@dataclass(frozen=True, repr=False)
class TrendExplanation(Explanation):
    """`recent` has the last periods. `weights` has a row per origin, and its `growth_rate` adds up to the estimate."""

    label: str = "cases"
    is_count: bool = True
    unit: Period = Period.WEEK
    holidays: tuple[str, ...] = ()

    def __str__(self) -> str:
        row = self.estimate
        lines = [self._heading(), "", trend_words(row, self.unit)]
        if row["status"] == OK:
            unit = f"{self.label} a {self.unit}" if self.is_count else f"({self.label})"
            lines.append(f"The underlying level is about {cell_text(row['level'])} {unit}.")
        lines += [*flag_lines(row["flags"], self.unit), *self.holidays]
        if len(self.recent):
            lines += ["", f"{self.unit.capitalize()}s ending {self.recent['date'][0]} to {self.recent['date'][-1]}"]
            lines.append(f"  as reported: {_in_a_line(self.recent['reported'])}")
            if not self.recent["expected"].equals(self.recent["reported"]):
                lines.append(f"  with late reports: {_in_a_line(self.recent['expected'])}")
        return "\n".join(lines + (self._origin_lines() if len(self.weights) else []))

    __repr__ = __str__

    def _origin_lines(self) -> list[str]:
        shares = "; ".join(f"{origin}: {share:.0%}" for origin, share in reversed(self.shares.items()))
        lines = ["", f"Weight on {shares}.", "", "Growth per day, each line adding to those above it:"]
        steps = [*self.weights.select("origin", "growth_rate").rows(), ("the estimate", self.estimate["growth_rate"])]
        return lines + [f"  {origin:<40}{rate:+.4f}" for origin, rate in steps]


def _in_a_line(values: pl.Series) -> str:
    return "  ".join(cell_text(value) or "-" for value in values)


def explain_trend(panel: Panel, area: int, settings: Settings, correction: Correction) -> TrendExplanation:
    trends, unit = estimate_trends(panel, settings, correction), panel.period.unit
    estimate = trend_table(trends, settings).row(area, named=True)
    ends = panel.calendar.unit_ends(RECENT_PERIODS)
    values = {"reported": unit_values(panel)[area, ends], "expected": unit_values(trends.panel)[area, ends]}
    recent = pl.DataFrame({"date": panel.dates[ends]} | values, nan_to_null=True)
    parts = trends.parts if estimate["status"] == OK else {}
    shares = {ORIGINS[name]: float(trends.weights[name][area]) for name in parts if name in trends.weights}
    rows = [(ORIGINS[name], shares.get(ORIGINS[name]), float(part[area])) for name, part in parts.items()]
    weights = pl.DataFrame(rows, _WEIGHT_SCHEMA, orient="row")
    told = panel.label, panel.measure == COUNT, unit, tuple(holiday_lines(panel, 2, 0))
    return TrendExplanation(estimate, recent, weights, None, shares, *told)
