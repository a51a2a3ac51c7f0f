"""The short HTML summary in a backtest's folder."""

from collections.abc import Callable, Iterator
from html import escape
from pathlib import Path
from typing import NamedTuple

import plotly.graph_objects as go
import polars as pl

from upswing.backtest import charts as plots
from upswing.backtest.store import Tables
from upswing.data.panel import Panel
from upswing.geography.boundaries import us_map
from upswing.reports.resources import asset, filled, plotly_script
from upswing.support.files import write_text
from upswing.support.text import cell_text

Sections = Iterator[tuple[str, pl.DataFrame | go.Figure]]
_MOST_ROWS = 60


class Page(NamedTuple):
    title: str
    lead: str
    sections: Callable[[Panel, Tables], Sections]


def _growth(panel: Panel, tables: Tables) -> Sections:
    yield "Medians over days", tables["summary"].sort("mae")
    for error in ("mae", "rmse", "mape"):
        yield f"{error.upper()} by day", plots.lines(tables["daily"], "date", error, "method", "", error.upper())
    for name, title in (("by_size", "By size of area"), ("calibration", "95% intervals, and areas called growing")):
        if name in tables:
            yield title, tables[name]
    if "importance" in tables:
        for (method,), rows in tables["importance"].group_by("method", maintain_order=True):
            yield f"Top features of {method}", plots.importance(rows)
        yield "Tree depth", plots.lines(tables["forest_shape"], "date", "mean_depth", "method", "", "Mean depth")
        yield "Leaf size", plots.lines(tables["forest_shape"], "date", "mean_leaf", "method", "", "Mean rows in a leaf")
        by_trees = plots.lines(tables["error_by_trees"], "trees", "mae", "method", "Trees", "Median MAE")
        yield "Error against the number of trees", by_trees


def _forecast(panel: Panel, tables: Tables) -> Sections:
    yield "All forecasts", tables["summary"]
    if tables["daily"]["date"].n_unique() > 1:
        yield "WIS by forecast date", plots.lines(tables["daily"], "date", "wis", "model", "", "WIS")
    yield "Calibration", plots.calibration(tables["calibration"])
    daily = tables["by_target_date"]
    for loss in ("pinball", "rmse"):
        zeros = daily.select(
            pl.lit("all zeros").alias("model"), "target_date", pl.col(f"zero_{loss}").alias(loss)
        ).unique("target_date")
        both = pl.concat([daily.select(zeros.columns), zeros])
        yield f"Loss against all zeros: {loss}", plots.lines(both, "target_date", loss, "model", "", loss)
    yield "By horizon", tables["by_horizon"]
    yield "By size of area", tables["by_size"]
    yield "Largest absolute errors", tables["largest_absolute_errors"]
    yield "Largest percentage errors", tables["largest_percent_errors"]
    if shapes := us_map(panel.areas):
        for (model,), rows in tables["by_area"].group_by("model", maintain_order=True):
            yield f"Mean residual of the median: {model}", plots.residual_map(rows, shapes)


def _sensitivity(panel: Panel, tables: Tables) -> Sections:
    yield "Lines of loss on noise", tables["summary"]
    for loss in ("pinball", "rmse"):
        yield f"Loss against noise: {loss}", plots.sensitivity(tables["losses"], tables["summary"], loss)


def _ranking(panel: Panel, tables: Tables) -> Sections:
    yield "Picks against the most serious outbreaks", tables["summary"]
    yield "In the most populous areas", tables["by_population"]
    yield "When each area was under investigation", plots.outbreak_matrix(tables["outbreak_matrix"])
    yield "Investigations per day", plots.lines(tables["per_day"], "date", "investigations", "policy", "", "Areas")
    yield "Most often missed", tables["most_missed"]
    yield "The agency's picks against each policy's", tables["t_tests"]
    yield "Rows of the list that match no area", tables["unmatched"]


GROWTH = Page(
    "Growth backtest", "The error is ln I(t+7) - ln I(t) - 7r, on the same areas and days for every method.", _growth
)
SENSITIVITY = Page(
    "Sensitivity to noise", "Each running total of the last days was multiplied by its own random factor.", _sensitivity
)
RANKING = Page(
    "Ranking backtest",
    "A hit is a pick among the candidates whose incidence rose most in the next week. An agency has other aims too.",
    _ranking,
)


def forecast_page(panel: Panel) -> Page:
    if panel.versions is None:
        seen = "The data have no versions, so each forecast saw revised values, which forecasters at the time did not."
    else:
        seen = "Each forecast saw only the release of its day, and is scored on the dates that have since settled."
    return Page("Forecast backtest", f"Lower is better. Relative WIS is against Upswing's baseline. {seen}", _forecast)


def _table(table: pl.DataFrame) -> str:
    table = table.select(column.name for column in table if column.count())
    sides = [' class="number"' if kind.is_numeric() else "" for kind in table.dtypes]
    head = "".join(
        f"<th{side}>{escape(name.replace('_', ' '))}</th>" for side, name in zip(sides, table.columns, strict=True)
    )
    rows = (
        "".join(f"<td{side}>{escape(cell_text(cell))}</td>" for side, cell in zip(sides, row, strict=True))
        for row in table.head(_MOST_ROWS).rows()
    )
    more = f"<p>The first {_MOST_ROWS} of {len(table):,} rows.</p>" * (len(table) > _MOST_ROWS)
    body = "".join(f"<tr>{row}</tr>" for row in rows)
    return f'<div class="scroll"><table><thead><tr>{head}</tr></thead><tbody>{body}</tbody></table></div>{more}'


def write_page(folder: Path, page: Page, panel: Panel, tables: Tables) -> None:
    sections = []
    for number, (title, content) in enumerate(page.sections(panel, tables)):
        if not isinstance(content, pl.DataFrame):
            body = content.to_html(
                full_html=False, include_plotlyjs=False, div_id=f"plot-{number}", config={"displaylogo": False}
            )
        elif len(content):
            body = _table(content)
        else:
            continue
        sections.append(f'<section class="card"><h2>{escape(title)}</h2>{body}</section>')
    about = escape(f"{panel.source}: {panel.summary()}.{' The data are simulated.' * panel.simulated}")
    write_text(folder / "plotly.min.js", plotly_script())
    html = filled(
        "backtest.html",
        title=page.title,
        lead=page.lead,
        about=about,
        scripts='<script src="plotly.min.js"></script>',
        style=asset("base.css"),
        sections="\n".join(sections),
    )
    write_text(folder / "index.html", html)


def write_index(folder: Path, column: str, folders: dict[str, str]) -> None:
    """A page of links to the strata's own pages."""
    links = "".join(f'<li><a href="{own}/index.html">{escape(stratum)}</a></li>' for stratum, own in folders.items())
    html = filled(
        "backtest.html",
        title="Backtests",
        lead=escape(f"One for each {column}."),
        about="",
        scripts="",
        style=asset("base.css"),
        sections=f'<section class="card"><ul>{links}</ul></section>',
    )
    write_text(folder / "index.html", html)
