"""The rows of a workbook's sheet of notes."""

import datetime as dt
from collections.abc import Iterator

import polars as pl

from upswing.data.calendar import Period
from upswing.data.quality.status import FLAG_SEPARATOR
from upswing.data.strata import Panels
from upswing.version import __version__
from upswing.writing.meanings import STATUSES, column_meaning, flag_meaning
from upswing.writing.notes import Notes
from upswing.writing.rounding import rounding_words

Row = tuple[str, str | dt.date]


def _origin(notes: Notes) -> Iterator[Row]:
    panels = notes.panels
    if any(panel.simulated for panel in panels):
        yield "Simulated", "These cases are made up."
    if panels:
        yield "As of", max(panel.known_on for panel in panels)
    if notes.rounding:
        yield "Small counts", rounding_words(notes.rounding)
        yield "Assumed", "What was assumed or left out in reading is not listed, since that can tell of small counts."
    yield from (("Source", source) for source in dict.fromkeys(panel.source for panel in panels) if source)
    for read in notes.read:
        yield "Read", f"{read.description()}."
        yield from (("Assumed", sentence) for sentence in read.account.assumed)
        yield from (("Left out", f"{rows}.") for rows in read.account.left_out)
    yield from (("Warning", warning) for warning in dict.fromkeys(notes.warnings))
    if notes.command:
        yield "Command", notes.command
    yield "Made with", f"Upswing {__version__}"


def _words_in(table: pl.DataFrame, column: str) -> list[str]:
    if table.schema.get(column) != pl.String:
        return []
    return sorted({word for cell in table[column].drop_nulls().unique() for word in cell.split(FLAG_SEPARATOR) if word})


def sections(table: pl.DataFrame, notes: Notes) -> dict[str, list[Row]]:
    """By heading. Only the columns, statuses and flags that the table has."""
    unit = next((panel.period.unit for panel in notes.panels), Period.WEEK)
    strata = {read.column for read in notes.read if isinstance(read, Panels)}
    columns = {name: column_meaning(name, notes.question, unit) for name in table.columns}
    if strata:
        columns[table.columns[0]] = f"The {strata.pop()}. Each was analysed by itself."
    found: dict[str, list[Row]] = {
        "Summary": [("", line) for line in notes.summary],
        "How this was made": list(_origin(notes)),
        "Columns": [(name, meaning) for name, meaning in columns.items() if meaning],
        "Statuses": [(word, STATUSES.get(word, "")) for word in _words_in(table, "status")],
        "Flags": [(word, flag_meaning(word, unit)) for word in _words_in(table, "flags")],
    }
    return {heading: rows for heading, rows in found.items() if rows}
