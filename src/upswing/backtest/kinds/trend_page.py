"""The page of a trend backtest."""

import polars as pl

from upswing.backtest import charts as plots
from upswing.backtest.pages import Page, Sections
from upswing.backtest.store import Tables
from upswing.data.panel import Panel

_TURNS = ("turns_called", "days_after_turn", "turns")


def _sections(panel: Panel, tables: Tables) -> Sections:
    summary, daily = tables["summary"].sort("error"), tables["daily"]
    yield "Errors and calls", summary.drop(_TURNS)
    if daily["date"].n_unique() > 1:
        yield (
            "After a rise turns into a fall, or a fall into a rise",
            summary.select("method", *_TURNS).drop_nulls("turns"),
        )
        yield "Error by date", plots.lines(daily, "date", "error", "method", "", "Error in weekly growth")
    with_chances = pl.col("mean_p_growing").is_not_null().any().over("method")
    yield "How often each word was followed by growth", tables["calibration"].filter(with_chances)
    yield "By size of area", tables["by_size"]


TREND = Page(
    "Trend backtest",
    "The outcome is the growth from the last 14 days to the next 14, as finally reported. The error is per week, so "
    "0.1 is about 10%. A call of growing is wrong if a fall followed. A rise of over 10% a week is caught by growing "
    "or likely growing. The intervals are for the underlying growth, so where counts are small or noisy they cover "
    "fewer than 95% of the reported outcomes.",
    _sections,
)
