"""Results: a table on a terminal, CSV in a pipe, or a file."""

import errno
import os
import sys
from collections.abc import Mapping, Sequence
from contextvars import ContextVar
from pathlib import Path
from typing import TYPE_CHECKING

from upswing.support.errors import UpswingError
from upswing.support.files import check_writable
from upswing.support.text import cell_text, printable
from upswing.writing.notes import Notes

if TYPE_CHECKING:
    import polars as pl

    from upswing import Panel, Panels

SUFFIXES = (".csv", ".xlsx", ".parquet", ".json")
TERMINAL_ROWS = 30
_ROWS_AT_ONCE = 100_000  # as text, which takes more memory than the table
NOTES: ContextVar[Notes | None] = ContextVar("the notes on this command's table", default=None)
_FIRST_COLUMNS = ("area", "method", "model", "policy", "cluster")  # with which the results of one panel begin


def say(message: str) -> None:
    if notes := NOTES.get():
        notes.summary.append(message)
    print(printable(message), file=sys.stderr)


def say_holidays(read: "Panel | Panels", back: int, ahead: int) -> None:
    from upswing.stats.holidays import holiday_lines

    panels = read.values() if isinstance(read, Mapping) else [read]
    for line in dict.fromkeys(line for panel in panels for line in holiday_lines(panel, back, ahead)):
        say(line)


def is_closed_pipe(error: OSError) -> bool:
    """Windows gives EINVAL where other systems give EPIPE. An error that names a file is about that file."""
    on_windows = sys.platform == "win32" and error.errno == errno.EINVAL and error.filename is None
    return on_windows or isinstance(error, BrokenPipeError)


def emit(text: str) -> None:
    """To standard output. A reader that has seen enough, such as `head`, is no error."""
    try:
        sys.stdout.write(text)
        sys.stdout.flush()
    except OSError as error:
        if not is_closed_pipe(error):
            raise UpswingError(f"The output cannot be written: {error.strerror}. Send it elsewhere.") from None
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())


def check_out(out: Path | None, *inputs: object) -> None:
    """Before the work, so that none is lost."""
    if out is None:
        return
    check_writable("--out", out)
    if out.suffix.lower() not in SUFFIXES or out.is_dir():
        raise UpswingError(
            f"--out is {out}. Give a file name that ends in {', '.join(SUFFIXES[:-1])} or {SUFFIXES[-1]}."
        )
    if any(out.resolve() == Path(str(source)).resolve() for source in inputs):
        raise UpswingError(f"--out {out} is also an input, and would be overwritten. Choose another name.")


def _widths(columns: list[list[str]], room: int) -> list[int]:
    """Each column's texts begin with its title. The widest give way first, but none so far as to break a word."""
    from rich.cells import cell_len

    least = [max(cell_len(word) for text in texts for word in text.split(" ")) for texts in columns]
    widths = [max(map(cell_len, texts)) for texts in columns]
    for floors in ([max(own, *map(cell_len, texts[1:]), 0) for own, texts in zip(least, columns, strict=True)], least):
        while sum(widths) > room and (spare := [place for place, own in enumerate(floors) if widths[place] > own]):
            widths[max(spare, key=widths.__getitem__)] -= 1
    return widths


def print_table(table: "pl.DataFrame") -> None:
    from rich import box
    from rich.console import Console
    from rich.table import Table
    from rich.text import Text

    console, gaps = Console(), len(table.columns) - 1
    columns = [[own.name.replace("_", " "), *map(cell_text, own)] for own in table.head(TERMINAL_ROWS)]
    widths = _widths(columns, console.width - 2 * gaps)
    padding = int(sum(widths) + 2 * gaps <= console.width)
    shown = Table(box=box.SIMPLE_HEAD, show_edge=False, padding=(0, padding, 0, 0), pad_edge=False)
    for texts, width, kind in zip(columns, widths, table.dtypes, strict=True):
        shown.add_column(texts[0], justify="right" if kind.is_numeric() else "left", overflow="fold", max_width=width)
    for row in zip(*(texts[1:] for texts in columns), strict=True):
        shown.add_row(*map(Text, row))
    with console.capture() as captured:
        console.print(shown)
    emit(f"\n{captured.get()}\n")
    if len(table) > TERMINAL_ROWS:
        say(f"{TERMINAL_ROWS} of {len(table):,} rows. For all rows and columns, use --out FILE.csv or a pipe.")


def brief(table: "pl.DataFrame", columns: Sequence[str]) -> "pl.DataFrame":
    """Those of `columns` that the table has something in, after the stratum that --each puts in front."""
    stratum = table.columns[:1] if table.columns[0] not in _FIRST_COLUMNS else []
    wanted = [name for name in dict.fromkeys([*stratum, *columns]) if name in table.columns]
    return table.select(name for name in wanted if any(cell not in (None, "") for cell in table[name]))


def publishable(table: "pl.DataFrame") -> "pl.DataFrame":
    """With --suppress-below, what may be said of a question's table. Otherwise all of it."""
    from upswing.writing.rounding import beyond_rounding

    return beyond_rounding(table, NOTES.get() or Notes())


def write(
    table: "pl.DataFrame", out: Path | None, on_terminal: "pl.DataFrame | None" = None, *, exact: bool = False
) -> None:
    from upswing.writing.rounding import marked_as_rounded
    from upswing.writing.tables import write_table

    notes = NOTES.get() or Notes()
    if out is not None:
        write_table(table, out, notes, exact=exact)
        say(f"Wrote {len(table):,} rows to {out}.")
    elif sys.stdout.isatty():
        print_table(table if on_terminal is None else on_terminal)
    else:
        table = marked_as_rounded(table, notes)
        for first in range(0, max(len(table), 1), _ROWS_AT_ONCE):
            emit(table.slice(first, _ROWS_AT_ONCE).write_csv(include_header=not first))
