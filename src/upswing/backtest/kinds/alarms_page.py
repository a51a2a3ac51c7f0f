"""The page of `backtest alarms`."""

import plotly.graph_objects as go
import polars as pl

from upswing.backtest import charts as plots
from upswing.backtest.pages import Page, Sections
from upswing.backtest.store import Tables
from upswing.data.panel import Panel

_SHOWN_RATES = (0.0005, 0.5)


def _against_false_alarms(tables: Tables, column: str, title: str, period: str) -> go.Figure:
    """A line for each method as its alpha varies, with a dot at the alpha that was asked for."""
    curves = tables["curves"].filter(pl.col("false_alarms").is_between(*_SHOWN_RATES)).drop_nulls(column)
    figure = plots.lines(curves, "false_alarms", column, "method", f"False alarms for each area and {period}", title)
    figure.update_traces(mode="lines")
    colours = {name: plots.COLOURS[number] for number, name in enumerate(tables["summary"]["method"])}
    for line in figure.data:
        line.update(line_color=colours[line.name], legendrank=list(colours).index(line.name))
    for row in tables["summary"].iter_rows(named=True):
        dot = {"color": colours[row["method"]], "size": 10}
        figure.add_scatter(x=[row["false_alarms"]], y=[row[column]], name=row["method"], marker=dot, showlegend=False)
    ticks = [0.0005, 0.001, 0.002, 0.005, 0.01, 0.02, 0.05, 0.1, 0.2, 0.5]
    return figure.update_xaxes(type="log", tickvals=ticks, tickformat="~%")


def in_percent(summary: pl.DataFrame) -> pl.DataFrame:
    """The summary as people read it."""
    shares = ("false_alarms", "detected", "matched_detected")
    return summary.with_columns(pl.col(shares) * 100).rename({name: f"{name}_%" for name in shares})


def _sections(panel: Panel, tables: Tables) -> Sections:
    period, summary = "day" if panel.step == 1 else "week", in_percent(tables["summary"])
    alpha = summary["alpha"][0]
    yield f"At --alpha {alpha:g}", summary.select("method", "outbreaks", "false_alarms_%", "detected_%", "delay_days")

    evenly = f"alpha set so that each has {100 * alpha:g}% false alarms"
    alphas = pl.Series(["none gives that" if own is None else f"{own:.2g}" for own in summary["matched_alpha"]])
    matched = summary.select("method", alphas.alias("alpha"), "matched_detected_%", "matched_delay_days")
    yield f"With {evenly}", matched.rename(lambda name: name.removeprefix("matched_"))

    found = _against_false_alarms(tables, "detected", "Outbreaks detected", period)
    yield "Detection against false alarms", found.update_yaxes(tickformat=".0%")
    delay = _against_false_alarms(tables, "delay_days", "Mean days from first case to alarm", period)
    yield "Delay among the outbreaks detected (a method that finds only the obvious ones looks quick)", delay
    sizes = "Standard deviations of a week's count"
    by_size = plots.lines(tables["by_size"], "size", "matched_detected", "method", sizes, "Outbreaks detected")
    yield f"Detection by size of outbreak, with {evenly}", by_size.update_yaxes(tickformat=".0%")


ALARMS = Page(
    "Alarms backtest",
    "Made-up outbreaks were added to the counts as they now stand. An alarm between an outbreak's first and last case "
    "detects it. Any other counts as false, even one for a real outbreak. Dots mark the alpha that was asked for.",
    _sections,
)
