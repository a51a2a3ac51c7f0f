"""The short HTML summary in a backtest's folder."""

from collections.abc import Callable, Iterator
from html import escape
from importlib.resources import files
from pathlib import Path
from string import Template
from typing import NamedTuple

import polars as pl

from upswing.backtest.store import Tables
from upswing.data.panel import Panel
from upswing.reports.resources import asset
from upswing.support.files import write_text
from upswing.support.text import cell_text

Sections = Iterator[tuple[str, pl.DataFrame | str]]  # each a title, and a table or a chart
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
    more = f"<caption>The first {_MOST_ROWS} of {len(table):,} rows.</caption>" * (len(table) > _MOST_ROWS)
    body = "".join(f"<tr>{row}</tr>" for row in rows)
    return f"<table>{more}<thead><tr>{head}</tr></thead><tbody>{body}</tbody></table>"


def _section(title: str, content: pl.DataFrame | str) -> str:
    body = content if isinstance(content, str) else _table(content)
    return f'<section class="card"><h2>{escape(title)}</h2><div class="scroll" tabindex="0">{body}</div></section>'


def _write(folder: Path, title: str, about: str, lead: str, sections: str) -> None:
    template = Template(files(__package__).joinpath("page.html").read_text(encoding="utf-8"))
    words = {"title": escape(title), "about": escape(about), "lead": escape(lead)}
    write_text(folder / "index.html", template.substitute(words, style=asset("base.css"), sections=sections))


def write_page(folder: Path, page: Page, panel: Panel, tables: Tables) -> None:
    sections = (_section(title, content) for title, content in page.sections(panel, tables) if len(content))
    about = f"{panel.source or 'The data'}: {panel.summary()}.{' The data are simulated.' * panel.simulated}"
    _write(folder, page.title, about, page.lead, "\n".join(sections))


def write_index(folder: Path, column: str, folders: dict[str, str]) -> None:
    """A page of links to the strata's own pages."""
    links = "".join(f'<li><a href="{own}/index.html">{escape(stratum)}</a></li>' for stratum, own in folders.items())
    _write(folder, "Backtests", "", "", _section(f"One for each {column}", f"<ul>{links}</ul>"))
