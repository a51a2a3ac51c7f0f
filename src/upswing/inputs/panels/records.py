"""A table of counts in any layout, as one list of (area, day, counts)."""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np
import polars as pl

from upswing.inputs import limits
from upswing.inputs.panels.layouts import AREA_ROLES, AREAS_ACROSS, DATES_ACROSS, Layout
from upswing.inputs.tables.dates import NO_DATE, column_days, parse_dates, require_dates
from upswing.inputs.tables.numbers import Numbers, parse_numbers
from upswing.inputs.tables.table import Table, distinct, tidy_text
from upswing.inputs.vocabulary import is_total
from upswing.support.errors import UpswingError, plural

_NO_CODE = ["", "0", "0.0", "00000", "NA", "N/A", "UNK", "nan", "NaN", "None", "null", "NULL"]
_TEXT_ROLES = AREA_ROLES[:3]


@dataclass(frozen=True)
class Records:
    table: Table
    layout: Layout
    entries: pl.DataFrame  # the areas as the table gives them, with a column for each of AREA_ROLES
    entry: np.ndarray  # [records]: its row of `entries`
    day: np.ndarray
    row: np.ndarray  # its row of the table
    counts: dict[str, np.ndarray]
    suppressed: np.ndarray
    notes: list[str]

    def only(self, kept: np.ndarray) -> Self:
        if kept.all():
            return self
        return replace(
            self,
            entry=self.entry[kept],
            day=self.day[kept],
            row=self.row[kept],
            counts={target: values[kept] for target, values in self.counts.items()},
            suppressed=self.suppressed[kept],
        )


def area_entries(
    table: Table, roles: dict[str, str], order: np.ndarray | None = None
) -> tuple[pl.DataFrame, np.ndarray]:
    """The distinct areas of a table, each described by its first row in `order`; and each row's number among them."""
    if "area" not in roles:
        return _named_entries(["area"]), np.zeros(len(table.frame), np.int32)
    numbers, first_rows = distinct(table.frame[roles["area"]])
    codes = tidy_text(table.frame[roles["area"]].gather(first_rows)).fill_null("")
    # Where a code is missing, is a name or is a state's, it takes the name and the parent to tell areas apart.
    vague = np.flatnonzero((codes.is_in(_NO_CODE) | ~codes.str.contains(r"\d..")).to_numpy()[numbers])
    described = [roles[role] for role in _TEXT_ROLES if role in roles]
    if len(vague) and len(described) > 1:
        joined = table.frame.select(described)[vague].select(
            pl.concat_str(pl.all().cast(pl.String).fill_null(""), separator="\x1f")
        )
        numbers[vague] = distinct(joined.to_series())[0] + len(first_rows)
    limits.check_limit(table.source, numbers.max(), 2 * limits.AREAS, "areas", "Check --area-column.")
    rank = np.arange(len(numbers)) + (0 if order is None else order.astype(np.int64) << 32)
    earliest = np.full(numbers.max() + 1, np.iinfo(np.int64).max)
    np.minimum.at(earliest, numbers, rank)
    used = earliest < np.iinfo(np.int64).max
    firsts = table.frame[earliest[used] & 0xFFFFFFFF]
    columns = []
    for role in AREA_ROLES:
        cells = firsts[roles[role]] if role in roles else pl.Series([None] * len(firsts), dtype=pl.String)
        if role in _TEXT_ROLES:
            columns.append(tidy_text(cells).alias(role))
        else:
            place = f"{table.source}, column {cells.name!r},"
            values = parse_numbers(cells, place, table.separator, whole=role == "population").values
            columns.append(pl.Series(role, values, nan_to_null=True))
    return pl.DataFrame(columns), (np.cumsum(used, dtype=np.int32) - 1)[numbers]


def _named_entries(names: list[str]) -> pl.DataFrame:
    empty = [pl.lit(None, pl.String if role in _TEXT_ROLES else pl.Float64).alias(role) for role in AREA_ROLES[1:]]
    return pl.DataFrame({"area": names}).with_columns(empty)


def _parse_counts(table: Table, columns: list[str]) -> Numbers:
    """The columns end to end."""
    cells = table.frame.select(columns)
    common = pl.Float64 if all(kind.is_numeric() for kind in cells.dtypes) else pl.String
    place = table.source + (f", column {columns[0]!r}," if len(columns) == 1 else "")
    return parse_numbers(pl.concat(cells.cast(common).get_columns()), place, table.separator, whole=True)


def _checked_counts(table: Table, columns: list[str]) -> tuple[np.ndarray, np.ndarray]:
    numbers = _parse_counts(table, columns)
    for wrong in (numbers.unreadable, np.flatnonzero(np.abs(numbers.values) > limits.LARGEST_COUNT)):
        if len(wrong):
            column, row = divmod(int(wrong[0]), len(table.frame))
            cell = str(table.frame[columns[column]][row])[:60]
            table.fail(
                row, f"{cell!r} in column {columns[column]!r} is not a count. Correct it, or leave the cell empty."
            )
    suppressed = np.zeros(len(numbers.values), bool)
    suppressed[numbers.suppressed] = True
    return numbers.values, suppressed


def _has_numbers(table: Table, columns: list[str]) -> np.ndarray:
    return np.isfinite(_parse_counts(table, columns).values).reshape(len(columns), -1).any(axis=0)


def _is_total_row(table: Table) -> np.ndarray:
    text = [table.text(column) for column in table.frame.columns[:12]]
    return np.array([any(map(is_total, cells)) for cells in zip(*text, strict=True)], bool)


def _dated_rows(table: Table, column: str, counts: list[str], order: str | None) -> tuple[Table, np.ndarray]:
    """Without the rows that have no date and are no data: further headers, footnotes and totals."""
    days = column_days(table, column, order)
    undated = days == NO_DATE
    require_dates(table, column, undated if undated.all() else undated[:0])
    if undated.any():
        odd = table.rows(undated)
        require_dates(odd, column, _has_numbers(odd, counts) & ~_is_total_row(odd))
    return table.rows(~undated), days[~undated]


def _without_side_rows(table: Table, layout: Layout) -> Table:
    """A table with dates as columns, without further headers and footnotes."""
    ends = np.unique(np.clip(np.r_[0:4, len(table.frame) - 6 : len(table.frame)], 0, len(table.frame) - 1))
    rows = table.rows(ends)
    numbers = _parse_counts(rows, layout.across)
    worded = np.isin(np.arange(len(ends)), numbers.unreadable % len(ends))
    blank = rows.frame.select(pl.all_horizontal(pl.selectors.by_name(layout.across).is_null())).to_series().to_numpy()
    lone = rows.frame.select(pl.sum_horizontal(pl.all().is_not_null())).to_series().to_numpy() <= 1
    side = ~_has_numbers(rows, layout.across) & (worded | (blank & lone))
    return table.rows(~np.isin(np.arange(len(table.frame)), ends[side]))


def to_records(table: Table, layout: Layout, date_order: str | None) -> Records:
    roles, given_rows = layout.roles, len(table.frame)
    columns = {layout.across_target: layout.across} if layout.across else {}
    columns |= {target: [roles[target]] for target in ("cases", "deaths") if target in roles}
    if layout.shape == DATES_ACROSS:
        days = parse_dates(
            layout.across,
            f"The header of {table.source}",
            date_order or ("mdy" if layout.publisher and len(layout.across) < 13 else None),
        )
        if (days == NO_DATE).any():
            wrong = layout.across[int((days == NO_DATE).argmax())]
            raise UpswingError(f"{table.source} has a column {wrong!r}, which is no date or repeats one. Correct it.")
        table = _without_side_rows(table, layout)
        if table.frame.is_empty():
            raise UpswingError(f"{table.source} has no counts under its dates. Check that it was saved whole.")
        entries, entry = area_entries(table, roles)
        entry, day = np.tile(entry, len(days)), np.repeat(days, len(entry))
    else:
        table, day = _dated_rows(
            table, roles["date"], [name for names in columns.values() for name in names], date_order
        )
        if layout.shape == AREAS_ACROSS:
            entries, entry = _named_entries(layout.across), np.repeat(np.arange(len(layout.across)), len(day))
            day = np.tile(day, len(layout.across))
        else:
            entries, entry = area_entries(table, roles, day)
    parsed = {target: _checked_counts(table, names) for target, names in columns.items()}
    notes = [f"{table.source} is {layout.describe()}."]
    if skipped := given_rows - len(table.frame):
        notes.append(f"Skipped {plural(skipped, 'row')} of headers, notes or totals in {table.source}.")
    return Records(
        table,
        layout,
        entries,
        entry,
        day,
        np.tile(np.arange(len(table.frame), dtype=np.int32), len(layout.across) or 1),
        {target: values for target, (values, _) in parsed.items()},
        np.logical_or.reduce([suppressed for _, suppressed in parsed.values()]),
        notes,
    )
