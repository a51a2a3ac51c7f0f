"""`--suppress-below N`: the report is made from a rounded copy of the data, and never sees the data themselves.

The copy has whole weeks or months only, and each count is rounded down to a multiple of N. So any sum or difference of
its counts is a multiple of N too, and no estimate can tell more than the copy does.
"""

from dataclasses import replace
from math import ceil
from numbers import Integral

import numpy as np
import polars as pl

from upswing.data.dates import day_number
from upswing.data.panel import COUNT, PLACE, TOTAL, Panel
from upswing.data.periods import whole_unit_values
from upswing.data.totals import running_totals
from upswing.data.versions import Versions
from upswing.questions.nowcast.correction import Correction
from upswing.reading.panels.areas.sums import is_sum
from upswing.reports.periods import as_known, in_rows_of, last_periods, periods_back, targets_of
from upswing.reports.totals import Totals, totalled
from upswing.support.errors import UpswingError

_MOST_RELEASES = 104  # one a period: as many as the slider can show


def check_suppression(below: int, panels: dict[str, Panel]) -> None:
    if not (isinstance(below, Integral) and 2 <= below <= 1_000):
        raise UpswingError(f"--suppress-below is {below}. Give a whole number from 2 to 1,000, such as 5 or 11.")
    for panel in panels.values():
        if panel.measure != COUNT and panel.denominators is None:
            raise UpswingError(
                f"--suppress-below needs counts, and these are {panel.measure}s, behind which small counts cannot be "
                "seen. Give the counts, with --denominator-column for a share."
            )
        if len(panel.dates) < panel.period.per_unit:
            raise UpswingError("--suppress-below publishes whole weeks, and the data are shorter. Wait for a week's.")
    shared = min(len(panel.dates) for panel in panels.values())
    sums = np.array([np.nansum(panel.new[panel.is_place, -shared:], axis=0) for panel in panels.values()])
    largest = int(sums.sum(axis=1).argmax())
    if is_sum(sums[largest], np.delete(sums, largest, axis=0)):
        raise UpswingError(
            f"{list(panels)[largest]} is the sum of the other strata, and could give away their small counts. "
            "Leave it out with --where."
        )


def in_periods(correction: Correction, panel: Panel) -> Correction:
    """For the copy, whose dates are periods."""
    if correction.incomplete is None:
        return correction
    return replace(correction, incomplete=ceil(correction.incomplete / panel.period.per_unit))


def rounded_total(shown: np.ndarray, rests: np.ndarray, below: int) -> tuple[np.ndarray, np.ndarray]:
    """From its members' rounded counts and what rounding took, as [members, periods]: the same two for their total.

    The rests are carried into the total, but never so many that some member's rest must be above 0. Whatever the total
    then is, any one member's rest could be anything from 0 to N - 1.
    """
    reporting, rest = (~np.isnan(shown)).sum(axis=0), np.nansum(rests, axis=0)
    carried = np.minimum(rest, np.maximum(reporting - 1, 0) * (below - 1)) // below * below
    return np.where(reporting > 0, np.nansum(shown, axis=0) + carried, np.nan), np.minimum(rest - carried, below - 1)


def _rounded(counts: np.ndarray, areas: pl.DataFrame, totals: Totals, below: int) -> np.ndarray:
    """Each total is made anew from its members, and any other total is left out."""
    is_member = (areas["kind"] != TOTAL).to_numpy()
    counts = np.where(is_member[:, np.newaxis], np.floor(counts), np.nan)
    shown, rests, under_whole = counts // below * below, counts % below, is_member.copy()
    for parent, code in totals.parents.items():
        row, members = areas["area"].index_of(code), is_member & areas["parent"].eq_missing(parent).to_numpy()
        shown[row], rests[row] = rounded_total(shown[members], rests[members], below)
        under_whole[members], under_whole[row] = False, True
    whole = areas["area"].index_of(totals.whole)
    shown[whole] = rounded_total(shown[under_whole], rests[under_whole], below)[0]
    return shown


def _period_counts(panel: Panel, known: Panel, n_periods: int) -> dict[str, np.ndarray]:
    """[areas of `panel`, periods]. The time before an area's first row is zero, or its first case could be dated."""
    series = {target: (known, target) for target in targets_of(known)}
    if known.denominators is not None:
        series["denominators"] = replace(known, cases=running_totals(known.denominators)), "cases"
    grids, is_unlisted = {}, np.arange(len(known.dates)) < known.first_rows[:, np.newaxis]
    for name, (own, target) in series.items():
        totals = np.where(is_unlisted, np.nan_to_num(own.counts(target)), own.counts(target))
        filled = replace(own, cases=totals, measure=COUNT)
        grids[name] = in_rows_of(panel, known, last_periods(whole_unit_values(filled), n_periods))
        grids[name][~panel.areas["area"].is_in(known.areas["area"].implode()).to_numpy()] = 0
    return grids


def _archive(snapshots: list[dict[str, np.ndarray]], days: list[int]) -> Versions:
    parts, before = [], np.empty((len(snapshots[0]), len(snapshots[0]["cases"]), 0))
    for number, snapshot in enumerate(snapshots):
        grids, differs = np.array(list(snapshot.values())), np.ones(snapshot["cases"].shape, bool)
        again = grids[..., : before.shape[2]]
        differs[:, : before.shape[2]] = ((again != before) & ~(np.isnan(again) & np.isnan(before))).any(axis=0)
        area, date = np.nonzero(differs)
        parts.append((np.full(len(area), number), area, date, grids[:, area, date].T))
        before = grids
    release, area, date, values = map(np.concatenate, zip(*parts, strict=True))
    ends = np.array([snapshot["cases"].shape[1] - 1 for snapshot in snapshots])
    return Versions(np.array(days), ends, release, area, date, dict(zip(snapshots[0], values.T, strict=True)))


def public_copy(panel: Panel, below: int) -> tuple[Panel, Totals]:
    """With its totals. An area that never reaches N is left out, since merely being listed can tell of a case."""
    panel, totals = totalled(panel)
    dates = panel.calendar.of_units().dates
    snapshots, days = [], []
    for back in periods_back(panel, 1 if panel.versions is None else _MOST_RELEASES):
        known = as_known(panel, back)
        counts = _period_counts(panel, known, len(dates) - back)
        snapshots.append({name: _rounded(grid, panel.areas, totals, below) for name, grid in counts.items()})
        days.append(day_number(known.known_on))
    kept = np.any([(snapshot["cases"] >= below).any(axis=1) for snapshot in snapshots], axis=0)
    kept |= (panel.areas["area"] == totals.whole).to_numpy()
    snapshots = [{name: grid[kept] for name, grid in snapshot.items()} for snapshot in snapshots]
    areas, latest = panel.areas.filter(kept), snapshots[-1]
    # The population of a sum would tell which areas were left out of the list.
    people = pl.when(~pl.col("area").is_in(totals.added)).then("population")
    areas = areas.with_columns(population=people)
    if PLACE not in areas["kind"]:
        areas = areas.with_columns(kind=pl.when(pl.col("area") == totals.whole).then(pl.lit(PLACE)).otherwise("kind"))
    copy = Panel(
        areas,
        dates,
        panel.period.unit.step,
        running_totals(latest["cases"]),
        running_totals(latest["deaths"]) if "deaths" in latest else None,
        np.zeros(len(areas), np.int64),
        given_cumulative=False,
        source=panel.source,
        simulated=panel.simulated,
        measure=panel.measure,
        label=panel.label,
        denominators=latest.get("denominators"),
        whole=panel.whole,
        calendar_system=panel.calendar_system,
        holidays=panel.holidays,
        versions=None if panel.versions is None else _archive(snapshots, days),
        counties={area: counties for area, counties in panel.counties.items() if area in areas["area"]},
    )
    parents = {parent: code for parent, code in totals.parents.items() if code in areas["area"]}
    return copy, replace(totals, parents=parents)
