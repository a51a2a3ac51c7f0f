"""The binned features of a set of rows, without the wide matrix.

A feature that many rows share, such as one of their area, is stored once per group of rows.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from upswing.forest.binning import MOST_BINS, bin_edges, fill_bins
from upswing.support.parallel import in_threads

UNGROUPED = -1
_WORD = 64


@dataclass(frozen=True)
class Binned:
    """A column that several designs share, so that it is binned once."""

    edges: np.ndarray
    bins: np.ndarray

    @classmethod
    def of(cls, column: np.ndarray, most: int, edges: np.ndarray | None = None) -> "Binned":
        values = np.ascontiguousarray(column, np.float64)
        binned = cls(bin_edges(values, most) if edges is None else edges, np.empty(len(values), np.uint8))
        fill_bins(values, binned.edges, binned.bins)
        return binned

    def __len__(self) -> int:
        return len(self.bins)


@dataclass(frozen=True)
class Table:
    """Features with one value per row, or one per group if `groups` gives each row's group."""

    columns: Sequence[np.ndarray | Binned]
    groups: np.ndarray | None = None
    bins: int = MOST_BINS


class Design(NamedTuple):
    bins: np.ndarray  # uint8: all columns, end to end
    start: np.ndarray  # [features + 1]: where each column begins in `bins`
    words: np.ndarray  # [features]: how many runs of 64 bins the column uses
    table: np.ndarray  # [features]: its line of `groups`, or UNGROUPED
    groups: np.ndarray  # uint32 [grouped tables, rows]
    most_groups: int

    @property
    def n_rows(self) -> int:
        return int(self.groups.shape[1])

    @property
    def n_features(self) -> int:
        return len(self.table)


def build_design(
    tables: Sequence[Table], edges: Sequence[np.ndarray] | None = None, threads: int | None = None
) -> tuple[Design, list[np.ndarray]]:
    """Bin the tables, at `edges` if given. Returns the design and the edges."""
    columns: list[tuple[np.ndarray | Binned, int]] = []
    table_of: list[int] = []
    groups: list[np.ndarray] = []
    most_groups = n_rows = 0
    for table in tables:
        if not len(table.columns):
            continue
        columns += [(column, table.bins) for column in table.columns]
        table_of += [UNGROUPED if table.groups is None else len(groups)] * len(table.columns)
        n_rows = len(table.columns[0] if table.groups is None else table.groups)
        if table.groups is not None:
            groups.append(table.groups)
            most_groups = max(most_groups, len(table.columns[0]))
    start = np.cumsum([0] + [len(column) for column, _ in columns])
    bins = np.empty(start[-1], np.uint8)

    def bin_column(feature: int) -> np.ndarray:
        column, most = columns[feature]
        if not isinstance(column, Binned):
            column = Binned.of(column, most, None if edges is None else edges[feature])
        bins[start[feature] : start[feature + 1]] = column.bins
        return column.edges

    used = in_threads(bin_column, range(len(columns)), threads)
    words = np.array([(len(column_edges) + 1) // _WORD + 1 for column_edges in used])
    stacked = np.array(groups, np.uint32).reshape(len(groups), n_rows)
    return Design(bins, start, words, np.array(table_of), stacked, most_groups), used
