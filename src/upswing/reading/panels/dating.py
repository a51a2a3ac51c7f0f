"""The date of each row, and the date on which it became known. Rows after the as-of date go no further."""

from contextlib import suppress
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
import polars as pl

from upswing.data.plan import Plan
from upswing.reading.panels.layouts import DATES_ACROSS, LINE_LIST, TRIANGLE, Layout
from upswing.reading.panels.ledger import Ledger
from upswing.reading.panels.strays import stray_days
from upswing.reading.tables.date_columns import read_dates
from upswing.reading.tables.dates import NO_DATE, require_dates, settle_dates
from upswing.reading.tables.long_arrays import selected, tally
from upswing.reading.tables.numbers import read_numbers
from upswing.reading.tables.table import Table
from upswing.reading.vocabulary import is_total
from upswing.support.errors import UpswingError, listing

_MOST_MISTYPED = 0.01  # of the rows; more than that is a second way of writing dates
_TOTAL_ROWS_EXAMINED = 1_000


class Span(NamedTuple):
    """Of a whole table, whatever the as-of date. It says how far the data go, and nothing of their values."""

    first: int
    last: int
    weekly: bool
    first_known: int
    last_known: int
    of_all_strata: bool = False  # with the rows that --where or --each set aside


@dataclass(frozen=True)
class Dated:
    table: Table
    layout: Layout
    days: np.ndarray  # of each row; or of each column, where the dates run across
    known: np.ndarray | None  # of each row
    week_ends: bool  # the cells named weeks, so `days` are their last days
    span: Span

    @property
    def is_empty(self) -> bool:
        return self.table.frame.is_empty() or not len(self.days)


def lines_of(table: Table, rows: np.ndarray) -> str:
    """`line 7`, or `lines 7, 9, 12 and others`."""
    lines = np.unique(table.lines[rows])
    first = ", ".join(map(str, lines[:3]))
    return f"{table.line_word}{'s' if len(lines) > 1 else ''} {first}{' and others' if len(lines) > 3 else ''}"


def _amounts(table: Table, layout: Layout, ledger: Ledger) -> np.ndarray:
    """The cases in each row, and NaN where it has no number."""
    columns = layout.across or [layout.roles[role] for role in ("cases", "deaths") if role in layout.roles][:1]
    if not columns:  # A line list's row is a case, unless it is a lone remark.
        filled = table.frame.select(pl.sum_horizontal(pl.all().is_not_null())).to_series().to_numpy()
        return np.where(filled > (table.frame.width > 2), 1, np.nan)
    numbers = read_numbers(table, columns, decimal=ledger.plan.decimal, missing=ledger.plan.missing or ())
    values = numbers.values.reshape(len(columns), -1)
    return np.where(np.isnan(values).all(axis=0), np.nan, np.nansum(values, axis=0))


def _is_total_row(table: Table) -> np.ndarray:
    if len(table.frame) > _TOTAL_ROWS_EXAMINED:
        return np.zeros(len(table.frame), bool)
    text = [table.text(column) for column in table.frame.columns[:12]]
    return np.array([any(map(is_total, cells)) for cells in zip(*text, strict=True)], bool)


def _account_for_undated(
    table: Table, layout: Layout, column: str, undated: np.ndarray, mistyped: np.ndarray, ledger: Ledger
) -> None:
    require_dates(table, column, undated if undated.all() else undated[:0])
    odd = table.rows(undated)
    amounts = _amounts(odd, layout, ledger)
    totals = _is_total_row(odd) & (mistyped[undated] | (layout.shape != LINE_LIST))
    is_data = ~np.isnan(amounts) & ~totals
    if (is_data & mistyped[undated]).sum() > _MOST_MISTYPED * len(table.frame):
        require_dates(odd, column, is_data & mistyped[undated])
    if not is_data.all():
        ledger.leave_out(int((~is_data).sum()), "row", 0, f"of headers, notes or totals ({lines_of(odd, ~is_data)})")
    if is_data.any():
        why = f"with no date in {column!r} ({lines_of(odd, is_data)})"
        ledger.leave_out(int(is_data.sum()), "row", amounts[is_data].sum(), why)


def _column_days(table: Table, layout: Layout, role: str, ledger: Ledger) -> tuple[np.ndarray, bool]:
    plan, column = ledger.plan, layout.roles[role]

    def as_the_dates(option: str) -> str | None:
        return ledger.so_far(option) if role == "version" else None

    dates = read_dates(
        table,
        column,
        year_column=layout.roles.get("year") if role == "date" else None,
        date_order=plan.date_order or as_the_dates("date_order"),
        week_system=plan.week_system or layout.published.defaults.week_system or as_the_dates("week_system"),
        season_start=plan.season_start,
    )
    ledger.take(dates.guesses)
    if (undated := dates.days == NO_DATE).any():
        _account_for_undated(table, layout, column, undated, dates.unreadable, ledger)
    return dates.days, dates.week_ends


def _header_days(table: Table, layout: Layout, ledger: Ledger) -> tuple[np.ndarray, bool]:
    order = ledger.plan.date_order or ("mdy" if layout.published.name and len(layout.across) < 13 else None)
    place = f"The header of {table.source}"
    dates = settle_dates(
        layout.across,
        place,
        date_order=order,
        week_system=ledger.plan.week_system,
        season_start=ledger.plan.season_start,
    )
    ledger.take(dates.guesses)
    if (dates.days == NO_DATE).any():
        wrong = layout.across[int((dates.days == NO_DATE).argmax())]
        raise UpswingError(f"{table.source} has a column {wrong!r}, which is no date or repeats one. Correct it.")
    return dates.days, dates.week_ends


def _without_side_rows(table: Table, layout: Layout, ledger: Ledger) -> Table:
    """A table with dates as columns, without further headers and footnotes."""
    ends = np.unique(np.clip(np.r_[0:4, len(table.frame) - 6 : len(table.frame)], 0, len(table.frame) - 1))
    rows = table.rows(ends)
    numbers = read_numbers(rows, layout.across, decimal=ledger.plan.decimal, missing=ledger.plan.missing or ())
    worded = np.isin(np.arange(len(ends)), numbers.unreadable % len(ends))
    lone = rows.frame.select(pl.sum_horizontal(pl.all().is_not_null())).to_series().to_numpy() <= 1
    side = ends[np.isnan(numbers.values).reshape(-1, len(ends)).all(axis=0) & (worded | lone)]
    if len(side) == len(table.frame):
        raise UpswingError(f"{table.source} has no counts under its dates. Check that it was saved whole.")
    ledger.leave_out(len(side), "row", 0, f"of headers or notes (line {listing(table.lines[side])})")
    return table.rows(~np.isin(np.arange(len(table.frame)), side))


def _span(days: np.ndarray, known: np.ndarray | None, keep_strays: bool) -> Span:
    first = int(days.min())
    rows = tally(days, first, int(days.max()))
    usual = np.flatnonzero(rows if keep_strays else rows * ~stray_days(rows)) + first
    weekly = len(usual) > 1 and not (np.diff(usual) % 7).any()
    known = usual if known is None else known
    return Span(int(usual[0]), int(usual[-1]), weekly, int(known.min()), int(known.max()))


def _until(dated: Dated, as_of: int) -> Dated:
    """With releases, it is the release that must not be later."""
    if dated.layout.shape == DATES_ACROSS and dated.known is None:
        across = [column for column, day in zip(dated.layout.across, dated.days, strict=True) if day <= as_of]
        return replace(dated, layout=replace(dated.layout, across=across), days=dated.days[dated.days <= as_of])
    kept = (dated.days if dated.known is None else dated.known) <= as_of
    return replace(
        dated,
        table=dated.table.rows(kept),
        days=dated.days if dated.layout.shape == DATES_ACROSS else dated.days[kept],
        known=None if dated.known is None else dated.known[kept],
    )


def date_rows(table: Table, layout: Layout, ledger: Ledger, as_of: int | None) -> Dated:
    across, known = layout.shape == DATES_ACROSS, None
    if across:
        days, week_ends = _header_days(table, layout, ledger)
        table = _without_side_rows(table, layout, ledger)
    else:
        days, week_ends = _column_days(table, layout, "date", ledger)
        if not (has_date := days != NO_DATE).all():
            table, days = table.rows(has_date), selected(days, has_date)
    if "version" in layout.roles:
        known, _ = _column_days(table, layout, "version", ledger)
        if not (released := known != NO_DATE).all():
            table, days, known = table.rows(released), days if across else days[released], known[released]
    dated = Dated(table, layout, days, known, week_ends, _span(days, known, bool(ledger.plan.keep_strays)))
    # A triangle's releases are in its cells, which are cut once they are read.
    return dated if as_of is None or layout.shape == TRIANGLE else _until(dated, as_of)


@dataclass
class Unfiltered:
    """The tables with all their rows. A rare disease has no row on the last dates, yet the data do not end earlier."""

    tables: list[Table]
    _span: Span | None = None

    def span(self, layout: Layout, plan: Plan) -> Span | None:
        """None if the rows that were set aside cannot be dated in that layout."""
        needed = [layout.roles[role] for role in ("date", "year", "version") if role in layout.roles]
        alike = all({*needed, *layout.across} <= set(table.frame.columns) for table in self.tables)
        if self._span is None and alike:
            with suppress(UpswingError):
                spans = [date_rows(table, layout, Ledger(plan), None).span for table in self.tables]
                firsts, lasts, weekly, first_known, last_known, _ = zip(*spans, strict=True)
                self._span = Span(min(firsts), max(lasts), all(weekly), min(first_known), max(last_known), True)
        return self._span
