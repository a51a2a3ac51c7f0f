"""What each past release changed, by area and band of ages, and which releases are fit to learn from."""

from dataclasses import dataclass

import numpy as np

from upswing.data.calendar import DAYS_IN_WEEK, Period
from upswing.data.panel import TOTAL
from upswing.data.quality.triangle import Triangle, newest_first, pooled_areas, series_values
from upswing.questions.nowcast.packing import Packed, stack
from upswing.stats.holidays import release_shortfalls

# The constants were chosen on Germany's hospitalisations and on simulations.
BAND_GROWTH = 1.3  # Ages are taken singly at first, and then in bands that each reach this much further.
BUSY_RELEASE = 5  # Where releases change fewer cells than this, a day without one may be chance.
USUAL_RELEASE = 0.4  # A weekday with a release in this share of the weeks is expected to have one.
OLD_UNITS = 2  # A date is old after this many weeks, or months.
# A dump changes old dates by this many times as much as a busy release does, and by this many cases.
DUMP_TIMES, DUMP_CASES = 10, 30
# It changes this share of them. A smaller correction in one area is routine: some area makes one in every release.
DUMP_SHARE, AREA_DUMP_SHARE = 0.01, 0.2
HOLIDAY_BANDS = 6  # The youngest ages show a holiday.


@dataclass(frozen=True, eq=False)
class Revisions:
    """The sums of each step, and `pooled`, have a further, last area: the sum of all."""

    edges: np.ndarray  # [bands + 1]: the first age of each band, from 1
    steps: Packed | np.ndarray  # by steps back
    unfit: np.ndarray  # [steps back, areas] of bool: the releases that are not to be learnt from
    dumps: np.ndarray  # [steps back, areas] of bool
    holidays: np.ndarray  # [steps back]: the part of its usual reports that a holiday's release lacked, else 0
    snapshots: dict[int, np.ndarray]  # steps back -> [areas, ages] as reported then
    n_ages: int
    pooled: np.ndarray  # [areas]: 1 for those that the others learn from

    def at(self, back: int) -> np.ndarray:
        """[3, areas, bands]: the changes, their sizes, and the values after them. Zero where they are unfit."""
        sums = self.steps[back]
        sums[:, self.unfit[back]] = 0
        return sums

    def band_of(self, ages: np.ndarray) -> np.ndarray:
        return np.searchsorted(self.edges, ages, side="right").clip(1, len(self.edges) - 1) - 1


def band_edges(lag: int, oldest: int, interval: int) -> np.ndarray:
    """The bands are finest at the first ages that the newest date has yet to reach.

    With releases `interval` steps apart, it reaches them only in the next release or the one after.
    """
    edges = [1]
    while lag + edges[-1] <= oldest:
        edges.append(edges[-1] + 1 if edges[-1] < max(DAYS_IN_WEEK, 2 * interval) else int(edges[-1] * BAND_GROWTH))
    return np.unique([1, *(lag + edge for edge in edges[:-1]), oldest + 1])


def _out_of_turn(released: np.ndarray, cycle: int) -> np.ndarray:
    """[steps back]: missed releases, and those that made up for them. A weekday that never has one is not missed."""
    weekday = np.arange(len(released)) % cycle
    usual = np.bincount(weekday, released) / np.bincount(weekday) >= USUAL_RELEASE
    skipped, owing = np.zeros(len(released), bool), False
    for back in reversed(range(len(released))):
        owing = owing or (usual[weekday[back]] and not released[back])
        skipped[back] = owing
        owing = owing and not released[back]
    return skipped


def _dumps(changed: np.ndarray, known: np.ndarray, released: np.ndarray, least: float) -> np.ndarray:
    """From [steps back, series] of the old dates' changes and values."""
    share = changed / np.maximum(known, 1)
    active = released & known.any(axis=1)
    if active.sum() < 2:
        return np.zeros(changed.shape, bool)
    busy = np.quantile(share[active], 0.9, axis=0, method="lower")
    return (share > np.maximum(DUMP_TIMES * busy, least)) & (changed > DUMP_CASES)


def gather(triangle: Triangle, n_steps: int, n_ages: int, oldest: int, scale: float, kept: set[int]) -> Revisions:
    """Of the last `n_steps`, divided by `scale`, up to the age `oldest`. Snapshots are taken of those in `kept`."""
    interval = min(round(len(triangle.release_at) / (triangle.release_at >= 0).sum()), DAYS_IN_WEEK)
    edges, period = band_edges(triangle.lag, oldest, interval), triangle.panel.period
    n_steps, snapshots = min(n_steps, len(triangle.release_at)), {}
    in_band = (
        np.searchsorted(edges, np.arange(n_ages), side="right")[:, np.newaxis] == np.arange(1, len(edges))
    ) / scale
    n_areas, old = len(triangle.panel.areas), edges[:-1] >= OLD_UNITS * period.per_unit
    summed = (triangle.panel.areas["kind"] != TOTAL).to_numpy().astype(np.float32)
    changed, held = np.zeros((2, n_steps, n_areas), np.float32)
    with_sum = np.zeros((3, n_areas + 1, len(edges) - 1), np.float32)
    (net, gross, known), steps = with_sum[:, :-1], stack(n_steps, with_sum.shape)
    for back, before, after in triangle.replay(n_steps, n_ages):
        if back in kept:
            snapshots[back] = (after / scale).astype(np.float32)
        change = after - before
        compared = ~np.isnan(change)
        change = np.where(compared, change, 0)
        net[:], gross[:] = change @ in_band, np.abs(change) @ in_band
        known[:] = np.where(compared, np.abs(after), 0) @ in_band
        changed[back], held[back] = gross[:, old].sum(axis=1), known[:, old].sum(axis=1)
        with_sum[:, -1] = summed @ with_sum[:, :-1]
        steps[back] = with_sum
    # Today's is the panel's own, which has zeros before an area's first report.
    today = newest_first(series_values(triangle.panel, triangle.series), triangle.lag, n_ages)
    snapshots[0] = (today / scale).astype(np.float32)
    released = triangle.release_at[:n_steps] >= 0
    everywhere = _dumps(changed.sum(axis=1, keepdims=True), held.sum(axis=1, keepdims=True), released, DUMP_SHARE)
    dumps = everywhere | _dumps(changed, held, released, AREA_DUMP_SHARE)
    unfit = dumps.copy()
    if len(triangle.versions.release) >= BUSY_RELEASE * len(triangle.versions.releases):
        unfit[_out_of_turn(released, period.per_unit)] = True
    pooled, holidays = pooled_areas(triangle.panel).astype(np.float32), np.zeros(n_steps)
    if period is Period.DAY:
        young = [(pooled * ~unfit[back]) @ steps[back][::2, :-1, :HOLIDAY_BANDS] for back in range(n_steps)]
        added, of = np.stack(young, axis=1)
        holidays = release_shortfalls(triangle.panel, added, of)
        unfit[(holidays > 0) | np.append(holidays[1:] > 0, False)] = True  # The next release makes up for some of it.
    unfit = np.column_stack([unfit, unfit.all(axis=1)])  # What is a dump to one area is routine to the sum.
    return Revisions(edges, steps, unfit, dumps, holidays, snapshots, n_ages, np.append(pooled, np.float32(0)))
