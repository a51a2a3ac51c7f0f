"""What to do when a table has the same area and date more than once."""

import shlex

import numpy as np
import polars as pl

from upswing.inputs.panels.records import Records
from upswing.inputs.vocabulary import is_total
from upswing.support.errors import UpswingError, listing, plural, warn

_MOST_STRATA = 60


def repeated(cells: np.ndarray, n_cells: int) -> np.ndarray:
    """The records whose cell occurs more than once."""
    seen = np.zeros(n_cells, bool)
    seen[cells] = True
    if np.count_nonzero(seen) == len(cells):
        return np.empty(0, np.int64)
    return np.flatnonzero(np.bincount(cells)[cells] > 1)


def refuse_strata(records: Records, cells: np.ndarray, repeats: np.ndarray) -> None:
    """Stop if another column, such as an age group, tells the repeated rows apart."""
    table = records.table
    rows = table.rows(records.row[repeats])
    telling = []
    for column in rows.frame.columns:
        if column not in {*records.layout.roles.values(), *records.layout.across}:
            values = rows.text(column).fill_null("")
            pairs = pl.DataFrame({"cell": cells[repeats], "value": values})
            everywhere = table.frame[column].n_unique()
            if pairs.n_unique() > pairs["cell"].n_unique() and everywhere <= min(
                _MOST_STRATA, max(4, len(table.frame) / 2)
            ):
                telling.append((-pairs.n_unique(), everywhere, column, values.unique().sort().to_list()))
    if telling:
        *_, column, strata = min(telling)
        example = next(filter(is_total, strata), strata[0])
        rows.fail(
            0,
            f"this area and date occur more than once, and column {column!r} tells the rows apart "
            f"({listing(strata, 8)}). Choose one, for example with --where {shlex.quote(f'{column}={example}')}",
        )


def merge_repeats(
    records: Records, target: str, kind: str, cells: np.ndarray, repeats: np.ndarray, grid: np.ndarray
) -> str:
    """Write the repeated cells of the flat `grid`, and say what was done.

    Copies are dropped. New counts that differ show that each row is a report of its own, and then all are summed.
    """
    values = records.counts[target]
    repeats = repeats[~np.isnan(values[repeats])]
    cells, values = cells[repeats], values[repeats]
    grid[cells] = values
    differing = np.flatnonzero(grid[cells] != values)
    extra = plural(len(cells) - len(np.unique(cells)), "row")
    if not len(differing):
        return f"Dropped {extra} of {target} that repeated another in {records.table.source}."
    if kind == "cumulative":
        both = repeats[cells == cells[differing[0]]]
        raise UpswingError(
            f"{records.table.source}, lines {listing(records.table.lines[records.row[both]])}: the same area and date "
            f"have different running totals of {target} "
            f"({listing(f'{value:g}' for value in records.counts[target][both])}). "
            "Remove the wrong row, or if these are new counts, say so with --counts new."
        )
    grid[cells] = 0
    np.add.at(grid, cells, values)
    note = f"Summed {extra} of new {target} into others of the same area and date in {records.table.source}."
    warn(note)
    return note
