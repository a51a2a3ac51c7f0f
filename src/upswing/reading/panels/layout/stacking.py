"""Wide tables whose header holds a part of what identifies a value, stacked so that it becomes a column.

That is a header of two rows, weeks or months across beside a column of years, or years across beside one of those.
"""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np
import polars as pl

from upswing.data.calendar import LEAP_WEEK
from upswing.data.plan import Plan
from upswing.reading import limits
from upswing.reading.panels.layout.columns import free_columns, holds_dates, holds_numbers, varies
from upswing.reading.tables.coarse import is_year
from upswing.reading.tables.date_columns import find_period_columns, lone_period_column, year_columns
from upswing.reading.tables.dates import is_date, is_written_date
from upswing.reading.tables.header_rows import lone_periods
from upswing.reading.tables.table import RawTable
from upswing.reading.tables.weeks import is_season
from upswing.reading.vocabulary import NAMES, is_total
from upswing.support.errors import UpswingError
from upswing.support.text import fold

Tiers = Mapping[str, tuple[str, str]]  # column -> the label that becomes a cell, and the one that stays a header
_VALUES = frozenset(NAMES["cases"] + NAMES["deaths"] + NAMES["value"])


def _period_of(labels: list[str]) -> str | None:
    """The header for a column of these labels, if most are periods."""
    kind, lone = lone_periods(labels)
    found = {kind: len(lone), "date": sum(map(is_date, labels))}
    found |= {"year": sum(map(is_year, labels)), "season": sum(map(is_season, labels))}
    best = max(reversed(found), key=found.__getitem__)
    return best if found[best] > len(labels) / 2 else None


def _of_two_rows(table: RawTable) -> tuple[str, Tiers]:
    """Periods are stacked, or else the row that does not say what is counted."""
    tops, bottoms = (list(dict.fromkeys(labels)) for labels in zip(*table.tiers.values(), strict=True))
    counted = [bool(_VALUES & set(map(fold, labels))) for labels in (tops, bottoms)]
    turned = not _period_of(tops) and (_period_of(bottoms) or counted == [True, False])
    tiers = {column: (bottom, top) if turned else (top, bottom) for column, (top, bottom) in table.tiers.items()}
    others = free_columns(table, [*tiers, table.sheet_column, *(find_period_columns(table, tiers) or ())])
    has_areas = any(
        varies(table, own) and not holds_numbers(table, own) and not holds_dates(table, own) for own in others
    )
    return _period_of(bottoms if turned else tops) or ("group" if has_areas else "area"), tiers


def _of_one_row(table: RawTable, plan: Plan) -> tuple[str, Tiers]:
    headers = table.frame.columns
    if any(map(is_written_date, headers[-2:])) or any(holds_dates(table, column) for column in headers[:20]):
        return "", {}
    kind, labels = lone_periods(headers)
    if labels and find_period_columns(table, labels):
        return "", {}  # The dates are in the rows, so these are delays or the names of areas.
    if labels and not plan.year_column and not year_columns(table):
        raise UpswingError(
            f"{table.source} has the {kind}s {labels[0]} to {labels[-1]} as columns, with no year. Add a column "
            "`year`, or name it with --year-column."
        )
    if not labels:
        labels = [column for column in headers if is_year(column) or is_season(column)]
        if not labels or not lone_period_column(table):
            return "", {}
        kind = "year" if is_year(labels[0]) else "season"
    return kind, {label: (label, "value") for label in labels}


def stacked(table: RawTable, plan: Plan) -> RawTable:
    """Any other table stays as it is."""
    name, tiers = _of_two_rows(table) if table.tiers else ("", {}) if plan.line_list else _of_one_row(table, plan)
    if not (tiers := {column: own for column, own in tiers.items() if column not in (plan.skip_column or ())}):
        return table
    # The other values of a row are sums or rates over its cells.
    taken = {fold(name), *(fold(header) for _, header in tiers.values()), *_VALUES}
    kept = [column for column in free_columns(table, tiers) if fold(column) not in taken and not is_total(column)]
    blocks: dict[str, list[pl.Series]] = {}
    for column, (label, header) in tiers.items():
        cells = table.frame[column].alias(header)  # Each column has categories of its own, which cannot be joined.
        blocks.setdefault(label, []).append(cells.cast(pl.String) if isinstance(cells.dtype, pl.Categorical) else cells)
    limits.check_cells(table.source, len(blocks) * len(table.frame) * (len(kept) + 2), limits.CELLS)
    frames = [
        pl.DataFrame([*table.frame[kept], pl.repeat(label, len(table.frame), eager=True).alias(name), *values])
        for label, values in blocks.items()
    ]
    frame, lines = (
        pl.concat(frames, how="diagonal_relaxed"),
        np.tile(table.lines[np.arange(len(table.frame))], len(frames)),
    )
    long = replace(table, frame=frame, lines=lines, tiers={}, stacked=True)
    # A form has a place for week 53 in every year, which says nothing of how its weeks are numbered.
    if period := lone_period_column(long):
        empty = frame.drop(*kept, name).select(pl.all_horizontal(pl.all().is_null())).to_series()
        return long.rows(~(empty & long.text(period).str.ends_with(str(LEAP_WEEK)).fill_null(False)).to_numpy())
    return long
