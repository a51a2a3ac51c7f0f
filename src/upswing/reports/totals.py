"""A row for each parent and one for the whole, so that they get a trend, a chart and a forecast like any area."""

from dataclasses import dataclass, replace

import numpy as np
import polars as pl

from upswing.data.calendar import Period
from upswing.data.panel import COUNT, TOTAL, Panel
from upswing.data.plan import Plan
from upswing.data.totals import running_totals
from upswing.reading.ledger import Ledger
from upswing.reading.panels.areas.parents import WHOLE, with_totals
from upswing.reports.periods import shown_values

_NAMES_OF_THE_WHOLE = r"(?i)^(usa?|united states|nation(al|wide)?|(state|county|city)(wide)?|all|overall|total)$"
_SAME_SUM = 0.1  # A published total may differ this much from the sum of its areas.


@dataclass(frozen=True)
class Totals:
    """Area codes. There is no whole for shares or levels that have nothing to be weighed by."""

    whole: str | None
    parents: dict[str, str]  # by parent. Empty unless there are several
    added: frozenset[str]  # those that the data did not come with


def _is_averaged(panel: Panel) -> bool:
    return panel.measure != COUNT and panel.denominators is None


def _published_whole(panel: Panel) -> str | None:
    rows = panel.areas.with_row_index().filter(pl.col("kind") == TOTAL, pl.col("parent").is_null())
    fits = rows.select(pl.any_horizontal(pl.col("area", "name").str.contains(_NAMES_OF_THE_WHOLE))).to_series()
    if not _is_averaged(panel):
        sums = np.nansum(panel.new, axis=1)
        of_areas = sums[(panel.areas["kind"] != TOTAL).to_numpy()].sum()
        fits |= pl.Series(np.abs(sums[rows["index"].to_numpy()] - of_areas) < _SAME_SUM * of_areas)
    return next(iter(rows.filter(fits)["area"]), None)


def _with_weekly_means(panel: Panel, added: frozenset[str]) -> Panel:
    """Sites are sampled on different days, so a total is the mean of their weeks, and not of each day's few."""
    values, weeks = panel.new.copy(), shown_values(panel)
    weights = np.where(
        np.isnan(weeks), 0, (panel.areas["population"].fill_null(0).to_numpy() * panel.is_place)[:, None]
    )
    for row in np.flatnonzero(panel.areas["area"].is_in(added)):
        parent = panel.areas["parent"][int(row)]
        members = slice(None) if parent is None else panel.areas["parent"].eq_missing(parent).to_numpy()
        people = weights[members].sum(axis=0)
        values[row] = np.nan
        means = np.nansum(weeks[members] * weights[members], axis=0) / np.where(people > 0, people, np.nan)
        values[row, panel.calendar.unit_ends()] = means
    return replace(panel, cases=running_totals(values))


def totalled(panel: Panel) -> tuple[Panel, Totals]:
    """A total that came with the data is preferred to a sum of ours."""
    members, given = panel.areas.filter(pl.col("kind") != TOTAL), set(panel.areas["area"])
    if len(members) == 1:
        return panel, Totals(members["area"][0], {}, frozenset())
    whole = _published_whole(panel)
    if not _is_averaged(panel) or members["population"].sum():
        panel = with_totals(panel, Ledger(Plan()))
    added, totals = frozenset(panel.areas["area"]) - given, set(panel.areas.filter(kind=TOTAL)["area"])
    if _is_averaged(panel) and panel.period is Period.DAY and panel.versions is None:
        panel = _with_weekly_means(panel, added)

    def total_named(name: str) -> str | None:
        return next((code for code in (name, f"{name} (total)") if code in totals), None)

    parents = {name: code for name in members["parent"].drop_nulls().unique().sort() if (code := total_named(name))}
    if members["parent"].n_unique() == 1 and parents:
        return panel, Totals(parents.popitem()[1], {}, added)
    return panel, Totals(whole or total_named(WHOLE), parents, added)
