"""Why an area got its growth rate from a method of `estimate`."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import polars as pl

from upswing.data.panel import Panel
from upswing.data.periods import period_counts
from upswing.data.quality.incidence import Incidence, incidence
from upswing.data.quality.status import OK
from upswing.papers.growth.registry import find_method
from upswing.papers.growth.result import ForestFit
from upswing.papers.growth.table import growth_table
from upswing.questions.rank.words import estimate_words, flag_lines
from upswing.reading.matching import area_labels
from upswing.settings import Settings

RECENT_DATES = 14
SHOWN_ROWS = 8
WINDOW_SHARE = 0.8
ORIGINS = ("the area itself", "the rest of its parent", "elsewhere")
_WEIGHT_SCHEMA = pl.Schema(
    {
        "area": pl.String,
        "name": pl.String,
        "date": pl.Date,
        "weight": pl.Float64,
        "growth_rate": pl.Float64,
        "incidence": pl.Float64,
        "incidence_next_week": pl.Float64,
        "origin": pl.String,
    }
)


@dataclass(frozen=True, repr=False)
class Explanation:
    """`str()` gives it in words.

    `weights` lists every past area-day that the forest weighted, heaviest first; it is empty where no forest made
    the estimate. For `tlgrf`, the sum of `weight` times `growth_rate` is the estimate. `window_days` is how far back
    four fifths of the weight reach.
    """

    estimate: dict[str, Any]
    recent: pl.DataFrame
    weights: pl.DataFrame
    window_days: int | None
    shares: dict[str, float]

    def __str__(self) -> str:
        row = self.estimate
        counts = " ".join("-" if count is None else f"{count:.0f}" for count in self.recent["cases"])
        lines = [self._heading(), "", estimate_words(row)]
        if row["status"] == OK:
            lines.append(
                f"Incidence is {row['incidence']:,.0f}, and its growth rate is {row['growth_rate']:+.4f} per day."
            )
        lines += flag_lines(row["flags"])
        lines += ["", f"New cases from {self.recent['date'][0]}: {counts}"]
        return "\n".join(lines + (self._forest_lines() if len(self.weights) else []))

    __repr__ = __str__

    def _heading(self) -> str:
        row = self.estimate
        label = ", ".join(filter(None, (row["name"], row["parent"])))
        return f"{label} ({row['area']}) as of {row['date']}, by {row['method']}"

    def _forest_lines(self) -> list[str]:
        lines = [
            "",
            f"The forest drew on {len(self.weights):,} area-days. Effective window: {WINDOW_SHARE:.0%} of the "
            f"weight lies in the last {self.window_days} days.",
            "Weight from " + "; ".join(f"{origin}: {share:.1%}" for origin, share in self.shares.items()) + ".",
            "",
            f"  {'The most alike':<30} {'date':<10} {'weight':>7} {'growth':>8} {'incidence':>10}  a week later",
        ]
        for row in self.weights.head(SHOWN_ROWS).iter_rows(named=True):
            later = row["incidence_next_week"]
            outcome = "not yet known" if later is None else f"{later:,.0f} ({later / row['incidence'] - 1:+.0%})"
            lines.append(
                f"  {row['name'][:30]:<30} {row['date']} {row['weight']:>7.2%} {row['growth_rate']:>+8.4f} "
                f"{row['incidence']:>10,.0f}  {outcome}"
            )
        return lines


def _weights(panel: Panel, level: Incidence, fit: ForestFit, area: int) -> pl.DataFrame:
    weights = fit.forest.weights(fit.leaves[:, np.searchsorted(fit.query_area, area)], len(fit.row_area))
    rows = np.flatnonzero(weights)
    areas, dates, parents = fit.row_area[rows], fit.row_date[rows], panel.parent_numbers()
    later = np.pad(level.values[areas], ((0, 0), (0, level.horizon)), constant_values=np.nan)[
        np.arange(len(rows)), dates + level.horizon
    ]
    near = (parents[areas] == parents[area]) & (panel.areas["parent"][area] is not None)
    columns = (
        *(panel.areas["area"].gather(areas), area_labels(panel.areas).gather(areas), panel.dates[dates], weights[rows]),
        *(
            fit.row_rate[rows],
            level.values[areas, dates],
            later,
            np.select([areas == area, near], ORIGINS[:2], ORIGINS[2]),
        ),
    )
    table = pl.DataFrame(dict(zip(_WEIGHT_SCHEMA, columns, strict=True)), nan_to_null=True)
    return table.sort("weight", "date", descending=True, maintain_order=True)


def explain_estimate(panel: Panel, row: int, method: str, settings: Settings) -> Explanation:
    growth, level = find_method(method).estimate(panel, settings), incidence(panel, settings)
    estimate = growth_table(panel, method, growth, settings).row(row, named=True)
    columns = {
        "date": panel.dates,
        "cases": period_counts(panel, "cases", panel.period)[row],
        "incidence": level.values[row],
    }
    recent = pl.DataFrame(columns, nan_to_null=True).tail(RECENT_DATES)
    weights = (
        _weights(panel, level, growth.fit, row)
        if growth.fit and estimate["status"] == OK
        else pl.DataFrame(schema=_WEIGHT_SCHEMA)
    )
    if weights.is_empty():
        return Explanation(estimate, recent, weights, None, {})
    reached = weights.sort("date", descending=True).filter(pl.col("weight").cum_sum() >= WINDOW_SHARE)["date"][0]
    shares = {origin: float(weights.filter(origin=origin)["weight"].sum()) for origin in ORIGINS}
    return Explanation(estimate, recent, weights, (panel.last_date - reached).days + 2 * panel.step, shares)
