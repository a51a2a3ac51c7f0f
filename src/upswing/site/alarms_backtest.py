"""The page of `backtest alarms`."""

import plotly.graph_objects as go
import polars as pl

from upswing.data.panel import Panel
from upswing.evaluate.store import Tables
from upswing.site import backtest_plots as plots
from upswing.site.backtest_pages import Page, Sections

_SHOWN_RATES = (0.0005, 0.2)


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
    ticks = [0.0005, 0.001, 0.002, 0.005, 0.01, 0.02, 0.05, 0.1, 0.2]
    return figure.update_xaxes(type="log", tickvals=ticks, tickformat="~%")


def in_percent(summary: pl.DataFrame) -> pl.DataFrame:
    """The summary as people read it."""

    def percent(column: str, digits: int) -> pl.Series:
        return pl.Series(
            column, [None if share is None else f"{share:.{digits}%}" for share in summary[column]], pl.String
        )

    return summary.with_columns(percent("false_alarms", 2), percent("detected", 1), percent("matched_detected", 1))


def _sections(panel: Panel, tables: Tables) -> Sections:
    period, alpha = "day" if panel.step == 1 else "week", tables["summary"]["alpha"][0]
    summary = in_percent(tables["summary"])
    yield f"At --alpha {alpha:g}", summary.select("method", "outbreaks", "false_alarms", "detected", "delay_days")
    matched = summary.select("method", pl.col("^matched_.*$").name.map(lambda name: name.removeprefix("matched_")))
    yield (
        f"With alpha set so that each has {100 * alpha:g}% false alarms (blank if no alpha gives that)",
        matched.with_columns(
            pl.Series("alpha", [None if own is None else f"{own:.2g}" for own in matched["alpha"]], pl.String)
        ),
    )
    found = _against_false_alarms(tables, "detected", "Outbreaks detected", period)
    yield "Detection against false alarms", found.update_yaxes(tickformat=".0%")
    delay = _against_false_alarms(tables, "delay_days", "Mean days from first case to alarm", period)
    yield "Delay against false alarms, among the outbreaks detected", delay
    by_size = plots.lines(
        tables["by_size"], "size", "detected", "method", "Standard deviations of a week's count", "Detected"
    )
    yield f"Detection by size of outbreak, at --alpha {alpha:g}", by_size.update_yaxes(tickformat=".0%")


ALARMS = Page(
    "Alarms backtest",
    "Made-up outbreaks were added to the counts as they now stand. An alarm between an outbreak's first and last case "
    "detects it. Any other counts as false, even one for a real outbreak. Dots mark the alpha that was asked for.",
    _sections,
)
