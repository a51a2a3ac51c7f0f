"""Tails and limits of the negative binomial distribution, given by its mean and its variance over its mean."""

from collections.abc import Callable

import numpy as np
from scipy.special import betainc, betaln

NEARLY_POISSON = 1 + 1e-7
TINY = 1e-12


def _size_and_excess(mean: np.ndarray, dispersion: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    excess = np.maximum(dispersion, NEARLY_POISSON) - 1
    return np.maximum(mean, TINY) / excess, excess


def at_least(count: np.ndarray, mean: np.ndarray, dispersion: np.ndarray) -> np.ndarray:
    """The chance of `count` or more. It is smooth between whole numbers."""
    size, excess = _size_and_excess(mean, dispersion)
    tail, some = np.ones(count.shape), count > 0
    tail[some] = betainc(count[some], size[some], (excess / (1 + excess))[some])
    return tail


def exactly(count: np.ndarray, mean: np.ndarray, dispersion: np.ndarray) -> np.ndarray:
    """The chance of `count`: the step from one tail to the next, at a small part of a tail's cost."""
    size, excess = _size_and_excess(mean, dispersion)
    return np.exp(-count * np.log1p(1 / excess) - size * np.log1p(excess) - betaln(count + 1, size)) / (count + size)


def upper_limit(alarms: Callable[[np.ndarray, np.ndarray], np.ndarray], guess: np.ndarray) -> np.ndarray:
    """For each cell, the largest whole count that is no alarm. `alarms(counts, cells)` is false at 0, and rises."""
    quiet, loud = np.zeros(len(guess)), np.full(len(guess), np.inf)
    trial, stride = np.maximum(np.ceil(guess), 1), np.ceil(np.sqrt(guess + 1) / 4)
    cells = np.arange(len(guess))
    while len(cells):
        raised = alarms(trial[cells], cells)
        loud[cells[raised]], quiet[cells[~raised]] = trial[cells[raised]], trial[cells[~raised]]
        # Stride away from the guess until the limit is bracketed, then halve.
        middle = np.floor((quiet + loud) / 2)
        trial = np.where(np.isinf(loud), quiet + stride, np.maximum(loud - stride, middle))
        stride *= 2
        cells = np.flatnonzero((trial > quiet) & (trial < loud))
    return quiet


def on_grid(judged: np.ndarray, values: np.ndarray) -> np.ndarray:
    """The values of the judged cells or rows put back in their places, with NaN in the others."""
    grid = np.full(judged.shape + values.shape[1:], np.nan)
    grid[judged] = values
    return grid
