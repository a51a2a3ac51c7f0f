"""Work on a block of areas at a time, so that its intermediate arrays are small and stay in the processor's cache."""

from collections.abc import Callable
from typing import Any, TypeVar

import numpy as np

from upswing.support.parallel import in_threads, spans

Grids = TypeVar("Grids", bound=tuple[np.ndarray, ...])
AREAS_AT_ONCE = 128
CELLS_AT_ONCE = 40_000


def cut(grids: Grids, index: Any) -> Grids:
    """The same cells of each array in a named tuple."""
    return type(grids)(*(grid[index] for grid in grids))


def by_blocks(work: Callable[[slice], Grids], areas: int, threads: int | None, size: int | None = None) -> Grids:
    """What `work` would give for all the areas: a named tuple of arrays, with a row for each."""
    if len(blocks := spans(areas, size or AREAS_AT_ONCE)) == 1:
        return work(blocks[0])
    sample = work(np.s_[:1])
    whole = type(sample)(*(np.empty((areas, *grid.shape[1:]), grid.dtype) for grid in sample))

    def fill(block: slice) -> None:
        for grid, part in zip(whole, work(block), strict=True):
            grid[block] = part

    in_threads(fill, blocks, threads)
    return whole


def summed(work: Callable[[slice], np.ndarray], areas: int, threads: int | None) -> np.ndarray:
    """The sum of what `work` gives for each block."""
    return np.sum(in_threads(work, spans(areas, AREAS_AT_ONCE), threads), axis=0)
