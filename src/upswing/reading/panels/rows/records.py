"""A table in any layout, as one list of (area, day, release, values)."""

from dataclasses import dataclass, replace
from functools import cached_property, partial
from typing import Self

import numpy as np
import polars as pl

from upswing.data.calendar import Period
from upswing.data.panel import COUNT
from upswing.reading.ledger import Ledger
from upswing.reading.panels.areas.entries import area_rows, named_entries, row_populations
from upswing.reading.panels.dates.dating import Dated, Span, lines_of
from upswing.reading.panels.layout import triangles
from upswing.reading.panels.layout.layouts import AREAS_ACROSS, DATES_ACROSS, LINE_LIST, LONG, TRIANGLE, Layout
from upswing.reading.panels.layout.wide import common_prefix
from upswing.reading.panels.numbers.measures import Measure
from upswing.reading.panels.numbers.values import read_values
from upswing.reading.tables.long_arrays import Numbering, RowNumbers, selected, tally
from upswing.reading.tables.table import RawTable

_FEWEST_ONES = 10  # Fewer may all be 1 by chance.


@dataclass(frozen=True)
class Records:
    table: RawTable
    layout: Layout
    measure: Measure
    span: Span
    named: Period | None  # as in `Dated`
    entries: pl.DataFrame  # the areas, with a column for each of AREA_ROLES
    entry: np.ndarray  # [records]: its row of `entries`
    day: np.ndarray
    known: np.ndarray | None  # the day of its release
    row: RowNumbers  # its row of the table
    counts: dict[str, np.ndarray]
    marks: dict[str, np.ndarray]
    lists_cases: bool = False  # each row is a case, or a few
    people: pl.Series | None = None  # [rows of the table]: the population that each gives

    def __len__(self) -> int:
        return len(self.entry)

    @property
    def adds_up(self) -> bool:
        """Whether `counts` are numbers of events, as those of a share with denominators are."""
        return self.measure.name == COUNT or "denominators" in self.counts

    @property
    def is_wide(self) -> bool:
        """Whether every cell is there by the table's form, so that an empty one is as good as an absent row."""
        return bool(self.layout.across) or self.table.stacked

    @cached_property
    def rows_by_day(self) -> tuple[np.ndarray, int]:
        """How many records each day has, and the first day."""
        first = int(self.day.min())
        return tally(self.day, first, int(self.day.max())), first

    def only(self, kept: np.ndarray, in_place: bool = False) -> Self:
        """`in_place` spoils these records, to save a copy."""
        if kept.all():
            return self
        chosen = partial(selected, kept=kept, in_place=in_place)
        return replace(
            self,
            entry=chosen(self.entry),
            day=chosen(self.day),
            known=None if self.known is None else chosen(self.known),
            row=chosen(self.row),
            counts={target: chosen(values) for target, values in self.counts.items()},
            marks={name: chosen(marked) for name, marked in self.marks.items()},
        )

    def without(self, dropped: np.ndarray, why: str, ledger: Ledger, in_place: bool = False, topic: str = "") -> Self:
        """And the ledger says so."""
        amount = np.nansum(self.counts["cases"][dropped]) if "cases" in self.counts else 0
        ledger.leave_out(int(dropped.sum()), "cell" if self.is_wide else "row", float(amount), why, topic)
        return self.only(~dropped, in_place)

    def without_read_columns(self) -> Self:
        """Their cells are in the records by now, and would only fill the memory."""
        read = self.layout.used - {*self.layout.strata, self.table.place_column}
        return replace(self, table=replace(self.table, frame=self.table.frame.drop(read, strict=False)))

    def without_values(self) -> Self:
        """For what is asked of them once the panel has their dates and values."""
        nothing = np.empty(0)
        known = None if self.known is None else nothing
        return replace(self, day=nothing, known=known, counts=dict.fromkeys(self.counts, nothing), marks={})

    def lines(self, chosen: np.ndarray) -> str:
        return lines_of(self.table, self.row[chosen])

    def with_used_entries(self) -> Self:
        used = tally(self.entry, 0, len(self.entries) - 1) > 0
        if used.all():
            return self
        return replace(self, entries=self.entries.filter(used), entry=(np.cumsum(used, dtype=np.int32) - 1)[self.entry])


def _with_delays(records: Records, days: np.ndarray, ledger: Ledger, as_of: int | None) -> Records:
    """A triangle's cells as rows of releases. An empty cell is a release still to come."""
    values = records.counts["cases"].reshape(-1, len(days))
    known = triangles.release_days(
        triangles.delay_columns(records.table), days, records.span.period, records.span.system, values, ledger
    )
    filled = ~np.isnan(values)
    # Some write zeros for the delays that have not yet passed.
    last_known = int(max(days.max(), known[filled & (values != 0)].max(initial=0)))
    filled &= known <= (last_known if as_of is None else min(last_known, as_of))
    if not ledger.plan.versions and triangles.holds_totals_so_far(np.where(filled, values, np.nan)):
        ledger.assume(
            "each delay's column is the total so far, since they seldom fall (--versions)", versions="replace"
        )
    records = replace(records, known=known.reshape(-1), span=records.span._replace(last_known=last_known))
    return records.only(filled.reshape(-1)).with_used_entries()


def _tiled(of_rows: np.ndarray, n_columns: int) -> np.ndarray:
    return of_rows if n_columns == 1 else np.tile(of_rows, n_columns)


def to_records(dated: Dated, ledger: Ledger, as_of: int | None) -> Records:
    """The columns that are read leave the table one by one, so that a large one is never in memory twice."""
    table, layout, days = dated.table, dated.layout, dated.days
    n_rows, n_columns = len(table.frame), len(layout.across) or 1
    dated.let_go("date", "start", "year", "version")
    order = None if layout.shape == DATES_ACROSS else days
    areas = None if layout.shape == AREAS_ACROSS else area_rows(table, layout.roles, order)
    dated.let_go("area", "name", "parent", "latitude", "longitude")
    measure, counts, marks = read_values(dated, ledger)
    if areas is None:
        prefix = "" if measure.name == COUNT else common_prefix(layout.across)
        people, entries = None, named_entries([column.removeprefix(prefix) for column in layout.across])
        entry = np.repeat(np.arange(n_columns, dtype=np.int32), n_rows)
    else:
        people = row_populations(table, layout.roles, ledger)
        entries, entry = areas.entries(layout.roles, people, ledger), _tiled(areas.numbers, n_columns)
    records = Records(
        table,
        layout,
        measure,
        dated.span,
        dated.named,
        entries,
        entry,
        day=np.repeat(days, n_rows) if layout.shape == DATES_ACROSS else _tiled(days, n_columns),
        known=None if dated.known is None else _tiled(dated.known, n_columns),
        row=Numbering(0, n_rows) if n_columns == 1 else np.tile(np.arange(n_rows, dtype=np.int32), n_columns),
        counts=counts,
        marks=marks,
        lists_cases=layout.shape == LINE_LIST,
        people=None if layout.shape == DATES_ACROSS else people,
    )
    if layout.shape == TRIANGLE:
        return _with_delays(records, days, ledger, as_of)
    if layout.across and records.known is not None:  # A wide release has empty cells for all that it lacks.
        return records.only(~np.isnan(next(iter(counts.values())))).with_used_entries()
    if layout.shape == LONG and _is_list_of_ones(records, ledger):
        if not ledger.plan.duplicates:
            ledger.assume(
                "each row is a case, since all counts are 1, so rows of one date are summed (--duplicates)",
                topic="duplicates",
            )
        ledger.settle(duplicates=ledger.plan.duplicates or "sum")
        return replace(records, lists_cases=True)
    return records


def _is_list_of_ones(records: Records, ledger: Ledger) -> bool:
    cases = records.counts.get("cases")
    if (
        cases is None
        or len(cases) < _FEWEST_ONES
        or cases[0] != 1
        or (cases != 1).any()
        or "denominators" in records.counts
    ):
        return False
    if (
        records.measure.name != COUNT
        or ledger.plan.counts not in (None, "new")
        or ledger.plan.duplicates in ("drop", "mean")
    ):
        return False
    return pl.Series(records.entry.astype(np.int64) << 32 | records.day.astype(np.uint32)).n_unique() < len(cases)
