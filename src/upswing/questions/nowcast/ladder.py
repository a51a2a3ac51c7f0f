"""The share of each date's final value that is known by now: a chain ladder, pooled across areas, that drifts.

Its rates run backwards in time: of what is known of a date at some age, the part that came in at
that age. Unlike the usual growth factors, they are defined when nothing had been reported before. The constants were
chosen on Germany's hospitalisations and on simulations.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from scipy import sparse

from upswing.data.panel import Panel
from upswing.questions.nowcast.revisions import Revisions
from upswing.questions.nowcast.tuning import TUNED

# The expected reports at which a group's own record counts for as much as the estimate that it refines.
WEEKDAY_CASES, AREA_CASES, DRIFT_CASES = 10, 100, 50
BATCHES = 10  # Where reports come in batches, it takes at least this many of those.
# How much a band learns from the next. The first few ages each have their own character; late reports move together.
YOUNG_BANDS, YOUNG_CORRELATION, OLD_CORRELATION = 4, 0.4, 0.85
SINGLE_BANDS = 6  # Given enough cases, an area has a rate of its own for each of these ages and each weekday.
THIN_BAND = 0.05  # of the cases at an earlier age. With fewer, a band's own rate is not trusted
TAIL_POWER = 2.5  # Rates fall as the age to this power, where no date is yet old enough to show them.
# This part of what a holiday's release lacks is taken to be held up, since fewer cases are seen on a holiday too.
# Offices then work harder, so that it fades by this much a day.
HOLIDAY_BACKLOG, HOLIDAY_FADING, HOLIDAY_DAYS = 0.6, 0.85, 7
_HIGHEST_RATE, _LEAST_ACTIVITY, _LOG_KNOWN_RANGE = 0.99, 0.05, (-12, 2)  # bounds that keep wild revisions finite

Pooling = Callable[[np.ndarray], np.ndarray]  # sums [weekdays, areas, bands] over each group


class Rates(NamedTuple):
    """[weekday of release, areas, bands], or what broadcasts to that."""

    net: np.ndarray
    gross: np.ndarray  # falls count as much as rises


class Shares(NamedTuple):
    """[areas and then their sum, ages], as parts of the final value."""

    known: np.ndarray
    unsettled: np.ndarray  # the changes still to come, whether up or down


def releases_ahead(revisions: Revisions, cycle: int, half_life: float = np.inf) -> np.ndarray:
    """[steps from now, modulo the cycle, bands, ages]: how many such releases a date of each age has yet to see."""
    ahead = np.zeros((cycle, len(revisions.edges) - 1, revisions.n_ages), np.float32)
    age, later = np.nonzero(np.arange(revisions.n_ages)[:, np.newaxis] < np.arange(revisions.edges[-1]))
    np.add.at(ahead, ((later - age) % cycle, revisions.band_of(later), age), 0.5 ** ((later - age) / half_life))
    return ahead


def log_known(rates: np.ndarray, ahead: np.ndarray) -> np.ndarray:
    return np.tensordot(np.log1p(-rates.clip(-1, _HIGHEST_RATE)), ahead, ([0, 2], [0, 1])).clip(*_LOG_KNOWN_RANGE)


def _batch_sizes(revisions: Revisions, cycle: int, correlation: np.ndarray) -> np.ndarray:
    """[bands]: the variance of a release's changes over their size, which is 1 if cases come in one by one."""
    squares, sizes = np.zeros((2, len(correlation)), np.float32)
    for weekday in range(min(cycle, len(revisions.steps))):
        backs = range(weekday, len(revisions.steps), cycle)
        net, gross, known = sums = np.empty((3, len(backs), len(revisions.pooled), len(correlation)), np.float32)
        for place, back in enumerate(backs):
            sums[:, place] = revisions.at(back)
        residuals = (net - known * net.sum(axis=0) / np.maximum(known.sum(axis=0), 1e-3)) @ correlation
        squares += (residuals**2).sum(axis=0).T @ revisions.pooled
        sizes += revisions.pooled @ gross.sum(axis=0) @ correlation
    return squares / np.maximum(sizes, 1)


class Ladder:
    """Learns from the releases one at a time, oldest first."""

    def __init__(self, panel: Panel, revisions: Revisions) -> None:
        self.revisions, self.cycle, tuned = revisions, panel.period.per_unit, TUNED[panel.period]
        n_areas, n_bands = len(revisions.pooled), len(revisions.edges) - 1
        self.fading = [0.5 ** (self.cycle / span) for span in (tuned.lasting_half_life, tuned.drift_half_life)]
        # Each is [net, gross and known; weekday of release; areas; bands].
        self.lasting, self.recent = np.zeros((2, 3, self.cycle, n_areas, n_bands), np.float32)
        parents = panel.parent_numbers()
        self.parents = np.append(parents, parents.max() + 1)  # The sum of all has none.
        self.members = sparse.csr_array((revisions.pooled, (self.parents, np.arange(n_areas))))
        distance = np.cumsum(np.log(np.where(np.arange(n_bands) < YOUNG_BANDS, YOUNG_CORRELATION, OLD_CORRELATION)))
        self.correlation = np.exp(-np.abs(distance[:, np.newaxis] - distance)).astype(np.float32)
        self.least_cases = BATCHES * _batch_sizes(revisions, self.cycle, self.correlation)
        # In place of `correlation`, these keep each band to itself: all of them, or only the young ones.
        self.apart = np.eye(n_bands, dtype=np.float32)
        self.young = self.apart * (np.arange(n_bands) < SINGLE_BANDS)
        self.soon = releases_ahead(revisions, self.cycle, tuned.drift_reach)
        self.later = releases_ahead(revisions, self.cycle) - self.soon

    def learn(self, back: int, sums: np.ndarray) -> None:
        """`sums` are the revisions at that step."""
        if sums.any():
            for memory, fading in zip((self.lasting, self.recent), self.fading, strict=True):
                memory[:, -back % self.cycle] *= fading
                memory[:, -back % self.cycle] += sums

    def shares(self, back: int) -> Shares:
        """As of the release `back` steps ago, which must be the last one learnt."""
        lasting = self._refined(self._overall(), self.lasting, self._each_weekday, WEEKDAY_CASES)
        lasting = self._refined(lasting, self.lasting, self._each_weekday, AREA_CASES, self.apart)
        if self.members.shape[0] > 2:
            lasting = self._refined(lasting, self.lasting, self._each_parent, AREA_CASES)
        lasting = self._refined(lasting, self.lasting, self._each_area, AREA_CASES)
        lasting = self._refined(lasting, self.lasting, self._each_area_and_weekday, AREA_CASES)
        lasting = self._refined(lasting, self.lasting, self._each_area_and_weekday, AREA_CASES, self.young)
        drifted = self._refined(lasting, self.recent, self._all, DRIFT_CASES)
        drifted = self._refined(drifted, self.recent, self._each_area, DRIFT_CASES)
        soon, later = np.roll(self.soon, -back, axis=0), np.roll(self.later, -back, axis=0)
        known = np.exp(log_known(drifted.net, soon) + log_known(lasting.net, later))
        settled = np.exp(log_known(drifted.gross, soon) + log_known(lasting.gross, later))
        held = self._held_back(drifted.net, known, back)
        return Shares(known - held, np.maximum(1 - settled, np.abs(1 - known)) + held)

    def _each_weekday(self, sums: np.ndarray) -> np.ndarray:
        return (self.revisions.pooled @ sums)[:, np.newaxis]

    def _all(self, sums: np.ndarray) -> np.ndarray:
        return self._each_weekday(sums).sum(axis=0)

    def _each_parent(self, sums: np.ndarray) -> np.ndarray:
        return (self.members @ sums.sum(axis=0))[self.parents]

    def _each_area(self, sums: np.ndarray) -> np.ndarray:
        return sums.sum(axis=0)

    def _each_area_and_weekday(self, sums: np.ndarray) -> np.ndarray:
        return sums

    def _overall(self) -> Rates:
        """Ages that few cases have reached yet, or none, carry on the decline of the ages before them."""
        sums, edges = (self.revisions.pooled @ self.lasting).sum(axis=1), self.revisions.edges
        changes, known = sums[:2], sums[2]
        lacking = np.maximum(THIN_BAND * np.maximum.accumulate(known / np.diff(edges)) * np.diff(edges) - known, 0)
        rates = changes / np.maximum(known, 1e-9)
        decline = ((edges[:-1] + edges[1:] + 1) / 2) ** -TAIL_POWER
        for band in np.flatnonzero(lacking):
            before = slice(max(band - 2, 0), band)
            weights = (known + lacking)[before]
            carried_on = rates[:, before] @ weights / (decline[before] @ weights) * decline[band]
            rates[:, band] = (changes[:, band] + lacking[band] * carried_on) / (known[band] + lacking[band])
        return Rates(*rates.clip(-1, 1))

    def _refined(
        self, rates: Rates, memory: np.ndarray, pooling: Pooling, cases: float, correlation: np.ndarray | None = None
    ) -> Rates:
        """Moved towards each group's own record. Where values only rise, that is a factor shrunk towards 1."""
        (net, _, known), correlation = memory, self.correlation if correlation is None else correlation
        residual = pooling(net - known * rates.net) @ correlation
        excess = residual / (pooling(known * rates.gross) @ correlation + np.maximum(cases, self.least_cases))
        moved = np.clip(rates.net + rates.gross * excess, -1, 1)
        return Rates(moved, np.clip(rates.gross * np.maximum(1 + excess, _LEAST_ACTIVITY), np.abs(moved), 1))

    def _held_back(self, rates: np.ndarray, known: np.ndarray, back: int) -> np.ndarray | float:
        """[areas, ages]: the share that would be in by now, but for a holiday in the last days."""
        holidays = self.revisions.holidays[back : back + HOLIDAY_DAYS]
        if not holidays.any():
            return 0
        still_out, after = np.maximum(1 - known, 0), np.minimum(known, 1)
        usually_out = still_out.copy()
        for ago, lacking in enumerate(holidays):
            ages = np.arange(known.shape[1]) - ago
            rate = np.where(ages > 0, rates[-(back + ago) % self.cycle][:, self.revisions.band_of(ages)], 1)
            before = after * (1 - rate.clip(0, 1))
            # That release would have cut what was out by this ratio, and did only a part of it.
            still_out *= ((1 - before + 1e-3) / (1 - after + 1e-3)) ** (HOLIDAY_BACKLOG * lacking * HOLIDAY_FADING**ago)
            after = before
        return np.minimum(still_out, 0.999).clip(usually_out) - usually_out
