"""Counts that their neighbours, or another column of their row, show to be something else than is written."""

import numpy as np
import polars as pl

from upswing.data.panel import COUNT
from upswing.reading.ledger import Ledger
from upswing.reading.panels.layout.layouts import LONG
from upswing.reading.panels.rows.records import Records
from upswing.reading.tables.long_arrays import pieces
from upswing.reading.tables.numbers import read_numbers
from upswing.reading.vocabulary import NAMES, is_unassigned
from upswing.support.errors import listing, plural
from upswing.support.text import fold, shell_word

_NEW_CASES = [name for name in NAMES["cases"] if "new" in name or "daily" in name]
_TIMES_LARGER = 200  # than a fraction, for the counts around it to show that it is thousands


def _by_area(part: Records, values: np.ndarray, expression: pl.Expr) -> np.ndarray:
    """Of the column `value`, within each area in order of date."""
    rows = pl.DataFrame({"area": part.entry, "day": part.day, "value": values}, nan_to_null=True)
    return rows.select(expression.over("area", order_by="day")).to_series().to_numpy()


def _areas(part: Records, chosen: np.ndarray) -> str:
    return listing(
        part.entries.select(pl.coalesce("name", "area")).to_series().gather(np.unique(part.entry[chosen])), 3
    )


def _restore_thousands(part: Records, ledger: Ledger) -> None:
    """A spreadsheet takes 1.220 for a fraction, and saves it as 1.22."""
    cases = part.counts["cases"]
    if ledger.plan.decimal or not any((cases[piece] > np.floor(cases[piece])).any() for piece in pieces(len(cases))):
        return
    fraction = (cases > np.floor(cases)) & (cases > 1) & (cases < 1000)
    whole, value = np.where(fraction, np.nan, cases), pl.col("value")
    around = np.fmin(_by_area(part, whole, value.forward_fill()), _by_area(part, whole, value.backward_fill()))
    thousands = np.round(1000 * cases)
    if (wrong := fraction & (around >= _TIMES_LARGER * cases) & (np.abs(1000 * cases - thousands) < 1e-6)).any():
        shown = listing((f"{own:g} for {1000 * own:,.0f}" for own in cases[wrong]), 3)
        ledger.assume(f"took {shown}, among whole counts of that size ({part.lines(wrong)}) (--decimal)", decimal=None)
        cases[wrong] = thousands[wrong]


def _unreport_empty_populations(part: Records, ledger: Ledger) -> None:
    """No cases among no people is no report. Areas that stand for no place have cases without a population."""
    if part.people is None:
        return
    if part.people.dtype.is_integer():
        nobody = (part.people == 0).fill_null(False).to_numpy()
    elif part.people.to_numpy().min(initial=1) > 0:
        return
    else:
        nobody = read_numbers(part.table, [part.layout.roles["population"]], decimal="point").values == 0
    if not nobody.any():
        return
    cases = part.counts["cases"]
    placeless = np.array([is_unassigned(name or code) for name, code in part.entries.select("name", "area").rows()])
    placeless[part.entry[nobody & (cases > 0)]] = True
    if (silent := nobody & (cases == 0) & ~placeless[part.entry]).any():
        for values in part.counts.values():
            values[silent] = np.nan
        ledger.assume(
            f"{plural(int(silent.sum()), 'row')} of {_areas(part, silent)} with 0 cases among 0 people are unreported "
            "(--population-column none)"
        )


def _unreport_idle_totals(part: Records, column: str, ledger: Ledger) -> None:
    """Some publishers repeat a running total for want of a report, and leave its new cases empty."""
    cases, empty = part.counts["cases"], part.table.text(column).is_null().to_numpy()
    if empty.any() and (idle := empty & (cases > 0) & (cases == _by_area(part, cases, pl.col("value").shift()))).any():
        cases[idle] = np.nan
        ledger.assume(
            f"{column!r} is empty in {plural(int(idle.sum()), 'row')} of {_areas(part, idle)}, where the total stands "
            f"still. They may be unreported, and are taken so; if they mean no cases, give "
            f"--skip-column {shell_word(column)}"
        )


def corrected(part: Records, ledger: Ledger) -> Records:
    """In place."""
    if part.measure.name != COUNT or part.lists_cases or "cases" not in part.counts:
        return part
    _restore_thousands(part, ledger)
    roles = part.layout.roles
    if part.layout.shape == LONG and "population" in roles:
        _unreport_empty_populations(part, ledger)
    new = part.table.find(_NEW_CASES, part.layout.used)
    if part.layout.shape == LONG and new and part.known is None and fold(roles["cases"]) not in _NEW_CASES:
        _unreport_idle_totals(part, new, ledger)
    return part
