"""A nowcast's sums over runs of dates, and the scale on which their errors are compared."""

from dataclasses import dataclass, fields
from functools import cached_property
from typing import Self

import numpy as np

from upswing.questions.nowcast.history import History

DELAY_NOISE = 0.15  # the relative error in what is to come that no number of cases would remove, before calibration
FALL_ROOM = 20  # A value may fall by this many times the expected downward revision.


def run_sums(values: np.ndarray, n_dates: int) -> np.ndarray:
    """Over each `n_dates` in a row of the last axis, without what is unreported."""
    n_ages, values = values.shape[-1], np.where(np.isnan(values), 0, values)
    if n_dates == 1:
        return values
    offset = np.arange(n_ages)[:, np.newaxis] - np.arange(n_ages - n_dates + 1)
    sums = values.reshape(-1, n_ages) @ ((offset >= 0) & (offset < n_dates)).astype(values.dtype)
    return sums.reshape(*values.shape[:-1], -1)


@dataclass(frozen=True)
class WindowSums:
    """Estimates' sums over runs of dates. All are [..., areas, the age of the run's last date, from the newest]."""

    reported: np.ndarray
    final: np.ndarray
    unsettled: np.ndarray
    falling: np.ndarray
    per: np.ndarray  # the final denominators, or 1

    @classmethod
    def today(cls, history: History, n_dates: int, n_runs: int) -> Self:
        sums = cls.replayed(history, [0], n_dates, n_runs)
        return cls(*(getattr(sums, each.name)[0].astype(float) for each in fields(sums)))

    @classmethod
    def replayed(cls, history: History, backs: list[int], n_dates: int, n_runs: int) -> Self:
        """[replays, areas, runs]."""
        ages = slice(history.lag, history.lag + n_dates + n_runs - 1)

        def summed(source: History, name: str) -> np.ndarray:
            return run_sums(np.stack([getattr(source.estimates[back], name)[:, ages] for back in backs]), n_dates)

        reported, final, unsettled, falling = (summed(history, each.name) for each in fields(cls)[:-1])
        per = summed(history.denominators, "final") if history.denominators else np.ones_like(final)
        return cls(reported, final, unsettled, falling, np.maximum(per, 1e-9))

    @property
    def open_share(self) -> np.ndarray:
        return self.unsettled / np.maximum(np.abs(self.final), 1e-9)

    @cached_property
    def deviation(self) -> np.ndarray:
        """The model's own idea of its error: chance in the counts, and noise in the delays."""
        return np.sqrt(self.unsettled + (DELAY_NOISE * self.unsettled) ** 2) + 1e-9

    @property
    def systematic(self) -> np.ndarray:
        """The part of the variance that is not chance."""
        return (DELAY_NOISE * self.unsettled / self.deviation) ** 2

    @cached_property
    def room(self) -> np.ndarray:
        """How far the final value can lie below the nowcast."""
        return np.maximum(self.final - self.reported + FALL_ROOM * self.falling, 0)

    @cached_property
    def _reach(self) -> np.ndarray:
        return self.room + 2 * self.deviation

    def standardised(self, error: np.ndarray) -> np.ndarray:
        """On a log scale, since much more can come than was expected, but not much less than nothing."""
        return np.log1p(np.maximum(error / self._reach, -0.9)) * self._reach / self.deviation

    def outcome(self, standardised: np.ndarray) -> np.ndarray:
        """The final value that would have that standardised error."""
        error = self._reach * np.expm1(np.minimum(standardised * self.deviation / self._reach, 3))
        return self.final + np.maximum(error, -self.room)
