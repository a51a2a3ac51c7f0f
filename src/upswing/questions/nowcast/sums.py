"""A nowcast's sums over runs of dates, and the scale on which their errors are compared."""

from dataclasses import dataclass, fields
from functools import cached_property
from typing import Self

import numpy as np

from upswing.questions.nowcast.history import History

DELAY_NOISE = 0.15  # the relative error in what is to come that no number of cases would remove, before calibration
FALL_ROOM = 20  # A value may fall by this many times the expected downward revision.


@dataclass(frozen=True)
class WindowSums:
    """An estimate's sums over runs of dates. All are [areas, the age of the run's last date, from the newest]."""

    reported: np.ndarray
    final: np.ndarray
    unsettled: np.ndarray
    falling: np.ndarray
    per: np.ndarray  # the final denominators, or 1

    @classmethod
    def of(cls, history: History, back: int, n_dates: int) -> Self:
        def summed(values: np.ndarray) -> np.ndarray:
            totals = np.pad(np.nancumsum(values[:, history.lag :], axis=1, dtype=float), ((0, 0), (1, 0)))
            return totals[:, n_dates:] - totals[:, :-n_dates]

        own = history.estimates[back]
        final = summed(own.final)
        per = summed(history.denominators.estimates[back].final) if history.denominators else np.ones(final.shape)
        return cls(summed(own.reported), final, summed(own.unsettled), summed(own.falling), np.maximum(per, 1e-9))

    def newest(self, n_runs: int) -> Self:
        return type(self)(*(getattr(self, each.name)[:, :n_runs] for each in fields(self)))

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
