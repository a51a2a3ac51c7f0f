"""Records without releases, laid out on a grid of areas and dates."""

from dataclasses import dataclass, field, replace

import numpy as np

from upswing.data.calendar import Calendar
from upswing.data.panel import COUNT, SUPPRESSED, Panel
from upswing.data.totals import own_values, running_totals
from upswing.reading.ledger import Ledger
from upswing.reading.panels.dates.calendars import positions
from upswing.reading.panels.numbers.absences import omits_zeros, settle_absent, to_cumulative
from upswing.reading.panels.numbers.kinds import settle_kind
from upswing.reading.panels.rows.records import Records
from upswing.reading.panels.rows.repeats import merge_repeats, repeated
from upswing.reading.panels.rows.splits import refuse_strata
from upswing.reading.tables.long_arrays import pieces
from upswing.support.errors import UpswingError, plural


@dataclass
class _Grids:
    """[areas, dates] for each target or mark, filled one table at a time."""

    blank: Panel
    calendar: Calendar
    values: dict[str, np.ndarray] = field(default_factory=dict)
    has_row: dict[str, np.ndarray] = field(default_factory=dict)
    kinds: dict[str, str] = field(default_factory=dict)
    marks: dict[str, np.ndarray] = field(default_factory=dict)  # flat cells

    def _cells(self, part: Records, records: slice | np.ndarray) -> np.ndarray:
        """Their places in a flat grid. The limit on cells keeps these within 32 bits."""
        return part.entry[records] * self.calendar.size + positions(self.calendar, part.day[records])

    def _spread(self, part: Records, values: np.ndarray, empty: float = np.nan) -> np.ndarray:
        grid = np.full(self.blank.cases.shape, empty)
        for piece in pieces(len(part)):
            grid.reshape(-1)[self._cells(part, piece).astype(np.intp)] = values[piece]
        return grid

    def _counted(self, part: Records, values: np.ndarray) -> np.ndarray:
        cells, size, shape = self._cells(part, np.s_[:]), self.blank.cases.size, self.blank.cases.shape
        sums = np.bincount(cells, np.nan_to_num(values), size)
        return np.where(np.bincount(cells, ~np.isnan(values), size) > 0, sums, np.nan).reshape(shape)

    def _overlay(self, target: str, own: np.ndarray, part: Records) -> None:
        whole = self.values[target]
        if len(clashes := np.argwhere(np.abs(whole - own) > 0)):
            area, date = clashes[0]
            raise UpswingError(
                f"{part.table.source} and an earlier file give different {target} for area "
                f"{self.blank.areas['area'][int(area)]} on {self.blank.dates[date]}. If each file is a release, give "
                "--version-from-name; if one holds deaths, put 'deaths' in its name; otherwise remove the overlap."
            )
        np.copyto(whole, own, where=~np.isnan(own))

    def _settle_kind(self, part: Records, target: str, own: np.ndarray, ledger: Ledger) -> None:
        if target not in self.kinds:
            self.kinds[target] = settle_kind(part, target, own, self.kinds.get("cases"), ledger)

    def _without_repeats(self, part: Records, ledger: Ledger) -> Records:
        cells = self._cells(part, np.s_[:])
        repeats = repeated(cells, self.blank.cases.size)
        refuse_strata(part, cells, repeats, ledger.plan.date_order)
        for target, counts in part.counts.items():
            self._settle_kind(part, target, self._spread(part, counts), ledger)
        return merge_repeats(part, cells, repeats, self.kinds, ledger)[0]

    def add(self, part: Records, ledger: Ledger) -> None:
        """It takes the counts out of `part`, so that each is freed as soon as its grid is made."""
        has_row = self._spread(part, np.broadcast_to(True, len(part)), empty=False)
        if not part.lists_cases and np.count_nonzero(has_row) < len(part):
            part = self._without_repeats(part, ledger)
        lay_out, grids = self._counted if part.lists_cases else self._spread, {}
        for target in part.counts:
            grids[target], part.counts[target] = lay_out(part, part.counts[target]), np.empty(0)
            self._settle_kind(part, target, grids[target], ledger)
        for target, own in grids.items():
            if target not in self.values:
                self.values[target] = own
            elif part.lists_cases:
                whole = self.values[target]
                self.values[target] = np.where(np.isnan(whole), own, whole + np.nan_to_num(own))
            else:
                self._overlay(target, own, part)
            self.has_row[target] = self.has_row[target] | has_row if target in self.has_row else has_row
        for name, marked in part.marks.items():
            cells = self._cells(part, marked)
            self.marks[name] = np.concatenate([self.marks.get(name, cells[:0]), cells])


def _warn_of_empty_zeros(grids: _Grids, ledger: Ledger) -> None:
    """In a long table a cell that is there but empty usually means no report, so it is never taken for zero."""
    cases = grids.values["cases"]
    empty = grids.has_row["cases"] & np.isnan(cases)
    empty.reshape(-1)[grids.marks.get(SUPPRESSED, [])] = False
    if empty.any() and omits_zeros(cases, ~empty):
        ledger.warn(
            f"No count is 0, and {plural(int(empty.sum()), 'cell')} among small counts are empty or a dash. They are "
            "taken as unreported. If they mean no cases, write 0 in them."
        )


def _absent_is_zero(grids: _Grids, part: Records, listed: np.ndarray, ledger: Ledger) -> bool:
    cases, kind = grids.values["cases"], grids.kinds["cases"]
    if kind == "cumulative" or part.measure.name != COUNT:
        return settle_absent(part, kind, False, False, ledger)
    written = listed
    if part.is_wide:
        written = ~np.isnan(cases)
        written.reshape(-1)[grids.marks.get(SUPPRESSED, [])] = True
        # Dates after the last one with any count are a form's empty rows.
        written[:, np.flatnonzero(written.any(axis=0))[-1] + 1 :] = True
    has_gaps = bool((written[:, :-1] & ~written[:, 1:]).any())
    zero = settle_absent(part, kind, omits_zeros(cases, written), has_gaps, ledger)
    if zero and part.is_wide:
        cases[~written] = 0
    elif not part.is_wide:
        _warn_of_empty_zeros(grids, ledger)
    return zero


def from_grids(parts: list[Records], blank: Panel, calendar: Calendar, ledger: Ledger) -> Panel:
    """`blank` has the areas and dates, but no values yet. It empties `parts`."""
    grids = _Grids(blank, calendar)
    leading = next((part for part in parts if "cases" in part.counts), parts[0]).without_values()
    while parts:
        grids.add(parts.pop(0), ledger)
    values, kinds = grids.values, grids.kinds
    if np.isnan(values["cases"]).all():
        raise UpswingError(f"{blank.source} has no counts: every cell is empty. Check --cases-column.")
    listed = np.logical_or.reduce(list(grids.has_row.values()))
    sparse = _absent_is_zero(grids, leading, listed, ledger)
    given_cumulative = kinds["cases"] == "cumulative"
    denominators = values.pop("denominators", None)
    if blank.measure == COUNT:
        totals = {
            name: to_cumulative(values[name], grids.has_row[name], kinds[name], sparse, blank.period) for name in values
        }
    else:
        totals = {"cases": values["cases"] if given_cumulative else running_totals(values["cases"])}
    return replace(
        blank,
        cases=totals["cases"],
        deaths=totals.get("deaths"),
        denominators=own_values(denominators) if given_cumulative and denominators is not None else denominators,
        first_rows=listed.argmax(axis=1),
        given_cumulative=given_cumulative,
        marks={
            name: np.column_stack(np.divmod(cells, calendar.size)) for name, cells in grids.marks.items() if len(cells)
        },
    )
