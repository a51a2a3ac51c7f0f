"""An area's level as that of all areas, times its parent's departure, times its neighbourhood's, times its own.

Each tier is filtered against the one above it. So what all share, such as a holiday, is judged once, and an area with
few cases stays near its surroundings.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from upswing.data.panel import Panel
from upswing.geography.neighbours import Neighbours, find_neighbours
from upswing.questions.trend import filtering
from upswing.questions.trend.dynamics import filtered, learn_dynamics
from upswing.questions.trend.filtering import Dynamics, Evidence
from upswing.questions.trend.weeks import MEMORY, USUAL_DOUBT, Weeks, recent
from upswing.stats.learning.history import members_of
from upswing.stats.learning.history import sum_rows as sum_rows
from upswing.support.compiled import kernel

WHOLE, PARENT, NEIGHBOURS, OWN = "all areas", "parent", "neighbours", "own"
# Near what US counties and states gave for COVID-19 and influenza.
_PRIOR_OF_WHOLE = Dynamics(persistence=0.85, drift=0.008, noise=0.002, clumping=0.5)
_PRIOR_OF_DEPARTURES = Dynamics(persistence=0.65, drift=0.004, noise=0.004, clumping=0.5)
_CUSHION = 0.1


@dataclass(frozen=True)
class Tier:
    dynamics: Dynamics
    states: np.ndarray  # [series, weeks, lines], as departures from the tier above
    counts: np.ndarray  # [series, weeks]
    groups: Neighbours  # the areas of each series
    of_area: np.ndarray  # [areas]: each one's series
    freedom: np.ndarray  # [series, weeks]

    @cached_property
    def level(self) -> np.ndarray:
        """[areas, weeks]."""
        return self.states[self.of_area, :, filtering.LEVEL]

    def summed(self, values: np.ndarray) -> np.ndarray:
        """From [areas, n] to [series, n]."""
        return sum_rows(np.ascontiguousarray(values, np.float32), *self.groups)


@kernel
def _pool(counts: np.ndarray, exposure: np.ndarray, doubt: np.ndarray, groups: Neighbours) -> np.ndarray:
    """[3, groups, weeks] of the same three. Each member weighs by its recent part, so that its absence is no fall."""
    pooled = np.zeros((3, len(groups.start) - 1, counts.shape[1]))
    for group in range(pooled.shape[1]):
        members = groups.others[groups.start[group] : groups.start[group + 1]]
        seen, due = np.zeros(len(members)), np.zeros(len(members))
        for week in range(counts.shape[1]):
            count = cushioned = weighed = doubted = 0.0
            for newcomers in (False, True):  # Members without a past count only while there are no others.
                for place, member in enumerate(members):
                    if exposure[member, week] > 0 and (due[place] == 0) == newcomers:
                        count += counts[member, week]
                        cushioned += counts[member, week] + _CUSHION
                        doubted += (counts[member, week] + _CUSHION) * doubt[member, week]
                        part = 1 / len(members) if newcomers else seen[place] / due[place]
                        weighed += exposure[member, week] * part
                if weighed > 0:
                    break
            pooled[0, group, week], pooled[1, group, week] = count, weighed
            pooled[2, group, week] = doubted / cushioned if weighed > 0 else USUAL_DOUBT
            for place, member in enumerate(members):
                if exposure[member, week] > 0:
                    seen[place] = MEMORY * seen[place] + counts[member, week] + _CUSHION
                    due[place] = MEMORY * due[place] + exposure[member, week] * cushioned / weighed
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


def _in_order(*arrays: np.ndarray) -> list[np.ndarray]:
    """Another layout would have the kernels compiled again."""
    return [np.ascontiguousarray(array, np.float64) for array in arrays]


def filter_tiers(panel: Panel, weeks: Weeks, threads: int | None) -> dict[str, Tier]:
    tiers: dict[str, Tier] = {}
    counted = panel.is_place if panel.is_place.any() else np.ones(len(panel.areas), bool)
    fitted_above, size_above = np.zeros(weeks.counts.shape), np.full(weeks.counts.shape, np.inf)
    for name, (groups, of_area) in _groupings(panel, counted).items():
        counts, exposure, doubt = _in_order(weeks.counts, weeks.exposure * np.exp(fitted_above), weeks.doubt)
        if name != OWN:
            counts, exposure, doubt = _pool(counts, exposure, doubt, groups)
        one_area = np.unique(of_area, return_index=True)[1]
        size = recent(counts)
        freedom = np.clip(1 - size / (size_above[one_area] + 1), 0.1, 1) ** 2
        evidence = Evidence(*_in_order(counts, exposure, doubt, freedom))
        dynamics = learn_dynamics(
            evidence, np.unique(of_area[counted]), _PRIOR_OF_DEPARTURES if tiers else _PRIOR_OF_WHOLE
        )
        tiers[name] = Tier(dynamics, filtered(evidence, dynamics, threads), counts, groups, of_area, freedom)
        del evidence, exposure, doubt  # They would stay while the next tier's are made.
        fitted_above += tiers[name].states[of_area, :, filtering.FITTED]
        size_above = np.where(np.diff(groups.start)[of_area, np.newaxis] > 0, size[of_area], size_above)
    return tiers
