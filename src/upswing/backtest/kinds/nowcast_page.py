"""The page of `backtest nowcast`."""

import polars as pl

from upswing.backtest.charts import lines
from upswing.backtest.pages import Page, Sections
from upswing.backtest.store import Tables
from upswing.data.panel import Panel

_WORST = 10


def _sections(panel: Panel, tables: Tables) -> Sections:
    yield "All nowcasts", tables["summary"]
    newest, by_horizon = tables["newest"], tables["by_horizon"]
    final = newest.select(pl.lit("final value").alias("model"), "target_date", median="truth").unique("target_date")
    medians = pl.concat([newest.select(final.columns), final])
    title = "Mean of the areas" if len(panel.areas) > 1 else panel.label
    yield (
        "Each date when it was the newest, and in the end",
        lines(medians, "target_date", "median", "model", "", title),
    )
    horizon = f"Horizon in {'days' if panel.step == 1 else 'weeks'}; 0 is the newest date"
    yield "WIS by horizon", lines(by_horizon, "horizon", "wis", "model", horizon, "WIS")
    if by_horizon["coverage_95"].count():
        coverage = lines(by_horizon, "horizon", "coverage_95", "model", horizon, "Share of final values inside")
        yield "95% intervals by horizon", coverage.add_hline(0.95, line={"color": "#888", "dash": "dot"})
    yield "WIS by date of the nowcast", lines(tables["daily"], "date", "wis", "model", "", "WIS")
    first = tables["summary"]["model"][0]
    if len(panel.areas) > 1:
        worst = tables["by_area"].filter(model=first).sort("wis", descending=True).head(_WORST)
        yield f"The areas with the largest errors of {first}", worst.drop("model")


NOWCAST = Page(
    "Nowcast backtest",
    "Each nowcast saw only the releases up to its date. Lower WIS is better, and relative WIS is against the "
    "uncorrected values. The last dates are left out, since they have not settled.",
    _sections,
)
