"""A robust linear first guess at the centre and the spread. It follows trends past the data, where a forest cannot."""

import numpy as np

from upswing.stats.regression import reweighted, ridge, standardised
from upswing.support.parallel import in_threads, spans

_FIT_ROWS = 45_000
_REWEIGHTINGS = 2
_BLOCK_ROWS = 2_048  # that fit the processor's cache
_CLIP, _MODERATOR_CLIP = 4, 2


def _fit(inputs: np.ndarray, values: np.ndarray, strength: float, threads: int | None) -> np.ndarray:
    """[2, inputs]: least absolute deviations, and then least squares of the log error."""
    even, penalty = np.full(len(values), 1 / len(values)), np.full(len(inputs), strength + 10 / len(values))
    penalty[-1] = 0

    def error_sizes(fitted: np.ndarray) -> tuple[np.ndarray, float]:
        errors = np.abs(values - fitted)
        return errors, max(float(np.median(errors)), 1e-3) / 2

    def working(fitted: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        weights = 1 / np.maximum(*error_sizes(fitted))
        return values, weights / weights.sum()

    start = ridge(inputs, values, even, penalty, threads)
    centre = reweighted(inputs, working, penalty, _REWEIGHTINGS, start, threads).coefficients
    logs = np.log(np.add(*error_sizes(centre @ inputs)))
    return np.array([centre, np.linalg.solve(start.precision, inputs @ (even * logs))])


def centre_and_spread(
    columns: list[np.ndarray],
    moderators: list[int],
    outcome: np.ndarray,
    training: np.ndarray,
    penalty: float,
    threads: int | None,
) -> tuple[np.ndarray, np.ndarray]:
    """For every row: about the median of the outcome, and about the size of its error.

    Each column also enters times each moderator, so that a signal can count for more where it is less noisy.
    """
    rows = training[:: len(training) // _FIT_ROWS + 1]
    matrix = standardised(columns, rows, _CLIP)
    factors = np.clip(matrix[[*moderators, -1]], -_MODERATOR_CLIP, _MODERATOR_CLIP)
    inputs = np.multiply(factors.take(rows, axis=1)[:, np.newaxis], matrix.take(rows, axis=1), dtype=np.float64)
    coefficients = _fit(inputs.reshape(-1, len(rows)), outcome[rows], penalty, threads).astype(np.float32)

    def predict(block: slice) -> np.ndarray:
        # Not a matrix product, whose rounding may depend on the number of threads.
        by_factor = np.einsum("kfc,cr->kfr", coefficients.reshape(2, len(factors), -1), matrix[:, block])
        return (by_factor * factors[:, block]).sum(axis=1, dtype=np.float64)

    centre, log_spread = np.hstack(in_threads(predict, spans(len(outcome), _BLOCK_ROWS), threads))
    return centre, np.exp(log_spread)
