"""Today's nowcast of one series, and those that the same method would have made at earlier releases."""

from dataclasses import dataclass

import numpy as np

from upswing.data.panel import COUNT, Panel
from upswing.nowcasting.credibility import LEVEL_AGES_DAYS, expected_final
from upswing.nowcasting.ladder import Ladder
from upswing.nowcasting.revisions import gather
from upswing.quality.triangle import LONGEST_DELAY_DAYS, Triangle

LEARNT_STEPS = {1: 182, 7: 156}  # by the panel's step: half a year of days, three years of weeks
REPLAYED_STEPS = {1: 120, 7: 104}
MOST_REPLAYS = 60_000  # areas times releases. More would cost time and hardly sharpen the intervals
TYPICAL_CASES = 100  # Shares and levels are weighed as if their mean were this count.


@dataclass(frozen=True)
class Estimate:
    """A nowcast as of one release. All are [areas, ages], the newest date first."""

    reported: np.ndarray
    final: np.ndarray
    known: np.ndarray  # the share of the final value that is expected to be in
    unsettled: np.ndarray  # the expected size of the changes to come, whether up or down


@dataclass(frozen=True)
class History:
    estimates: dict[int, Estimate]  # by steps back, from 0 for today's. In `unit`s
    lag: int  # the age of the last date
    unit: float
    dumps: np.ndarray  # [steps back, areas]
    releases: int  # how many were learnt from


def unit_of(panel: Panel) -> float:
    if panel.measure == COUNT or panel.denominators is not None:
        return 1.0
    recent = np.abs(panel.values[:, -panel.steps(LEVEL_AGES_DAYS) :])
    return float(np.nansum(recent) / max(np.isfinite(recent).sum(), 1) / TYPICAL_CASES) or 1.0


def _replayed(triangle: Triangle) -> set[int]:
    """Evenly spread over the recent releases, and over their weekdays."""
    backs = np.flatnonzero(triangle.release_at[: REPLAYED_STEPS[triangle.panel.step]] >= 0)
    stride = int(np.clip(len(backs) * len(triangle.panel.areas) // MOST_REPLAYS, 1, 6))
    return set(backs[::stride].tolist())


def _oldest_age(triangle: Triangle, max_delay: float | None) -> int:
    panel = triangle.panel
    longest = panel.steps(int(max_delay or LONGEST_DELAY_DAYS))
    seen = triangle.oldest_change()
    # While the data are young, the longest delays have had no time to show.
    return longest if 2 * seen >= len(panel.dates) - 1 else max(1, min(longest, seen))


def learn(triangle: Triangle, max_delay: float | None = None) -> History:
    panel, unit, replayed = triangle.panel, unit_of(triangle.panel), _replayed(triangle)
    oldest = _oldest_age(triangle, max_delay)
    n_ages = max(oldest + 1, panel.steps(LEVEL_AGES_DAYS))
    revisions = gather(triangle, LEARNT_STEPS[panel.step], n_ages, oldest, unit, replayed)
    ladder, estimates = Ladder(panel, revisions, n_ages), {}
    for back in reversed(range(len(revisions.net))):
        ladder.learn(back)
        if back in replayed:
            reported, shares = revisions.snapshots[back], ladder.shares(back)
            final = expected_final(reported, shares.known, panel.step)
            absent = np.isnan(reported)
            known, unsettled = np.where(absent, 0, shares.known), np.where(absent, 1, shares.unsettled)
            estimates[back] = Estimate(reported, final, known, unsettled * np.abs(final))
    releases = int((revisions.known.any(axis=(1, 2)) & (triangle.release_at[: len(revisions.net)] >= 0)).sum())
    return History(estimates, triangle.lag, unit, revisions.dumps, releases)
