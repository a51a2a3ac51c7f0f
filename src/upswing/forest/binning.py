"""Feature values to bytes. Bin 0 holds the missing values, and bins from 1 up hold the others in order."""

import numpy as np

from upswing.support import kernels

MOST_BINS = 256
_EDGE_SAMPLE = 20_000


def bin_edges(values: np.ndarray, bins: int = MOST_BINS) -> np.ndarray:
    """At most `bins` - 2 rising edges: between all distinct values if they are few, else at quantiles."""
    if len(values) > _EDGE_SAMPLE:
        # Steps of the golden ratio do not fall in with any period in the rows, as a fixed stride could.
        values = values[(np.arange(_EDGE_SAMPLE) * 0.6180339887498949 % 1 * len(values)).astype(np.intp)]
    ordered = np.sort(values[np.isfinite(values)]).astype(np.float64)
    rises = np.flatnonzero(ordered[1:] > ordered[:-1])
    if len(rises) > bins - 2:
        # A value that fills many rows would swallow as many quantiles; cap its weight to keep the bins for the rest.
        weight = np.cumsum(np.minimum(np.diff(rises, prepend=-1), len(ordered) / bins))
        rises = rises[np.unique(np.searchsorted(weight, np.arange(1, bins - 1) * weight[-1] / (bins - 1)))]
    return ordered[rises] / 2 + ordered[rises + 1] / 2


def fill_bins(values: np.ndarray, edges: np.ndarray, bins: np.ndarray) -> None:
    """A value goes to bin 1 + the number of edges below it."""
    kernels.search_bins(values, np.concatenate([edges, np.full(MOST_BINS - len(edges), np.inf)]), bins)
