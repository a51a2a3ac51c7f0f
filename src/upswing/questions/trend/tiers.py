"""An area's level as that of all areas, times its parent's departure, times its neighbourhood's, times its own.

Each tier is filtered against the one above it. So what all share, such as a holiday, is judged once, and an area with
few cases stays near its surroundings.
"""

from dataclasses import dataclass
from functools import reduce

import numpy as np

from upswing.data.calendar import Period
from upswing.data.panel import Panel
from upswing.geography.neighbours import Neighbours, find_neighbours
from upswing.questions.trend import filtering
from upswing.questions.trend.dynamics import learn_dynamics
from upswing.questions.trend.filtering import Dynamics, Evidence, filtered
from upswing.questions.trend.periods import DISCOUNT, USUAL_OUTLIERS, Periods, recent
from upswing.stats.learning.history import members_of, sum_rows
from upswing.support import kernels

WHOLE, PARENT, NEIGHBOURS, OWN = "all areas", "parent", "neighbours", "own"
# Near what was learnt from COVID-19 and influenza in the US by week, and from five diseases elsewhere by month.
_PRIOR_OF_WHOLE = {
    Period.WEEK: Dynamics(persistence=0.85, drift=0.008, noise=0.002, overdispersion=0.5),
    Period.MONTH: Dynamics(persistence=0.6, drift=0.02, noise=0.004, overdispersion=0.5),
}
_PRIOR_OF_DEPARTURES = {
    Period.WEEK: Dynamics(persistence=0.65, drift=0.004, noise=0.004, overdispersion=0.5),
    Period.MONTH: Dynamics(persistence=0.4, drift=0.015, noise=0.01, overdispersion=0.5),
}


@dataclass(frozen=True)
class Tier:
    dynamics: Dynamics
    states: np.ndarray  # [series, periods, lines], as departures from the tier above
    counts: np.ndarray  # [series, periods]
    groups: Neighbours  # the areas of each series
    of_area: np.ndarray  # [areas]: each one's series
    variance_scale: np.ndarray  # [series, periods]

    @property
    def level(self) -> np.ndarray:
        """[areas, periods]."""
        return self.states[self.of_area, :, filtering.LEVEL]

    def summed(self, values: np.ndarray) -> np.ndarray:
        """From [areas, n] to [series, n]."""
        return sum_rows(np.ascontiguousarray(values, np.float32), *self.groups)


def log_level(tiers: dict[str, Tier]) -> np.ndarray:
    """[areas, periods]: the sum of the tiers' levels."""
    return reduce(np.add, (tier.level for tier in tiers.values()))


def _pool(counts: np.ndarray, exposure: np.ndarray, outlier_probability: np.ndarray, groups: Neighbours) -> np.ndarray:
    """[3, groups, periods] of the same three."""
    pooled, room = np.empty((3, len(groups.start) - 1, counts.shape[1])), np.zeros((2, len(groups.others)))
    kernels.pool_evidence(counts, exposure, outlier_probability, *groups, DISCOUNT, USUAL_OUTLIERS, *room, pooled)
    return pooled


def _with_self(neighbours: Neighbours, counted: np.ndarray) -> Neighbours:
    areas = np.arange(len(counted))
    owners = np.concatenate([areas, np.repeat(areas, np.diff(neighbours.start))])
    others = np.concatenate([areas, neighbours.others])
    kept = (counted[owners] & counted[others]) | (owners == others)
    order = np.argsort(owners[kept], kind="stable")
    return Neighbours(np.searchsorted(owners[kept][order], np.arange(len(areas) + 1)), others[kept][order])


def _groupings(panel: Panel, counted: np.ndarray) -> dict[str, tuple[Neighbours, np.ndarray]]:
    """From the top down: each tier's groups, and the group of each area."""
    areas, parents = np.arange(len(panel.areas)), panel.parent_numbers()
    groupings = {}
    if counted.sum() > 1:
        groupings[WHOLE] = members_of(parents * 0, counted), parents * 0
        if len(np.unique(parents[counted])) > 1:
            groupings[PARENT] = members_of(parents, counted), parents
        neighbours = find_neighbours(panel.areas, panel.counties)
        if len(neighbours.others):
            groupings[NEIGHBOURS] = _with_self(neighbours, counted), areas
    return groupings | {OWN: (Neighbours(np.arange(len(areas) + 1), areas), areas)}


def filter_tiers(panel: Panel, periods: Periods, threads: int | None) -> dict[str, Tier]:
    tiers: dict[str, Tier] = {}
    counted = panel.is_place if panel.is_place.any() else np.ones(len(panel.areas), bool)
    fitted_above, size_above = np.zeros(periods.counts.shape), np.full(periods.counts.shape, np.inf)
    for name, (groups, of_area) in _groupings(panel, counted).items():
        counts, outlier_probability = np.asarray(periods.counts, np.float64), periods.outlier_probability
        exposure = periods.exposure * np.exp(fitted_above)
        if name != OWN:
            counts, exposure, outlier_probability = _pool(counts, exposure, outlier_probability, groups)
        one_area = np.unique(of_area, return_index=True)[1]
        size = recent(counts)
        variance_scale = np.clip(1 - size / (size_above[one_area] + 1), 0.1, 1) ** 2
        # What the calendar does to all areas is judged once, in the top tier.
        calendar_variance = np.broadcast_to(periods.calendar_variance * (not tiers), counts.shape)
        evidence = Evidence(counts, exposure, outlier_probability, variance_scale, calendar_variance)
        prior = (_PRIOR_OF_DEPARTURES if tiers else _PRIOR_OF_WHOLE)[periods.calendar.period]
        dynamics = learn_dynamics(evidence, np.unique(of_area[counted]), prior)
        tiers[name] = Tier(dynamics, filtered(evidence, dynamics, threads), counts, groups, of_area, variance_scale)
        del evidence, exposure, outlier_probability  # They would stay while the next tier's are made.
        fitted_above += tiers[name].states[of_area, :, filtering.FITTED]
        size_above = np.where(np.diff(groups.start)[of_area, np.newaxis] > 0, size[of_area], size_above)
    return tiers
