"""Facts about areas other than their counts, and their values as known on a given day."""

from dataclasses import dataclass, replace
from typing import Literal, Self

import numpy as np

Level = Literal["area", "parent", "region", "all"]
ALWAYS = -(10**6)


@dataclass(frozen=True)
class FeatureTable:
    """Records of features. Days count from 1970-01-01.

    Records are in the order of (key, known_from), and each carries forward its key's earlier values.
    """

    source: str
    level: Level  # what the keys are: area codes, parent codes, HHS regions, or "" for a table that applies to all
    keys: np.ndarray
    known_from: np.ndarray  # ALWAYS for a table without dates
    labels: tuple[str, ...]
    values: np.ndarray  # [records, features]
    start_days: bool = False  # the values are days on which something began, and infinite for "never"

    @property
    def changes_over_time(self) -> bool:
        return self.start_days or bool((self.known_from != ALWAYS).any())

    def known_on(self, day: int) -> Self:
        """Without what was published, or began, after `day`."""
        kept = self.known_from <= day
        values = self.values[kept]
        if self.start_days:
            values = np.where(values > day, np.inf, values)
        return replace(self, keys=self.keys[kept], known_from=self.known_from[kept], values=values)

    def records(self, keys: np.ndarray, owners: np.ndarray, days: np.ndarray) -> np.ndarray:
        """For each key `keys[owners]` and day, the latest record known by then; -1 for none."""
        if not len(self.keys):
            return np.full(len(owners), -1)
        known_keys, record_key = np.unique(self.keys, return_inverse=True)
        place = np.minimum(np.searchsorted(known_keys, keys), len(known_keys) - 1)
        wanted = np.where(known_keys[place] == keys, place, -1)[owners]
        stride = -4 * ALWAYS
        found = np.searchsorted(record_key * stride + self.known_from, wanted * stride + days, side="right") - 1
        return np.where((found >= 0) & (record_key[found] == wanted), found, -1)

    def columns(self, records: np.ndarray, days: np.ndarray) -> np.ndarray:
        """[features, records]. A start day becomes the days in force: 0 before it, 1 on the day."""
        values = np.vstack([self.values, np.full(len(self.labels), np.nan)]).T.take(records, axis=1)
        return np.maximum(days - values + 1, 0) if self.start_days else values


def feature_table(
    source: str,
    level: Level,
    keys: np.ndarray,
    labels: list[str],
    values: np.ndarray,
    known_from: np.ndarray | None = None,
    start_days: bool = False,
) -> FeatureTable:
    """Order the records and carry values forward. Of records with the same key and day, the later given wins."""
    keys = np.asarray(keys, str)
    known_from = np.full(len(keys), ALWAYS) if known_from is None else known_from
    order = np.lexsort((known_from, keys))
    keys, known_from, values = keys[order], known_from[order], values[order]
    rows = np.arange(len(keys))
    first_of_key = np.searchsorted(keys, keys)
    for column in values.T:
        latest = np.maximum.accumulate(np.where(np.isnan(column), first_of_key, rows))
        column[:] = column[latest]
    return FeatureTable(source, level, keys, known_from, tuple(labels), values, start_days)
