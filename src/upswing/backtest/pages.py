"""The short HTML summary in a backtest's folder."""

from collections.abc import Callable, Iterator
from html import escape
from pathlib import Path
from typing import NamedTuple

import plotly.graph_objects as go
import polars as pl

from upswing.backtest.store import Tables
from upswing.data.panel import Panel
from upswing.reports.resources import asset, filled, plotly_script
from upswing.support.files import write_text
from upswing.support.text import cell_text

Sections = Iterator[tuple[str, pl.DataFrame | go.Figure]]
_MOST_ROWS = 60


class Page(NamedTuple):
    title: str
    lead: str
    sections: Callable[[Panel, Tables], Sections]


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
