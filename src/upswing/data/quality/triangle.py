"""The reporting triangle: what was known of each date at each age, replayed from a panel's versions.

Time is counted back from the last release, in the panel's steps. A date's age is the number of steps from it to a
release, so that a date seen `back` steps ago at some age was exactly as fresh as today's date of that age.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from upswing.data.panel import COUNT, Panel
from upswing.data.totals import own_values
from upswing.data.versions import Versions

LONGEST_DELAY_DAYS = 182  # Later changes are taken for rewritings of history, which no model foresees.


def pooled_areas(panel: Panel) -> np.ndarray:
    """[areas] of bool: the places, since a total would count them twice. Without places, whatever there is."""
    return panel.is_place if panel.is_place.any() else np.ones(len(panel.areas), bool)


def series_values(panel: Panel, series: str) -> np.ndarray:
    """[areas, dates] of each date's own "cases", "deaths" or "denominators"."""
    if series == "denominators" and panel.denominators is not None:
        return panel.denominators
    return panel.new if series == "cases" else own_values(panel.counts(series))


def newest_first(values: np.ndarray, lag: int, n_ages: int) -> np.ndarray:
    """[areas, dates] as [areas, ages], with NaN at ages that have no date."""
    by_age = np.full((len(values), n_ages), np.nan)
    by_age[:, lag : lag + values.shape[1]] = values[:, ::-1][:, : n_ages - lag]
    return by_age


@dataclass(frozen=True, eq=False)
class Triangle:
    panel: Panel
    versions: Versions
    series: str = "cases"

    @property
    def lag(self) -> int:
        """The age of the last date."""
        return max(0, int(self.panel.calendar.ended_by(self.versions.releases[-1])) - len(self.panel.dates) + 1)

    @property
    def absent_is_zero(self) -> bool:
        return self.versions.absent_is_zero and self.panel.measure == COUNT

    @cached_property
    def _steps_ago(self) -> np.ndarray:
        """[releases], with fractions."""
        elapsed = self.panel.calendar.elapsed(self.versions.releases)
        return elapsed[-1] - elapsed

    @cached_property
    def _backs(self) -> np.ndarray:
        """[releases]: the nearest whole number of steps before the last release."""
        return np.rint(self._steps_ago).astype(np.int64)

    @cached_property
    def release_at(self) -> np.ndarray:
        """[steps back]: the release that stands for each step, or -1. Of several, the nearest to a whole step."""
        off = np.abs(self._steps_ago - self._backs).round(6)
        nearest_last = np.argsort(-off, kind="stable")
        chosen = np.full(self._backs[0] + 1, -1)
        chosen[self._backs[nearest_last]] = nearest_last
        return chosen

    @cached_property
    def _first_changes(self) -> np.ndarray:
        """[releases + 1]: where each release's changes begin."""
        release = self.versions.release
        return np.searchsorted(release, np.arange(len(self.versions.releases) + 1, dtype=release.dtype))

    def ages_at_change(self) -> np.ndarray:
        return len(self.panel.dates) - 1 + self.lag - self._backs[self.versions.release] - self.versions.date

    def oldest_change(self) -> int:
        """The greatest age at which any release but the first changed a value."""
        now, starts = len(self.panel.dates) - 1 + self.lag, self._first_changes
        ages = (
            now - self._backs[release] - self.versions.date[starts[release] : starts[release + 1]].min()
            for release in np.flatnonzero(np.diff(starts))
            if release > 0
        )
        return int(max(ages, default=0))

    def replay(self, n_steps: int, n_ages: int) -> Iterator[tuple[int, np.ndarray, np.ndarray]]:
        """For each of the last steps, oldest first: how far back it is, and [areas, ages] before and after its release.

        A value that is not yet reported is NaN.
        """
        versions, n_steps = self.versions, min(n_steps, len(self.release_at))
        now, width = len(self.panel.dates) - 1 + self.lag, n_steps + n_ages
        # Newest date first. The two spare columns take the changes that fall outside on either side.
        padded = np.full((len(self.panel.areas), width + 2), np.nan)
        grid = padded[:, 1:-1]
        done, covered = -1, min(now + 1, width)  # the last release applied, and the newest column that it reached
        for back in range(n_steps, -1, -1):
            before = grid[:, back : back + n_ages].copy()
            release = int(self.release_at[back:].max(initial=-1))
            if release > done:
                newest = min(max(now - int(versions.ends[done + 1 : release + 1].max()), 0), covered)
                if self.absent_is_zero:
                    grid[:, newest:covered] = 0
                changes = slice(self._first_changes[done + 1], self._first_changes[release + 1])
                columns = np.clip(now - versions.date[changes].astype(np.int64), -1, width) + 1
                cells = versions.area[changes].astype(np.int64) * (width + 2) + columns
                padded.reshape(-1)[cells] = versions.values[self.series][changes]
                done, covered = release, newest
            if back < n_steps:
                yield back, before, grid[:, back : back + n_ages].copy()
