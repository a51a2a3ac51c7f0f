"""Records with releases or strata, as a panel. A series is one stratum of one area."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from upswing.data import changes
from upswing.data.calendar import Calendar
from upswing.data.panel import COUNT, PARTIAL, Panel
from upswing.data.versions import Versions
from upswing.reading import limits
from upswing.reading.ledger import Ledger
from upswing.reading.panels.cells.revisions import Releases, refuse_additions, release_numbers, settle_releases
from upswing.reading.panels.dates.calendars import positions
from upswing.reading.panels.layout.columns import stratum_numbers
from upswing.reading.panels.numbers.absences import omits_zeros, settle_absent
from upswing.reading.panels.numbers.kinds import settle_kind
from upswing.reading.panels.rows.records import Records
from upswing.reading.panels.rows.repeats import merge_repeats, repeated
from upswing.reading.panels.rows.splits import refuse_strata
from upswing.reading.tables.long_arrays import looked_up
from upswing.support.errors import UpswingError

_SERIES_EXAMINED = 300


def _series(parts: list[Records]) -> tuple[list[np.ndarray], np.ndarray]:
    """Each record's series, and each series' area."""
    if not parts[0].layout.strata or parts[0].lists_cases:
        return [part.entry for part in parts], np.arange(len(parts[0].entries), dtype=np.int32)
    keys = [part.entry.astype(np.int64) for part in parts]
    for place in range(len(parts[0].layout.strata)):
        known: dict[str, int] = {}
        strata = []
        for part in parts:
            numbers, names = stratum_numbers(part.table, part.layout.strata[place])
            strata.append(np.array([known.setdefault(name.lower(), len(known)) for name in names])[numbers[part.row]])
        keys = [own * len(known) + stratum for own, stratum in zip(keys, strata, strict=True)]
    _, firsts, series = np.unique(np.concatenate(keys), return_index=True, return_inverse=True)
    areas = np.concatenate([part.entry for part in parts])[firsts]
    return np.split(series.astype(np.int32), np.cumsum([len(part) for part in parts])[:-1]), areas


def _sampled(given: Versions, values: np.ndarray, n_series: int, *, earliest: bool = False) -> np.ndarray:
    """[some series, dates] of each cell's last value, or its earliest; infinite where there is none."""
    stride = max(1, n_series // _SERIES_EXAMINED)
    chosen = np.flatnonzero(looked_up(np.arange(n_series) % stride == 0, given.area))
    chosen = chosen[np.argsort(given.release[chosen].astype(np.uint16), kind="stable")][:: -1 if earliest else 1]
    grid = np.full((n_series // stride + 1, int(given.ends.max()) + 1), np.inf)
    grid[given.area[chosen] // stride, given.date[chosen]] = values[chosen]
    return grid


def _kinds(part: Records, given: Versions, n_series: int, ledger: Ledger) -> dict[str, str]:
    kinds: dict[str, str] = {}
    for target, values in given.values.items():
        grid = np.empty((0, 0)) if part.lists_cases else _sampled(given, values, n_series)
        kinds[target] = settle_kind(part, target, np.where(np.isinf(grid), np.nan, grid), kinds.get("cases"), ledger)
    return kinds


def _absent_is_zero(part: Records, given: Versions, kind: str, n_series: int, ledger: Ledger) -> bool:
    """A revision can bring a count down to zero in a table that writes no zeros, so the first values tell."""
    if part.lists_cases or part.measure.name != COUNT:
        return settle_absent(part, kind, False, False, ledger)
    first = _sampled(given, given.values["cases"], n_series, earliest=True)
    listed = ~np.isinf(first)
    opening = given.only(given.release == given.release.min())
    at_first = _sampled(opening, opening.values["cases"], n_series)[:, : given.ends[0] + 1]
    if ledger.so_far("versions") == "add":  # No report is no case, unless the table has every date.
        seems_zero = bool((listed[:, :-1] & ~listed[:, 1:]).any()) or not (first == 0).any()
    else:
        seems_zero = omits_zeros(first, listed) or omits_zeros(at_first, ~np.isinf(at_first))
    return settle_absent(part, kind, seems_zero, bool((listed[:, :-1] & ~listed[:, 1:]).any()), ledger)


class _Given(NamedTuple):
    """One table's records as changes, before it is known whether they change anything."""

    part: Records
    changes: Versions
    keys: np.ndarray  # of each record's series, date and release
    repeats: np.ndarray


def _as_changes(part: Records, series: np.ndarray, releases: Releases, calendar: Calendar, ledger: Ledger) -> _Given:
    release, date = release_numbers(part, releases.days), positions(calendar, part.day)
    given = Versions(releases.days, releases.ends, release, series, date, part.counts, marks=part.marks)
    nothing = np.empty(0, np.int64)
    if part.lists_cases:
        return _Given(part, given, nothing, nothing)
    keys = changes.cell_keys(given)
    keys.sort()
    if (keys[1:] != keys[:-1]).all():
        return _Given(part, given, nothing, nothing)
    keys = changes.cell_keys(given)
    repeats = repeated(keys, int(keys.max()) + 1)
    refuse_strata(part, keys, repeats, ledger.plan.date_order)
    return _Given(part, given, keys, repeats)


def _without_repeats(given: _Given, kinds: dict[str, str], ledger: Ledger) -> Versions:
    if not len(given.repeats):
        return given.changes
    part, kept = merge_repeats(given.part, given.keys, given.repeats, kinds, ledger)
    return replace(given.changes.only(kept), values=part.counts, marks=part.marks)


def _restated(given: Versions, source: str) -> tuple[Versions, np.ndarray]:
    ordered, first = changes.by_cell(given, in_place=True)
    again, values = ~first[1:] & (ordered.release[1:] == ordered.release[:-1]), ordered.values["cases"]
    if (np.abs(values[1:][again] - values[:-1][again]) > 0).any():
        raise UpswingError(f"{source} give different values for one area, date and release. Remove the overlap.")
    return ordered, first


def _added(given: Versions) -> tuple[Versions, np.ndarray]:
    steps = {name: np.nan_to_num(values) for name, values in given.values.items()}
    steps |= {name: marked.astype(np.float64) for name, marked in given.marks.items()}
    totals, first = changes.accumulated(replace(given, values=steps, marks={}))
    values = {name: totals.values[name] for name in given.values}
    return replace(totals, values=values, marks={name: totals.values[name] > 0 for name in given.marks}), first


def _by_area(versions: Versions, areas: np.ndarray) -> Versions:
    steps = changes.as_steps(versions)
    sums = changes.summed(replace(steps, area=areas[steps.area]), versions)
    partial = (sums.reported > 0) & (sums.reported < sums.listed)
    marks = sums.changes.marks | ({PARTIAL: partial} if partial.any() else {})
    return changes.archived(replace(sums.changes, marks=marks), sums.first)


def _refuse_unlike(parts: list[Records], source: str) -> None:
    if len({(*part.counts, part.known is None, part.lists_cases) for part in parts}) > 1:
        raise UpswingError(
            f"{source} differ in their columns of values or of releases, so they cannot be read with releases or "
            "--sum. Join them into one table."
        )


class _Gathered(NamedTuple):
    """All tables' changes, in arrays that nothing else holds."""

    changes: Versions
    areas: np.ndarray  # of each series
    kinds: dict[str, str]
    adding: bool


def _gathered(parts: list[Records], source: str, calendar: Calendar, ledger: Ledger, as_of: int | None) -> _Gathered:
    """It empties `parts`."""
    releases = settle_releases(parts, calendar, ledger, as_of)
    kept = list(releases.parts)
    parts.clear()
    series, areas = _series(kept)
    cells = len(areas) * (releases.ends[-1] + 1)
    limits.check_limit(source, cells, limits.CELLS, "areas and strata times dates", "Choose fewer with --where.")
    given = [_as_changes(part, own, releases, calendar, ledger) for part, own in zip(kept, series, strict=True)]
    everything = changes.joined([own.changes for own in given])
    kinds = _kinds(kept[0], everything, len(areas), ledger)
    zero = _absent_is_zero(kept[0], everything, kinds["cases"], len(areas), ledger)
    if not releases.adding and any(len(own.repeats) for own in given):
        everything = changes.joined([_without_repeats(own, kinds, ledger) for own in given])
    everything = replace(everything, area=everything.area.copy(), absent_is_zero=zero)
    return _Gathered(everything, areas, kinds, releases.adding)


def from_archive(parts: list[Records], blank: Panel, calendar: Calendar, ledger: Ledger, as_of: int | None) -> Panel:
    """`blank` has the areas and dates, but no values yet. It empties `parts`."""
    _refuse_unlike(parts, blank.source)
    part = parts[0].without_values()
    versions, areas, kinds, adding = _gathered(parts, blank.source, calendar, ledger, as_of)
    if adding:
        versions, first = _added(versions)
    else:
        versions, first = _restated(versions, blank.source)
        refuse_additions(part, versions, first, ledger)
    versions = changes.archived(versions, first, in_place=True)
    if running := [target for target, kind in kinds.items() if kind == "cumulative"]:
        versions = changes.from_running_totals(versions, running, len(areas))
    if part.layout.strata and not part.lists_cases:
        versions = _by_area(versions, areas)
    panel = replace(blank, given_cumulative=kinds["cases"] == "cumulative").with_versions(versions)
    return panel if part.known is not None else replace(panel, versions=None)
