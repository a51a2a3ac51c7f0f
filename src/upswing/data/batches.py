"""A very large panel as several smaller ones, for the methods whose working arrays would not fit a laptop."""

from collections.abc import Iterator

import numpy as np

from upswing.data.calendar import Period
from upswing.data.panel import Panel

MOST_VALUES = 5_000_000  # in a batch, about: all US counties for four years of days


def _n_batches(panel: Panel) -> int:
    """A week or month counts twice, since the forecast takes more memory for it than for a day."""
    return -(-panel.cases.size * (1 if panel.period is Period.DAY else 2) // MOST_VALUES)


def batch_numbers(panel: Panel) -> np.ndarray:
    """[areas]. Parents are dealt out in turn, so that each batch is like the whole. Only a large one is divided."""
    n_batches, parents = _n_batches(panel), panel.parent_numbers()
    most_areas, sizes = -(-len(parents) // n_batches), np.bincount(parents)
    order = np.argsort(parents, kind="stable")
    is_divided = (2 * sizes > most_areas)[parents[order]]
    numbers = np.empty(len(parents), np.int64)
    numbers[order] = np.cumsum((np.diff(parents[order], prepend=-1) > 0) | is_divided) % n_batches
    return numbers


def batches(panel: Panel) -> Iterator[tuple[np.ndarray, Panel]]:
    """Which areas are in each, and their panel. One of ordinary size, or with versions, is its own only batch."""
    if _n_batches(panel) == 1 or panel.versions is not None:
        yield np.ones(len(panel.areas), bool), panel
        return
    numbers = batch_numbers(panel)
    for number in np.unique(numbers):
        yield numbers == number, panel.only(numbers == number)
