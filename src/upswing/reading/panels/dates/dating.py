"""The date of each row, and the date on which it became known. Rows after the as-of date go no further."""

from contextlib import suppress
from dataclasses import dataclass, replace
from itertools import compress
from typing import Any, NamedTuple

import numpy as np
import polars as pl

from upswing.data.calendar import Period, as_dates, end_of_month
from upswing.data.plan import Plan
from upswing.reading.ledger import Ledger
from upswing.reading.panels.dates.coming import last_filled
from upswing.reading.panels.dates.spans import require_one_length
from upswing.reading.panels.dates.strays import stray_days
from upswing.reading.panels.layout.layouts import DATES_ACROSS, LINE_LIST, TRIANGLE, Layout
from upswing.reading.tables.date_columns import date_options, read_dates
from upswing.reading.tables.dates import NO_DATE, Dates, require_dates, settle_dates
from upswing.reading.tables.long_arrays import selected, tally, unique
from upswing.reading.tables.numbers import read_numbers
from upswing.reading.tables.spacing import monthly_system, whole_weeks
from upswing.reading.tables.table import RawTable
from upswing.reading.vocabulary import is_total
from upswing.support.errors import UpswingError, listing

_MOST_MISTYPED = 0.01  # of the rows; more than that is a second way of writing dates
_TOTAL_ROWS_EXAMINED = 1_000


class Span(NamedTuple):
    """Of a whole table, whatever the as-of date. It says how far the data go, and nothing of their values."""

    first: int
    last: int
    period: Period  # that the dates are apart
    system: str  # of the months
    first_known: int
    last_known: int
    of_all_strata: bool = False  # with the rows that --where or --each set aside


@dataclass(frozen=True)
class Dated:
    table: RawTable
    layout: Layout
    days: np.ndarray  # of each row; or of each column, where the dates run across
    known: np.ndarray | None  # of each row
    named: Period | None  # the weeks or months that the cells stand for, of which `days` are the last days
    span: Span

    @property
    def is_empty(self) -> bool:
        return self.table.frame.is_empty() or not len(self.days)

    def let_go(self, *roles: str) -> None:
        """Take the columns of these roles, which have been read, out of the table, unless they have another use."""
        others = replace(self.layout, roles={role: own for role, own in self.layout.roles.items() if role not in roles})
        for column in self.layout.used - others.used - {self.table.place_column}:
            if column in self.table.frame:
                self.table.frame.drop_in_place(column)


def lines_of(table: RawTable, rows: np.ndarray) -> str:
    """`line 7`, or `lines 7, 9, 12 and others`."""
    lines = np.unique(table.lines[rows])
    first = ", ".join(map(str, lines[:3]))
    return f"{table.line_word}{'s' if len(lines) > 1 else ''} {first}{' and others' if len(lines) > 3 else ''}"


def _amounts(table: RawTable, layout: Layout, ledger: Ledger) -> np.ndarray:
    """The cases in each row, and NaN where it has no number."""
    columns = layout.across or [layout.roles[role] for role in ("cases", "deaths") if role in layout.roles][:1]
    if not columns:  # A line list's row is a case, unless it is a lone remark.
        filled = table.frame.select(pl.sum_horizontal(pl.all().is_not_null())).to_series().to_numpy()
        return np.where(filled > (table.frame.width > 2), 1, np.nan)
    numbers = read_numbers(table, columns, decimal=ledger.plan.decimal, missing=ledger.plan.missing or ())
    values = numbers.values.reshape(len(columns), -1)
    return np.where(np.isnan(values).all(axis=0), np.nan, np.nansum(values, axis=0))


def _is_total_row(table: RawTable) -> np.ndarray:
    if len(table.frame) > _TOTAL_ROWS_EXAMINED:
        return np.zeros(len(table.frame), bool)
    text = [table.text(column) for column in table.frame.columns[:12]]
    return np.array([any(map(is_total, cells)) for cells in zip(*text, strict=True)], bool)


def _account_for_undated(
    table: RawTable, layout: Layout, column: str, undated: np.ndarray, mistyped: np.ndarray, ledger: Ledger
) -> None:
    require_dates(table, column, undated if undated.all() else undated[:0])
    odd = table.rows(undated)
    amounts = _amounts(odd, layout, ledger)
    totals = _is_total_row(odd) & (mistyped[undated] | (layout.shape != LINE_LIST))
    is_data = ~np.isnan(amounts) & ~totals
    if (is_data & mistyped[undated]).sum() > _MOST_MISTYPED * len(table.frame):
        require_dates(odd, column, is_data & mistyped[undated])
    if not is_data.all():
        ledger.leave_out(
            int((~is_data).sum()), "row", 0, f"of headers, notes or totals ({lines_of(odd, ~is_data)})", "notes"
        )
    if is_data.any():
        why = f"with no date in {column!r} ({lines_of(odd, is_data)})"
        ledger.leave_out(int(is_data.sum()), "row", amounts[is_data].sum(), why, "undated")


def _options(layout: Layout, ledger: Ledger) -> dict[str, Any]:
    published = date_options(layout.published.defaults)
    return {name: given or published[name] for name, given in date_options(ledger.plan).items()}


def _column_dates(table: RawTable, layout: Layout, role: str, ledger: Ledger) -> Dates:
    column, options = layout.roles[role], _options(layout, ledger)
    if role == "version":  # They are written as the dates are.
        options = {name: given or ledger.so_far(name) for name, given in options.items()}
    dates = read_dates(table, column, year_column=layout.roles.get("year") if role == "date" else None, **options)
    ledger.take(dates.guesses)
    if (undated := dates.days == NO_DATE).any():
        _account_for_undated(table, layout, column, undated, dates.unreadable, ledger)
    return dates


def _header_dates(table: RawTable, layout: Layout, ledger: Ledger) -> Dates:
    options = _options(layout, ledger)
    if layout.published.cumulative and len(layout.across) < 13:
        options["date_order"] = options["date_order"] or "mdy"
    dates = settle_dates(layout.across, f"The header of {table.source}", **options)
    ledger.take(dates.guesses)
    if dates.unreadable.any():
        wrong = layout.across[int(dates.unreadable.argmax())]
        raise UpswingError(f"{table.source} has a column {wrong!r}, which is no date or repeats one. Correct it.")
    if dates.blank.any():
        ledger.skip(f"the columns {listing(np.array(layout.across)[dates.blank], 3)}, which are no whole months")
    return dates


def _as_months(dates: Dates, layout: Layout, place: str, ledger: Ledger) -> Dates:
    """Days that stand for their months become the months' last days."""
    days = unique(dates.days)
    days = days[days != NO_DATE]
    if not dates.period and (system := monthly_system(days, of_events=layout.shape == LINE_LIST)):
        if (end_of_month(days, system) != days).any():
            ledger.assume("each date stands for its whole month, which is dated by its last day", routine=True)
        ends = np.where(dates.days == NO_DATE, NO_DATE, end_of_month(dates.days, system)).astype(np.int32)
        dates = dates._replace(days=ends, period=Period.MONTH, system=system)
    if ledger.plan.calendar not in (None, dates.system):
        raise UpswingError(
            f"--calendar {ledger.plan.calendar} is for months such as 201601 or Meskerem 2016, and {place} has none. "
            "Drop it if the dates are Gregorian."
        )
    return dates


def _without_side_rows(table: RawTable, layout: Layout, ledger: Ledger) -> RawTable:
    """A table with dates as columns, without further headers and footnotes."""
    ends = np.unique(np.clip(np.r_[0:4, len(table.frame) - 6 : len(table.frame)], 0, len(table.frame) - 1))
    rows = table.rows(ends)
    numbers = read_numbers(rows, layout.across, decimal=ledger.plan.decimal, missing=ledger.plan.missing or ())
    worded = np.isin(np.arange(len(ends)), numbers.unreadable % len(ends))
    lone = rows.frame.select(pl.sum_horizontal(pl.all().is_not_null())).to_series().to_numpy() <= 1
    side = ends[np.isnan(numbers.values).reshape(-1, len(ends)).all(axis=0) & (worded | lone)]
    if len(side) == len(table.frame):
        raise UpswingError(f"{table.source} has no counts under its dates. Check that it was saved whole.")
    ledger.leave_out(len(side), "row", 0, f"of headers or notes (line {listing(table.lines[side])})", "notes")
    return table.rows(~np.isin(np.arange(len(table.frame)), side))


def _span(days: np.ndarray, known: np.ndarray | None, dates: Dates, keep_strays: bool) -> Span:
    first = int(days.min())
    rows = tally(days, first, int(days.max()))
    usual = np.flatnonzero(rows if keep_strays else rows * ~stray_days(rows)) + first
    period = dates.period or (Period.WEEK if len(usual) > 1 and whole_weeks(np.diff(usual)) else Period.DAY)
    known = usual if known is None else known
    return Span(int(usual[0]), int(usual[-1]), period, dates.system, int(known.min()), int(known.max()))


def _until(dated: Dated, as_of: int) -> Dated:
    """With releases, it is the release that must not be later. It spoils `dated`."""
    if dated.layout.shape == DATES_ACROSS and dated.known is None:
        across = [column for column, day in zip(dated.layout.across, dated.days, strict=True) if day <= as_of]
        return replace(dated, layout=replace(dated.layout, across=across), days=dated.days[dated.days <= as_of])
    kept = (dated.days if dated.known is None else dated.known) <= as_of
    return replace(
        dated,
        table=dated.table.rows(kept, in_place=True),
        days=dated.days if dated.layout.shape == DATES_ACROSS else dated.days[kept],
        known=None if dated.known is None else dated.known[kept],
    )


def date_rows(table: RawTable, layout: Layout, ledger: Ledger, as_of: int | None) -> Dated:
    across, known = layout.shape == DATES_ACROSS, None
    dates = _header_dates(table, layout, ledger) if across else _column_dates(table, layout, "date", ledger)
    # A running total covers ever more days since its start.
    if "start" in layout.roles and (ledger.plan.counts or layout.published.defaults.counts) in (None, "new"):
        options = _options(layout, ledger) | {"date_order": ledger.plan.date_order or ledger.so_far("date_order")}
        require_one_length(table, layout, read_dates(table, layout.roles["start"], **options).days, dates.days)
    dates = _as_months(dates, layout, table.source, ledger)
    has_date = dates.days != NO_DATE
    days = dates.days if has_date.all() else selected(dates.days, has_date)
    if across:
        layout = replace(layout, across=list(compress(layout.across, has_date)))
    table = _without_side_rows(table, layout, ledger) if across else table.rows(has_date)
    if (last := last_filled(table, layout, days)) < days.max():
        ledger.skip(f"the dates after {as_dates(last)}, which have no value yet", topic="empty dates")
        layout = replace(layout, across=list(compress(layout.across, days <= last))) if across else layout
        table, days = table if across else table.rows(days <= last), days[days <= last]
    if "version" in layout.roles:
        known = _column_dates(table, layout, "version", ledger).days
        if not (released := known != NO_DATE).all():
            table, days, known = table.rows(released), days if across else days[released], known[released]
    dated = Dated(table, layout, days, known, dates.period, _span(days, known, dates, bool(ledger.plan.keep_strays)))
    # A triangle's releases are in its cells, which are cut once they are read.
    return dated if as_of is None or layout.shape == TRIANGLE else _until(dated, as_of)


@dataclass
class Unfiltered:
    """The tables with all their rows. A rare disease has no row on the last dates, yet the data do not end earlier."""

    tables: list[RawTable]
    _span: Span | None = None

    def span(self, layout: Layout, plan: Plan) -> Span | None:
        """None if the rows that were set aside cannot be dated in that layout."""
        needed = [layout.roles[role] for role in ("date", "start", "year", "version") if role in layout.roles]
        alike = all({*needed, *layout.across} <= set(table.frame.columns) for table in self.tables)
        if self._span is None and alike:
            with suppress(UpswingError):
                spans = [date_rows(table, layout, Ledger(plan), None).span for table in self.tables]
                firsts, lasts, periods, systems, first_known, last_known, _ = zip(*spans, strict=True)
                period = min(periods, key=lambda own: own.days)
                self._span = Span(min(firsts), max(lasts), period, systems[0], min(first_known), max(last_known), True)
        return self._span
