"""What to do when a table has the same area and date more than once."""

from dataclasses import replace

import numpy as np
import polars as pl

from upswing.data.panel import COUNT, LEVEL
from upswing.reading import limits
from upswing.reading.ledger import Ledger
from upswing.reading.panels.layout.columns import free_columns, holds_numbers
from upswing.reading.panels.rows.records import Records
from upswing.support.errors import UpswingError, listing, plural


def repeated(cells: np.ndarray, n_cells: int) -> np.ndarray:
    """The records whose cell occurs more than once."""
    if n_cells <= limits.CELLS:
        seen = np.zeros(n_cells, bool)
        seen[cells] = True
        if np.count_nonzero(seen) == len(cells):
            return np.empty(0, np.int64)
    ordered = np.sort(cells)
    twice = ordered[1:][ordered[1:] == ordered[:-1]]
    return np.flatnonzero(pl.Series(cells).is_in(pl.Series(twice).implode()).to_numpy()) if len(twice) else twice


def _refuse(part: Records, target: str, both: np.ndarray, kind: str) -> None:
    what, cure = target if part.measure.name == COUNT else "values", "say what to do with --duplicates"
    if kind == "cumulative":
        what, cure = f"running totals of {target}", "if these are new counts, say so with --counts new"
    raise UpswingError(
        f"{part.table.source}, lines {listing(part.table.lines[part.row[both]])}: the same area and date have "
        f"different {what} ({listing(f'{value:g}' for value in part.counts[target][both])}). "
        f"Remove the wrong row, or {cure}."
    )


def _are_finer_strata(part: Records, cells: np.ndarray, repeats: np.ndarray) -> bool:
    """Whether, among strata that are added up, other words tell these rows apart, as towns do within a county."""
    if not part.layout.strata:
        return False
    table = part.table.rows(part.row[repeats])
    worded = [table.text(own) for own in free_columns(table, part.layout.used) if not holds_numbers(table, own)]
    return pl.DataFrame([pl.Series("", cells[repeats]), *worded]).n_unique() == len(repeats)


def _policy(part: Records, differing: dict[str, np.ndarray], kinds: dict[str, str], ledger: Ledger) -> str:
    """Copies are dropped. New counts that differ show that each row is a report of its own, and then all are summed."""
    given, adds_up = ledger.plan.duplicates, part.adds_up
    if given == "sum" and not adds_up and part.measure.name != LEVEL:
        raise UpswingError(
            "Shares cannot be summed. Give their counts with --denominator-column, or --duplicates mean."
        )
    if given in ("sum", "mean"):
        return given
    for target, both in differing.items():
        if given == "drop" or kinds[target] == "cumulative" or not (adds_up or part.measure.name == LEVEL):
            _refuse(part, target, both, kinds[target])
    return "drop" if not differing else "sum" if adds_up else "mean"


def merge_repeats(
    part: Records, cells: np.ndarray, repeats: np.ndarray, kinds: dict[str, str], ledger: Ledger
) -> tuple[Records, np.ndarray]:
    """One record for each cell, and which of the given ones they are."""
    _, firsts, group = np.unique(cells[repeats], return_index=True, return_inverse=True)
    highest, differing = {}, {}
    for target, counts in part.counts.items():
        highest[target] = np.full(len(firsts), np.nan)
        np.fmax.at(highest[target], group, counts[repeats])
        if len(lower := np.flatnonzero(counts[repeats] < highest[target][group])):
            differing[target] = repeats[group == group[lower[0]]]
    policy = _policy(part, differing, kinds, ledger)
    if policy == "drop" and not ledger.plan.duplicates and part.adds_up and set(kinds.values()) == {"new"}:
        policy = "sum" if _are_finer_strata(part, cells, repeats) else policy
    kept = np.ones(len(part), bool)
    kept[repeats], kept[repeats[firsts]] = False, True
    merged = {target: counts.copy() for target, counts in part.counts.items()}
    for target, counts in part.counts.items():
        own = highest[target]
        if policy != "drop" and (ledger.plan.duplicates or kinds[target] == "new"):
            sums, present = (
                np.bincount(group, each) for each in (np.nan_to_num(counts[repeats]), ~np.isnan(counts[repeats]))
            )
            own = np.where(present > 0, sums / (np.maximum(present, 1) if policy == "mean" else 1), np.nan)
        merged[target][repeats[firsts]] = own
    marks = {name: marked.copy() for name, marked in part.marks.items()}
    for marked in marks.values():
        share = np.bincount(group, marked[repeats]) / np.bincount(group)
        marked[repeats[firsts]] = share == 1 if policy == "mean" else share > 0
    extra = len(repeats) - len(firsts)
    if policy == "drop":
        amount = np.nansum(part.counts.get("cases", 0)) - np.nansum(merged["cases"][kept] if "cases" in merged else 0)
        ledger.leave_out(
            extra, "row", float(amount), f"that only repeat another ({part.lines(~kept)}) (--duplicates sum)", "copies"
        )
    elif not ledger.plan.duplicates:
        done = "summed" if policy == "sum" else "averaged"
        ledger.assume(
            f"{done} {plural(extra, 'row')} with others of the same area and date (--duplicates)", topic="duplicates"
        )
    ledger.settle(duplicates=policy)
    return replace(part, counts=merged, marks=marks).only(kept), kept
