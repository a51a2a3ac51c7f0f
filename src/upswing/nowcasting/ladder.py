"""The share of each date's final value that is known by now: a chain ladder, pooled across areas, that drifts.

Its rates run backwards in time (Lawless 1994): of what is known of a date at some age, the part that came in at that
age. Unlike the usual growth factors, these are defined when nothing had been reported before.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy import sparse

from upswing.data.panel import Panel
from upswing.nowcasting.revisions import Revisions

# Half-lives in weeks of the lasting pattern and of the drift.
LASTING_WEEKS, DRIFT_WEEKS = 8.0, 1.5
WEEKLY_SLOWER = 3.0
# The expected reports at which a group's own record counts as much as the estimate that it refines.
WEEKDAY_CASES, AREA_CASES, AREA_WEEKDAY_CASES, DRIFT_CASES, AREA_DRIFT_CASES = 10, 30, 30, 100, 100
NEIGHBOUR_BAND = 0.3
HIGHEST_RATE = 0.99
TAIL_POWER = 2.5

Pooling = Callable[[np.ndarray], np.ndarray]


@dataclass(frozen=True)
class Shares:
    """[areas, ages], as parts of the final value."""

    known: np.ndarray
    unsettled: np.ndarray  # the changes still to come, whether up or down


class Ladder:
    """Learns from the releases one at a time, oldest first. Its arrays are [weekday of release, areas, bands]."""

    def __init__(self, panel: Panel, revisions: Revisions, n_ages: int) -> None:
        self.revisions, self.cycle = revisions, 7 // panel.step
        edges, n_areas = revisions.edges, len(panel.areas)
        bands = np.arange(len(edges) - 1)
        slower = 1 if panel.step == 1 else WEEKLY_SLOWER
        self.fading = [0.5 ** (1 / (weeks * slower)) for weeks in (LASTING_WEEKS, DRIFT_WEEKS)]
        self.lasting, self.recent = np.zeros((2, 3, self.cycle, n_areas, len(bands)), np.float32)
        self.pooled = (panel.is_place if panel.is_place.any() else np.ones(n_areas)).astype(np.float32)
        self.parents = panel.parent_numbers()
        self.members = sparse.csr_array((self.pooled, (self.parents, np.arange(n_areas))))
        self.blur = (NEIGHBOUR_BAND ** np.abs(bands[:, np.newaxis] - bands)).astype(np.float32)
        # [releases from now, modulo the cycle, bands, ages]: how many such releases a date of each age has yet to see.
        self.ahead = np.zeros((self.cycle, len(bands), n_ages), np.float32)
        age, later = np.nonzero(np.arange(n_ages)[:, np.newaxis] < np.arange(edges[-1]))
        np.add.at(self.ahead, ((later - age) % self.cycle, np.searchsorted(edges, later, side="right") - 1, age), 1)

    def learn(self, back: int) -> None:
        sums = np.stack([self.revisions.net[back], self.revisions.gross[back], self.revisions.known[back]])
        if sums.any():
            for memory, fading in zip((self.lasting, self.recent), self.fading, strict=True):
                memory[:, -back % self.cycle] *= fading
                memory[:, -back % self.cycle] += sums

    def _all_areas(self, sums: np.ndarray) -> np.ndarray:
        return (self.pooled @ sums)[:, np.newaxis]

    def _all(self, sums: np.ndarray) -> np.ndarray:
        return self._all_areas(sums).sum(axis=0)

    def _each_parent(self, sums: np.ndarray) -> np.ndarray:
        return (self.members @ sums.sum(axis=0))[self.parents]

    def _each_area(self, sums: np.ndarray) -> np.ndarray:
        return sums.sum(axis=0)

    def _overall(self) -> tuple[np.ndarray, np.ndarray]:
        """[bands] of net and gross rates. Ages that no date has reached yet continue the decline of the last ones."""
        net, gross, known = (self._all(sums)[0] for sums in self.lasting)
        rates = np.stack([net, gross]) / np.maximum(known, 1e-9)
        seen = np.flatnonzero(known > 0)
        if len(seen) and seen[-1] + 1 < len(known):
            edges, last = self.revisions.edges, seen[-2:]
            shape = ((edges[:-1] + edges[1:] + 1) / 2) ** -TAIL_POWER
            scale = np.array([net[last].sum(), gross[last].sum()]) / (known[last] @ shape[last])
            rates[:, seen[-1] + 1 :] = np.outer(scale, shape[seen[-1] + 1 :])
        return rates[0], rates[1]

    def _rates(self) -> tuple[np.ndarray, np.ndarray]:
        rate, activity = self._overall()
        refinements: list[tuple[np.ndarray, Pooling, float]] = [(self.lasting, self._all_areas, WEEKDAY_CASES)]
        if self.members.shape[0] > 1:
            refinements.append((self.lasting, self._each_parent, AREA_CASES))
        refinements += [
            (self.lasting, self._each_area, AREA_CASES),
            (self.lasting, np.asarray, AREA_WEEKDAY_CASES),
            (self.recent, self._all, DRIFT_CASES),
            (self.recent, self._each_area, AREA_DRIFT_CASES),
        ]
        for (net, _, known), pooling, cases in refinements:
            excess = pooling(net - known * rate) @ self.blur / (pooling(known * activity) @ self.blur + cases)
            rate = rate + activity * excess
            activity = activity * np.maximum(1 + excess, 0.05)
        return rate, np.maximum(activity, np.abs(rate))

    def shares(self, back: int) -> Shares:
        """As of the release `back` steps ago, which must be the last one learnt."""
        ahead = np.roll(self.ahead, -back, axis=0)

        def remaining(rates: np.ndarray) -> np.ndarray:
            return np.exp((np.log1p(-np.clip(rates, -1, HIGHEST_RATE)) @ ahead).sum(axis=0))

        rate, activity = self._rates()
        known = remaining(rate)
        return Shares(known, np.maximum(1 - remaining(activity), np.abs(1 - known)))
