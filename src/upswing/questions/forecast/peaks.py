"""When a season peaks, and how high, from what it has brought so far and paths for the rest of it."""

from dataclasses import dataclass

import numpy as np

from upswing.support.arrays import ratio


@dataclass(frozen=True)
class Peaks:
    sizes: np.ndarray  # [areas, samples]: each path's highest value
    probabilities: np.ndarray  # [areas, periods]: the share of the paths that peak in each. Tied periods share a path


def season_peaks(so_far: np.ndarray, paths: np.ndarray) -> Peaks:
    """The season's periods are those of `so_far` and then those of `paths`. Either may have none.

    `paths` are [areas, periods, samples]. `so_far` is [areas, periods], or has samples too where reports may still
    change. An unreported period, NaN, is never the peak; an area with nothing but those gets NaN.
    """
    past = so_far[..., np.newaxis] if so_far.ndim == 2 else so_far
    sizes = np.fmax(*(np.fmax.reduce(part, axis=1, dtype=float, initial=np.nan) for part in (past, paths)))
    is_peak = np.concatenate([part == sizes[:, np.newaxis] for part in (past, paths)], axis=1)
    shares = np.einsum("aps,as->ap", is_peak, ratio(np.ones(sizes.shape), is_peak.sum(axis=1)))
    return Peaks(sizes, ratio(shares, shares.sum(axis=1, keepdims=True), np.nan))
