"""`backtest growth`: the papers' estimators against the growth of incidence in the week that followed."""

from collections.abc import Sequence
from typing import Unpack

import polars as pl

from upswing.backtest import charts
from upswing.backtest.folders import in_each_folder, publish
from upswing.backtest.growth_rates import ESTIMATES, growth_dates, growth_rates
from upswing.backtest.loop import Backtest
from upswing.backtest.pages import Page, Sections
from upswing.backtest.scores.growth import forest_diagnostics, growth_scores
from upswing.backtest.store import Folder, Tables
from upswing.data.dates import DateLike
from upswing.data.panel import Panel, require_panel
from upswing.papers.growth.registry import find_method, name_list
from upswing.settings import Options, Settings


def _sections(panel: Panel, tables: Tables) -> Sections:
    yield "Medians over days", tables["summary"].sort("mae")
    for error in ("mae", "rmse", "mape"):
        yield f"{error.upper()} by day", charts.lines(tables["daily"], "date", error, "method", "", error.upper())
    for name, title in (("by_size", "By size of area"), ("calibration", "95% intervals, and areas called growing")):
        if name in tables:
            yield title, tables[name]
    if "importance" in tables:
        for (method,), rows in tables["importance"].group_by("method", maintain_order=True):
            yield f"Top features of {method}", charts.importance(rows)
        yield "Tree depth", charts.lines(tables["forest_shape"], "date", "mean_depth", "method", "", "Mean depth")
        yield (
            "Leaf size",
            charts.lines(tables["forest_shape"], "date", "mean_leaf", "method", "", "Mean rows in a leaf"),
        )
        by_trees = charts.lines(tables["error_by_trees"], "trees", "mae", "method", "Trees", "Median MAE")
        yield "Error against the number of trees", by_trees


_PAGE = Page(
    "Growth backtest", "The error is ln I(t+7) - ln I(t) - 7r, on the same areas and days for every method.", _sections
)


@in_each_folder
def backtest_growth(
    panel: Panel,
    methods: str | Sequence[str] = ("outlook", "steady"),
    *,
    out: Folder,
    start: DateLike | None = None,
    end: DateLike | None = None,
    every: int = 1,
    scheduler: str | None = None,
    **options: Unpack[Options],
) -> dict[str, pl.DataFrame]:
    """Estimate as of every `every`-th date from `start` to `end`, and score against the week that followed."""
    settings, names, panel = Settings(**options), name_list(methods, "--method"), require_panel(panel).as_of(None)
    for name in names:
        find_method(name)
    dates = growth_dates(panel, settings, start, end, every)
    backtest = Backtest("growth", ESTIMATES, panel, settings, out, scheduler)
    tables = growth_scores(panel, settings, growth_rates(backtest, names, dates), dates)
    tables |= forest_diagnostics(*(backtest.read(names, dates, table) for table in ("importance", "shape", "trees")))
    return publish(out, _PAGE, panel, tables)
