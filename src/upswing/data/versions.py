"""What each release of the data said, stored as changes."""

from dataclasses import dataclass, field, replace
from typing import Self

import numpy as np

from upswing.support.parallel import spans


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
    marks: dict[str, np.ndarray] = field(default_factory=dict)  # [changes]: whether it is suppressed, and so on

    def only(self, kept: slice | np.ndarray) -> Self:
        return replace(
            self,
            release=self.release[kept],
            area=self.area[kept],
            date=self.date[kept],
            values={name: values[kept] for name, values in self.values.items()},
            marks={name: marked[kept] for name, marked in self.marks.items()},
        )

    def up_to(self, release: int) -> Self:
        """Without the releases after that one."""
        earlier = self.only(slice(int(np.searchsorted(self.release, release, side="right"))))
        return replace(earlier, releases=self.releases[: release + 1], ends=self.ends[: release + 1])

    def last_changes(self, n_areas: int) -> np.ndarray:
        """[areas, dates]: the position of each cell's last change, or -1."""
        grid = np.full((n_areas, int(self.ends.max()) + 1), -1, np.int32)
        for piece in spans(len(self.area), 2**17):
            cells = self.area[piece].astype(np.int64) * grid.shape[1] + self.date[piece]
            # Where a cell repeats, NumPy keeps the last value assigned.
            grid.reshape(-1)[cells] = np.arange(piece.start, piece.stop, dtype=np.int32)
        return grid[:, : self.ends[-1] + 1]

    def snapshot(self, name: str, n_areas: int) -> np.ndarray:
        """[areas, dates] as the last release left them, with NaN for a cell that has no value."""
        last = self.last_changes(n_areas)
        return np.where(last >= 0, self.values[name][last], np.nan) if len(self.area) else np.full(last.shape, np.nan)

    def within(self, kept_areas: np.ndarray, first_date: int) -> Self:
        """Renumbered for a panel of only those areas, which starts on that date."""
        if kept_areas.all() and not first_date:
            return self
        kept = self.only(kept_areas[self.area] & (self.date >= first_date))
        area = (np.cumsum(kept_areas, dtype=self.area.dtype) - 1)[kept.area]
        return replace(kept, ends=self.ends - first_date, area=area, date=kept.date - first_date)
