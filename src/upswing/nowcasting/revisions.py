"""What each past release changed, by area and band of ages, and which releases are fit to learn from."""

from collections.abc import Collection
from dataclasses import dataclass

import numpy as np

from upswing.quality.triangle import Triangle

BAND_GROWTH = 1.3  # Ages are taken singly at first, and then in bands that each reach this much further.
USUAL_RELEASE = 0.8  # A weekday with a release in this share of weeks is expected to have one.
OLD_DAYS = 14
# A dump changes old dates by this many times as much as a busy release does, by this share, and by this many cases.
DUMP_TIMES, DUMP_SHARE, DUMP_CASES = 10, 0.01, 30


@dataclass(frozen=True, eq=False)
class Revisions:
    """The three sums are [steps back, areas, bands], and zero for a release that is not to be learnt from."""

    edges: np.ndarray  # [bands + 1]: the first age of each band, from 1
    net: np.ndarray  # the changes
    gross: np.ndarray  # the sizes of the changes
    known: np.ndarray  # the values after them
    dumps: np.ndarray  # [steps back, areas] of bool
    snapshots: dict[int, np.ndarray]  # steps back -> [areas, ages] as reported then


def band_edges(oldest: int) -> np.ndarray:
    edges = [1]
    while edges[-1] <= oldest:
        edges.append(max(edges[-1] + 1, int(edges[-1] * BAND_GROWTH)))
    return np.array([*edges[:-1], oldest + 1])


def _out_of_turn(released: np.ndarray, cycle: int) -> np.ndarray:
    """[steps back]: missed releases, and those that made up for them. A weekday that never has one is not missed."""
    weekday = np.arange(len(released)) % cycle
    usual = np.bincount(weekday, released) / np.bincount(weekday) >= (USUAL_RELEASE if cycle > 1 else 0.4)
    skipped, owing = np.zeros(len(released), bool), False
    for back in reversed(range(len(released))):
        owing = owing or (usual[weekday[back]] and not released[back])
        skipped[back] = owing
        owing = owing and not released[back]
    return skipped


def _dumps(changed: np.ndarray, known: np.ndarray) -> np.ndarray:
    """From [steps back, series] of the old dates' changes and values."""
    share = changed / np.maximum(known, 1)
    active = known.any(axis=1) & changed.any(axis=1)
    if active.sum() < 4:
        return np.zeros(changed.shape, bool)
    busy = np.quantile(share[active], 0.9, axis=0, method="lower")
    return (share > np.maximum(DUMP_TIMES * busy, DUMP_SHARE)) & (changed > DUMP_CASES)


def gather(triangle: Triangle, n_steps: int, n_ages: int, oldest: int, unit: float, kept: Collection[int]) -> Revisions:
    """Of the last `n_steps`, in `unit`s, up to the age `oldest`. The snapshots of the steps in `kept` are kept."""
    edges, step = band_edges(oldest), triangle.panel.step
    n_steps, snapshots = min(n_steps, len(triangle.release_at)), {}
    in_band = (
        np.searchsorted(edges, np.arange(n_ages), side="right")[:, np.newaxis] == np.arange(1, len(edges))
    ) / unit
    net, gross, known = np.zeros((3, n_steps, len(triangle.panel.areas), len(edges) - 1), np.float32)
    for back, before, after in triangle.replay(n_steps, n_ages):
        if back in kept:
            snapshots[back] = (after / unit).astype(np.float32)
        change = after - before
        compared = ~np.isnan(change)
        change = np.where(compared, change, 0)
        net[back], gross[back] = change @ in_band, np.abs(change) @ in_band
        known[back] = np.where(compared, np.abs(after), 0) @ in_band
    old = edges[:-1] * step >= OLD_DAYS
    changed, held = gross[..., old].sum(axis=2), known[..., old].sum(axis=2)
    dumps = _dumps(changed, held) | _dumps(changed.sum(axis=1, keepdims=True), held.sum(axis=1, keepdims=True))
    unfit = dumps | _out_of_turn(triangle.release_at[:n_steps] >= 0, 7 // step)[:, np.newaxis]
    for sums in (net, gross, known):
        sums[unfit] = 0
    return Revisions(edges, net, gross, known, dumps, snapshots)
