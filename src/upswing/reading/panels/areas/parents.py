"""`--totals`: each parent, and the whole, as further areas."""

from dataclasses import replace

import numpy as np
import polars as pl

from upswing.data import changes, populations
from upswing.data.panel import AREA_SCHEMA, COUNT, PARTIAL, TOTAL, Panel
from upswing.data.totals import own_values, running_totals
from upswing.data.versions import Versions
from upswing.geography import us
from upswing.reading.ledger import Ledger
from upswing.support.errors import UpswingError, listing

WHOLE, WHOLE_NAME = "Total", "All areas"


def added_totals(panel: Panel) -> np.ndarray:
    """[areas]: the rows that `--totals` asked for."""
    is_sum = pl.col("area").str.strip_suffix(" (total)") == pl.col("parent").fill_null(WHOLE)
    return panel.areas.select(is_sum & (pl.col("kind") == TOTAL)).to_series().to_numpy() & bool(panel.plan.totals)


def _groups(areas: pl.DataFrame) -> list[tuple[dict[str, object], np.ndarray]]:
    """The row of each total that the areas lack, and the rows of its members."""
    members = areas.with_row_index().filter(pl.col("kind") != TOTAL)
    present, codes = set(areas.filter(kind=TOTAL)["area"]), set(areas["area"])
    in_us, groups = areas["place"].is_not_null().any(), []
    for parent, own in [
        *((key[0], own) for key, own in members.drop_nulls("parent").group_by("parent")),
        (None, members),
    ]:
        code = parent or WHOLE
        if code not in present:
            state = us.states().get(code) if in_us else None
            row = dict.fromkeys(AREA_SCHEMA) | {
                "area": f"{code} (total)" if code in codes else code,
                "name": state.name if state else parent or WHOLE_NAME,
                "parent": parent,
                "population": own["population"].sum() or None,
                "kind": TOTAL,
            }
            groups.append((row, own["index"].to_numpy()))
    return groups


def _entry_days(panel: Panel) -> np.ndarray:
    """[areas]: when each was first heard of."""
    if (versions := panel.versions) is None:
        return panel.days[panel.first_rows]
    first = np.full(len(panel.areas), len(versions.releases) - 1)
    first[versions.area[::-1]] = versions.release[::-1]
    return versions.releases[first]


def _with_populations(panel: Panel, groups: list[tuple[dict[str, object], np.ndarray]]) -> Panel:
    """With the totals in its history of populations."""
    history = populations.at_first(panel.areas) if panel.populations is None else panel.populations
    codes = panel.areas["area"]
    members = pl.concat(pl.DataFrame({"total": row["area"], "area": codes.gather(own)}) for row, own in groups)
    sums = populations.summed(history, codes, _entry_days(panel), members)
    return replace(panel, populations=populations.changes(pl.concat([history, sums])))


def _weighted(versions: Versions, panel: Panel, ledger: Ledger) -> Versions:
    """With the numerators and denominators of a mean by each area's first population, which no later row changes."""
    codes, history = panel.areas["area"], panel.populations
    first = panel.areas["population"] if history is None else populations.on_days(history, codes, _entry_days(panel))
    people = first.fill_null(0).to_numpy()
    if not people[panel.is_place].any():
        raise UpswingError(
            f"--totals of {panel.measure}s need weights. Give the populations with --population-column or --features, "
            "or give counts with --denominator-column."
        )
    if len(unweighted := panel.areas["area"].filter(panel.is_place & (people == 0))):
        ledger.skip(f"{listing(unweighted, 3)} from the totals, for want of a population (--features)")
    ledger.assume("each total is a mean by population of the areas that have a value (--totals)", routine=True)
    weights = np.where(people[versions.area] > 0, people[versions.area], np.nan)
    values = versions.values["cases"] * weights
    return replace(versions, values={"cases": values, "weights": np.where(np.isnan(values), np.nan, weights)})


def _sums(versions: Versions, group_of: list[np.ndarray], averaged: bool) -> Versions:
    """`group_of` gives each area's group, or -1: first among the parents, and then in the whole."""
    steps = changes.as_steps(versions)
    copies = [replace(steps, area=groups[steps.area]).only(groups[steps.area] >= 0) for groups in group_of]
    sums = changes.summed(changes.joined(copies), versions)
    values, marks = sums.changes.values, sums.changes.marks
    if averaged:
        values = {"cases": values["cases"] / values["weights"]}
    elif (partial := (sums.reported > 0) & (sums.reported < sums.listed)).any():
        marks = marks | {PARTIAL: partial | marks.get(PARTIAL, False)}
    return replace(sums.changes, values=values, marks=marks)


def _with_sums_of_counts(panel: Panel, areas: pl.DataFrame, members: list[np.ndarray]) -> Panel:
    """The same for counts without versions, which need not be sorted as changes. `areas` ends with the totals."""
    first_rows = np.concatenate([panel.first_rows, [panel.first_rows[own].min() for own in members]])
    listed = np.arange(len(panel.dates)) >= first_rows[:, np.newaxis]
    order = areas["area"].arg_sort().to_numpy()
    places = np.argsort(order)

    def by_group(grid: np.ndarray) -> np.ndarray:
        counted = listed[: len(grid)] & ~np.isnan(grid)
        return np.array([np.sum(grid[own], axis=0, where=counted[own]) for own in members])

    reported, missing = by_group(~np.isnan(panel.cases)), by_group(np.isnan(panel.cases))
    unreported = (reported == 0) & (missing > 0)

    def with_sums(totals: np.ndarray) -> np.ndarray:
        sums = running_totals(np.where(unreported, np.nan, by_group(own_values(totals))))
        merged = np.empty((len(order), totals.shape[1]))
        merged[places[: len(totals)]], merged[places[len(totals) :]] = totals, sums
        return merged

    marks = {}
    partial = (reported > 0) & (missing > 0)
    for name in [*panel.marks, *([PARTIAL] if partial.any() else [])]:
        marked = np.zeros(panel.cases.shape, bool)
        marked[*panel.marks.get(name, np.empty((0, 2), int)).T] = True
        of_totals = (by_group(marked) > 0) | (partial & (name == PARTIAL))
        marks[name] = np.argwhere((np.concatenate([marked, of_totals]) & listed)[order])
    deaths = None if panel.deaths is None else with_sums(panel.deaths)
    return replace(
        panel,
        areas=areas[order],
        cases=with_sums(panel.cases),
        deaths=deaths,
        first_rows=first_rows[order],
        marks=marks,
    )


def with_totals(panel: Panel, ledger: Ledger) -> Panel:
    """A total is the sum of the areas that reported, and is marked `partial` where some did not."""
    groups = _groups(panel.areas)
    if not groups:
        return panel
    panel = _with_populations(panel, groups)
    areas = pl.concat([panel.areas, pl.DataFrame([row for row, _ in groups], AREA_SCHEMA)])
    if panel.versions is None and panel.measure == COUNT:
        return _with_sums_of_counts(panel, areas, [members for _, members in groups])
    numbers = (areas["area"].rank("ordinal") - 1).to_numpy().astype(np.int32)
    group_of = [np.full(len(panel.areas), -1, np.int32) for _ in range(2)]
    for (row, members), number in zip(groups, numbers[len(panel.areas) :], strict=True):
        group_of[row["parent"] is None][members] = number
    versions, averaged = changes.archive_of(panel), panel.measure != COUNT and panel.denominators is None
    totals = _sums(_weighted(versions, panel, ledger) if averaged else versions, group_of, averaged)
    everything = changes.archived(
        *changes.by_cell(changes.joined([replace(versions, area=numbers[versions.area]), totals]))
    )
    blank = replace(
        panel,
        areas=areas.sort("area"),
        cases=np.empty((len(areas), len(panel.dates))),
        deaths=None,
        denominators=None,
        marks={},
    )
    whole = blank.with_versions(everything)
    return whole if panel.versions is not None else replace(whole, versions=None)
