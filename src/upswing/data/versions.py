"""What each release of the data said, stored as changes."""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np


@dataclass(frozen=True, eq=False)
class Versions:
    """An archive of changes, in order of release. A cell changes at most once in a release.

    A value is the date's own, never a running total, and stands until a later release changes it. NaN withdraws it.
    """

    releases: np.ndarray  # [releases]: days from 1970-01-01, rising. A release may change nothing
    ends: np.ndarray  # [releases]: the last of the panel's dates that each covers
    release: np.ndarray  # [changes]: positions in `releases`, never falling
    area: np.ndarray  # [changes]: rows of the panel
    date: np.ndarray  # [changes]: columns of the panel
    values: dict[str, np.ndarray]  # [changes] of "cases", and of "deaths" and "denominators" if the panel has them
    absent_is_zero: bool = False  # as in a line list. Otherwise a cell that no release gave is unreported

    def up_to(self, release: int) -> Self:
        """Without the releases after that one."""
        kept = slice(int(np.searchsorted(self.release, release, side="right")))
        return replace(
            self,
            releases=self.releases[: release + 1],
            ends=self.ends[: release + 1],
            release=self.release[kept],
            area=self.area[kept],
            date=self.date[kept],
            values={name: values[kept] for name, values in self.values.items()},
        )

    def snapshot(self, name: str, n_areas: int) -> np.ndarray:
        """[areas, dates] as the last release left them, with NaN for a cell that has no value."""
        grid = np.full((n_areas, int(self.ends.max()) + 1), np.nan)
        # Where a cell repeats, NumPy keeps the last value assigned.
        grid.reshape(-1)[self.area.astype(np.int64) * grid.shape[1] + self.date] = self.values[name]
        return grid[:, : self.ends[-1] + 1]

    def within(self, kept_areas: np.ndarray, first_date: int) -> Self:
        """Renumbered for a panel of only those areas, which starts on that date."""
        if kept_areas.all() and not first_date:
            return self
        kept = kept_areas[self.area] & (self.date >= first_date)
        return replace(
            self,
            ends=self.ends - first_date,
            release=self.release[kept],
            area=(np.cumsum(kept_areas, dtype=self.area.dtype) - 1)[self.area[kept]],
            date=self.date[kept] - first_date,
            values={name: values[kept] for name, values in self.values.items()},
        )
