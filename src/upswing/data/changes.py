"""Arithmetic on archives of changes, for all releases at once."""

from dataclasses import dataclass, replace

import numpy as np
import polars as pl

from upswing.data.panel import NON_DETECT, Panel
from upswing.data.totals import own_values
from upswing.data.versions import Versions
from upswing.support.parallel import spans

_PIECE = 2**17


def cell_keys(changes: Versions) -> np.ndarray:
    """Numbers that put the changes in order of cell, and then of release."""
    keys = changes.area.astype(np.int64)
    keys *= int(changes.date.max(initial=0)) + 1
    keys += changes.date
    keys *= len(changes.releases)
    keys += changes.release
    return keys


def _starts(keys: np.ndarray) -> np.ndarray:
    """Whether each of the sorted keys is the first of its kind."""
    starts = np.ones(len(keys), bool)
    starts[1:] = keys[1:] != keys[:-1]
    return starts


def _reordered(changes: Versions, order: np.ndarray, in_place: bool) -> Versions:
    """A few changes are copied all the same, since they would keep the memory of all."""
    if not in_place or len(order) < 0.75 * len(changes.area):
        return changes.only(order)
    for own in (changes.release, changes.area, changes.date, *changes.values.values(), *changes.marks.values()):
        own[: len(order)] = own[order]
    return changes.only(slice(len(order)))


def by_cell(changes: Versions, in_place: bool = False) -> tuple[Versions, np.ndarray]:
    """In order of cell and then of release; and whether each change is its cell's first. `in_place` spoils them."""
    keys = cell_keys(changes)
    if (keys[1:] < keys[:-1]).any():
        order = np.argsort(keys)
        del keys
        changes = _reordered(changes, order, in_place)
    return changes, _starts(changes.area) | _starts(changes.date)


def _in_order_of_release(changes: Versions, kept: np.ndarray) -> np.ndarray:
    """The positions of those that are `kept`, by a counting sort, which needs no memory but for its result."""
    n_releases, pieces = len(changes.releases), spans(len(kept), _PIECE)
    sizes = np.sum([np.bincount(changes.release[own][kept[own]], minlength=n_releases) for own in pieces], axis=0)
    order, free = np.empty(sizes.sum(), np.int32), sizes.cumsum() - sizes
    for piece in pieces:
        positions = piece.start + np.flatnonzero(kept[piece])
        # NumPy sorts 16-bit numbers by counting too.
        release = changes.release[positions].astype(np.uint16 if n_releases < 2**16 else np.int32)
        sizes = np.bincount(release, minlength=n_releases)
        places = np.repeat(free - (sizes.cumsum() - sizes), sizes) + np.arange(len(positions))
        order[places] = positions[np.argsort(release, kind="stable")]
        free += sizes
    return order


def archived(changes: Versions, first: np.ndarray, in_place: bool = False) -> Versions:
    """From changes in order of cell: only those that change something, in order of release. `in_place` spoils them."""
    differs = first.copy()
    for values in changes.values.values():
        differs[1:] |= (values[1:] != values[:-1]) & ~(np.isnan(values[1:]) & np.isnan(values[:-1]))
    for marked in changes.marks.values():
        differs[1:] |= marked[1:] != marked[:-1]
    return _reordered(changes, _in_order_of_release(changes, differs), in_place)


def _running(steps: np.ndarray, first: np.ndarray) -> np.ndarray:
    """The sum so far within each cell."""
    if (steps % 1).any():  # One long sum of fractions would spread its error over all cells.
        frame = pl.DataFrame({"cell": np.cumsum(first), "step": steps})
        return frame.select(pl.col("step").cum_sum().over("cell")).to_series().to_numpy(writable=True)
    totals, starts = np.cumsum(steps, dtype=np.float64), np.flatnonzero(first)
    return totals - np.repeat(totals[starts] - steps[starts], np.diff(starts, append=len(steps)))


def accumulated(steps: Versions) -> tuple[Versions, np.ndarray]:
    """From amounts that add to a cell, what it has come to after each release; as `by_cell` gives them."""
    steps, first = by_cell(steps)
    starts = np.flatnonzero(first | _starts(steps.release))
    sums = {name: _running(np.add.reduceat(own, starts), first[starts]) for name, own in steps.values.items()}
    return replace(replace(steps, values={}).only(starts), values=sums), first[starts]


@dataclass(frozen=True)
class GroupSums:
    """Of each group of cells after each release, in order of group."""

    changes: Versions  # whose values are the sums, NaN where no cell has one
    first: np.ndarray
    listed: np.ndarray  # the cells that some release has given
    reported: np.ndarray  # those that have a value


def as_steps(versions: Versions) -> Versions:
    """What each change adds: to each value, and to the numbers of cells that are listed, reported or marked."""
    changes, first = by_cell(versions)
    states = {name: np.nan_to_num(values) for name, values in changes.values.items()}
    states["reported"] = (~np.isnan(changes.values["cases"])).astype(np.float32)
    states |= {name: marked.astype(np.float32) for name, marked in changes.marks.items()}
    steps = {name: np.where(first, own, np.diff(own, prepend=own[:1])) for name, own in states.items()}
    return replace(changes, values=steps | {"listed": first.astype(np.float32)}, marks={})


def summed(steps: Versions, like: Versions) -> GroupSums:
    """Of the steps of `like`, once they have been given the cells of their groups."""
    totals, first = accumulated(steps)
    listed, reported = totals.values["listed"], totals.values["reported"]
    values = {name: np.where(reported > 0, totals.values[name], np.nan) for name in like.values}
    # A group is a non-detect only if nothing was detected in it.
    marks = {name: totals.values[name] >= (np.maximum(reported, 1) if name == NON_DETECT else 1) for name in like.marks}
    return GroupSums(replace(totals, values=values, marks=marks), first, listed, reported)


def joined(archives: list[Versions]) -> Versions:
    """The changes of several archives with the same releases and values, end to end."""
    if len(archives) == 1:
        return archives[0]
    marks = dict.fromkeys(name for own in archives for name in own.marks)
    return replace(
        archives[0],
        release=np.concatenate([own.release for own in archives]),
        area=np.concatenate([own.area for own in archives]),
        date=np.concatenate([own.date for own in archives]),
        values={name: np.concatenate([own.values[name] for own in archives]) for name in archives[0].values},
        marks={
            name: np.concatenate([own.marks.get(name, np.zeros(len(own.area), bool)) for own in archives])
            for name in marks
        },
    )


def from_running_totals(totals: Versions, names: list[str], n_areas: int) -> Versions:
    """With each date's own value for those names. A revised total also changes the value of the next date."""
    latest = np.full((n_areas, int(totals.ends.max()) + 1), -1, np.int32)
    own = {name: np.full(latest.shape, np.nan) for name in names}
    bounds, found = np.searchsorted(totals.release, np.arange(len(totals.releases) + 1)), []
    for release in np.flatnonzero(np.diff(bounds)):
        span = np.arange(bounds[release], bounds[release + 1])
        latest[totals.area[span], totals.date[span]] = span
        areas = np.unique(totals.area[span])
        changes = latest[areas]
        changed = changes >= span[0]
        for name, grid in own.items():
            now = own_values(np.where(changes >= 0, totals.values[name][changes], np.nan))
            changed |= np.abs(now - grid[areas]) > 0
            grid[areas] = now
        now_given = totals.only(changes[changed])
        values = now_given.values | {name: grid[now_given.area, now_given.date] for name, grid in own.items()}
        found.append(replace(now_given, release=np.full_like(now_given.release, release), values=values))
    return archived(*by_cell(joined(found)))


def archive_of(panel: Panel, rows: slice = np.s_[0:]) -> Versions:
    """Its releases, or else the values of those areas as one."""
    if panel.versions is not None:
        return panel.versions
    listed = np.arange(len(panel.dates)) >= panel.first_rows[rows, np.newaxis]
    area, date = (own.astype(np.int32) for own in np.nonzero(listed))
    values = {"cases": own_values(panel.cases[rows])[listed]}
    if panel.denominators is not None:
        values["denominators"] = panel.denominators[rows][listed]
    if panel.deaths is not None:
        values["deaths"] = own_values(panel.deaths[rows])[listed]
    marks = {}
    for name, cells in panel.marks.items():
        marked = np.zeros(panel.cases.shape, bool)
        marked[cells[:, 0], cells[:, 1]] = True
        marks[name] = marked[rows][listed]
    area, ends = area + rows.start, np.array([len(panel.dates) - 1])
    return Versions(panel.days[-1:], ends, np.zeros_like(area), area, date, values, absent_is_zero=True, marks=marks)
