"""Incidence I, and the yardstick by which growth rates are judged."""

from dataclasses import dataclass

import numpy as np

from upswing.data.panel import COUNT, Panel
from upswing.data.totals import carried_forward
from upswing.settings import HORIZON_DAYS, Settings
from upswing.support import kernels

_ABOVE_ZERO = 1e-9  # the default floor of shares and levels, for which 20 would mean nothing


def _incidence(cumulative: np.ndarray, window: int, smoothing: int, ahead: int, last: int | None = None) -> np.ndarray:
    """The trailing mean of C(t) - C(t - window), if C stood still for the `ahead` dates after t."""
    sums, back = np.zeros(cumulative[:, -(last or 0) :].shape), np.arange(smoothing) - ahead
    level = np.zeros(window + smoothing + cumulative.shape[1])
    kernels.add_windows(cumulative, np.maximum(back, 0), np.maximum(back + window, 0), level, sums)
    sums /= smoothing
    return sums


@dataclass(frozen=True)
class Incidence:
    """I for every area and date, from the counts as reported. Spans are numbers of dates."""

    values: np.ndarray
    floor: float
    window: int
    smoothing: int
    horizon: int

    @property
    def reach(self) -> int:
        """For how many dates a count stays in I."""
        return self.window + self.smoothing - 1

    def log(self) -> np.ndarray:
        """ln I, and NaN where I is below the floor."""
        return np.log(self.values, out=np.full(self.values.shape, np.nan), where=self.values >= self.floor)

    def estimated(self) -> np.ndarray:
        """Where I reaches the floor on the date and on the one before."""
        enough = self.values >= self.floor
        enough[:, 1:] &= enough[:, :-1].copy()
        enough[:, 0] = False
        return enough

    def realised(self) -> np.ndarray:
        """ln I(t + 7) - ln I(t) on the rows that every method is scored on, and NaN elsewhere."""
        log, change = self.log(), np.full(self.values.shape, np.nan)
        change[:, : -self.horizon] = log[:, self.horizon :] - log[:, : -self.horizon]
        change[~self.estimated()] = np.nan
        return change

    def already_counted(self, cumulative: np.ndarray) -> np.ndarray:
        """What I(t + 7) would be if no further case were reported."""
        return _incidence(cumulative, self.window, self.smoothing, self.horizon)

    def weights_ahead(self) -> np.ndarray:
        """What one new case adds to I(t + 7), for each of the dates after t."""
        ages = self.horizon - 1 - np.arange(self.horizon)
        return np.array(
            [
                np.mean((age >= np.arange(self.smoothing)) & (age - self.window < np.arange(self.smoothing)))
                for age in ages
            ]
        )


def summed_values(panel: Panel) -> np.ndarray:
    """Running totals. A share or level stands until the next one, so that sampling more often is no growth."""
    return panel.cases if panel.measure == COUNT else np.cumsum(carried_forward(panel.values), axis=1)


def incidence(panel: Panel, settings: Settings, last: int | None = None) -> Incidence:
    """Of all dates, or of the `last` so many."""
    window, smoothing = panel.steps(settings.window), panel.steps(settings.smoothing)
    key = ("incidence", window, smoothing, last)
    if key not in panel.derived:
        panel.derived[key] = _incidence(summed_values(panel), window, smoothing, 0, last)
    unset = panel.measure != COUNT and settings.min_incidence == Settings.min_incidence
    return Incidence(
        panel.derived[key],
        _ABOVE_ZERO if unset else settings.min_incidence,
        window,
        smoothing,
        panel.steps(HORIZON_DAYS),
    )
