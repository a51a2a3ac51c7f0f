"""Today's nowcast of one series, and those that the same method would have made at earlier releases."""

from dataclasses import dataclass, field, replace
from typing import Self

import numpy as np

from upswing.data.calendar import DAYS_IN_WEEK, Period
from upswing.data.panel import COUNT, Panel
from upswing.data.quality.triangle import LONGEST_DELAY_DAYS, Triangle
from upswing.questions.nowcast.credibility import LEVEL_UNITS
from upswing.questions.nowcast.ladder import Ladder, Shares
from upswing.questions.nowcast.plain import PlainLadder
from upswing.questions.nowcast.reconciliation import Hierarchy
from upswing.questions.nowcast.revisions import gather
from upswing.questions.nowcast.tuning import TUNED

NOWCAST, CHAIN_LADDER, POOLED_LADDER = "nowcast", "chain-ladder", "pooled-ladder"
MOST_REPLAYS = 60_000  # areas times releases. More would cost time and hardly sharpen the intervals
TYPICAL_CASES = 100  # Shares and levels are weighed as if their mean were this count.
UNSEEN = (
    3  # Over the square of the number of releases, this share of the newest date may still come, whatever they show.
)


@dataclass(frozen=True)
class Estimate:
    """A nowcast as of one release. All are [areas, ages], the newest date first."""

    reported: np.ndarray  # NaN where nothing is
    final: np.ndarray
    known: np.ndarray  # the share of the final value that is expected to be in. Kept only for today
    unsettled: np.ndarray  # the expected size of the changes to come, whether up or down
    falling: np.ndarray  # the part of that which is down

    @classmethod
    def of(cls, reported: np.ndarray, final: np.ndarray, shares: Shares, margin: np.ndarray | float = 0) -> Self:
        """`margin` is a further share that may yet come, though none is expected."""
        absent, size = np.isnan(reported), np.abs(final)
        known, unsettled = shares.known[:-1], shares.unsettled[:-1]
        falling = np.where(absent, 0, np.maximum(unsettled - (1 - known), 0) / 2)
        unsettled = np.where(absent, 1, unsettled + margin)
        return cls(reported, final, np.where(absent, 0, known), unsettled * size, falling * size)


@dataclass(frozen=True)
class History:
    estimates: dict[int, Estimate]  # by steps back, from 0 for today's. Divided by `scale`
    scale: float
    period: Period
    lag: int = 0  # the age of the last date
    releases: int | None = None  # how many were learnt from; None if the user gave the delays
    dumps: dict[int, np.ndarray] = field(default_factory=dict)  # steps back -> the areas that had one
    denominators: "History | None" = None

    @property
    def has_few_releases(self) -> bool:
        return self.releases is not None and self.releases < TUNED[self.period].enough

    def of_areas(self, areas: slice) -> Self:
        return replace(
            self,
            estimates={
                back: Estimate(*(each[areas] for each in vars(own).values())) for back, own in self.estimates.items()
            },
            dumps={
                back: own[(own >= areas.start) & (own < areas.stop)] - areas.start for back, own in self.dumps.items()
            },
            denominators=self.denominators and self.denominators.of_areas(areas),
        )


def scale_of(panel: Panel) -> float:
    if panel.measure == COUNT or panel.denominators is not None:
        return 1.0
    recent = np.abs(panel.values[:, -LEVEL_UNITS * panel.period.per_unit :])
    return float(np.nansum(recent) / max(np.isfinite(recent).sum(), 1) / TYPICAL_CASES) or 1.0


def _replayed(triangle: Triangle) -> set[int]:
    """Evenly spread over the recent releases. The stride is no whole week, so that each weekday has its turn."""
    backs = np.flatnonzero(triangle.release_at[: TUNED[triangle.panel.period].replayed] >= 0)
    stride = int(np.clip(len(backs) * len(triangle.panel.areas) // MOST_REPLAYS, 1, 2 * DAYS_IN_WEEK - 1))
    return set(backs[:: stride - (stride == DAYS_IN_WEEK)].tolist())


def _oldest_age(triangle: Triangle, max_delay: int | None) -> int:
    panel, seen = triangle.panel, triangle.oldest_change()
    longest = panel.steps(max_delay or LONGEST_DELAY_DAYS)
    # While the data are young, the longest delays have had no time to show.
    return longest if 2 * seen >= len(panel.dates) - 1 else max(1, min(longest, seen))


def learn(triangle: Triangle, max_delay: int | None = None, model: str = NOWCAST, ages: int = 0) -> History:
    """The estimates reach at least `ages` dates back from the last."""
    panel, scale, replayed = triangle.panel, scale_of(triangle.panel), _replayed(triangle)
    denominators = None
    if triangle.series == "cases" and panel.denominators is not None:
        denominators = learn(Triangle(panel, triangle.versions, "denominators"), max_delay, model, ages)
    oldest = _oldest_age(triangle, max_delay)
    n_ages = max(oldest + 1, triangle.lag + max(LEVEL_UNITS * panel.period.per_unit, ages))
    revisions = gather(triangle, TUNED[panel.period].learnt, n_ages, oldest, scale, replayed)
    ladder = Ladder(panel, revisions) if model == NOWCAST else PlainLadder(panel, revisions, model == POOLED_LADDER)
    age = np.arange(n_ages, dtype=np.float32)
    unseen = (age < panel.steps(max_delay or LONGEST_DELAY_DAYS)) / np.maximum(age - triangle.lag + 1, 1)
    hierarchy, estimates, releases = Hierarchy(panel, triangle.series), {}, 0
    for back in reversed(range(len(revisions.steps))):
        ladder.learn(back, sums := revisions.at(back))
        releases += int(triangle.release_at[back] >= 0 and sums[2].any())
        if back not in replayed or (back and not releases):
            continue
        reported, shares = revisions.snapshots[back], ladder.shares(back)
        if model == NOWCAST:
            sizes = denominators.estimates.get(back) if denominators else None
            final = hierarchy.final(reported, shares, sizes.final if sizes else None)
        else:
            final = np.nan_to_num(reported) / np.maximum(shares.known[:-1], 0.01)
        estimates[back] = Estimate.of(reported, final, shares, unseen * min(UNSEEN / (releases + 1) ** 2, 1))
        if back:
            estimates[back] = replace(estimates[back], known=np.empty((len(reported), 0)))
    dumps = {back: np.flatnonzero(areas) for back, areas in enumerate(revisions.dumps) if areas.any()}
    return History(estimates, scale, panel.period, triangle.lag, releases, dumps, denominators)
