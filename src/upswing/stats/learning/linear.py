"""A robust linear first guess at the centre and the spread. It follows trends past the data, where a forest cannot."""

import numpy as np

from upswing.support.parallel import in_threads, spans

_FIT_ROWS = 45_000
_REWEIGHTINGS = 3
_BLOCK_ROWS = 2_048  # that fit the processor's cache
_CLIP, _MODERATOR_CLIP = 4, 2


def _standardised(columns: list[np.ndarray], sample: np.ndarray) -> np.ndarray:
    """[columns + 1, rows], scaled by the `sample` of rows, with missing values at the mean and a last line of ones."""
    matrix = np.ones((len(columns) + 1, len(columns[0])), np.float32)
    for line, column in zip(matrix, columns, strict=False):
        known = column[sample]
        known = known[np.isfinite(known)].astype(np.float64)
        centre, spread = (known.mean(), known.std()) if len(known) else (0, 0)
        line[:] = column
        line -= np.float32(centre)
        line *= np.float32(1 / spread if spread > 1e-6 else 0)
        np.clip(line, -_CLIP, _CLIP, out=line)
        line[np.isnan(line)] = 0
    return matrix


def _ridge(gram: np.ndarray, moments: np.ndarray, strength: float) -> np.ndarray:
    penalty = np.full(len(gram), strength)
    penalty[-1] = 0
    return np.linalg.solve(gram + np.diag(penalty), moments)


def _gram(inputs: np.ndarray, weights: np.ndarray, threads: int | None) -> np.ndarray:
    def of_block(block: slice) -> np.ndarray:
        scaled = inputs[:, block] * np.sqrt(weights[block])
        return scaled @ scaled.T

    return np.sum(in_threads(of_block, spans(len(weights), _BLOCK_ROWS), threads), axis=0)


def _fit(inputs: np.ndarray, values: np.ndarray, ridge: float, threads: int | None) -> np.ndarray:
    """[2, inputs]: least absolute deviations by reweighting, and then least squares of the log error."""
    weights, strength = np.full(len(values), 1 / len(values)), ridge + 10 / len(values)
    gram = even_gram = _gram(inputs, weights, threads)
    for rounds_left in reversed(range(_REWEIGHTINGS)):
        coefficients = _ridge(gram, inputs @ (weights * values), strength)
        errors = np.abs(values - coefficients @ inputs)
        cushion = max(float(np.median(errors)), 1e-3) / 2
        if rounds_left:
            weights = 1 / np.maximum(errors, cushion)
            weights /= weights.sum()
            gram = _gram(inputs, weights, threads)
    return np.array([coefficients, _ridge(even_gram, inputs @ np.log(errors + cushion) / len(values), strength)])


def centre_and_spread(
    columns: list[np.ndarray],
    moderators: list[int],
    outcome: np.ndarray,
    training: np.ndarray,
    ridge: float,
    threads: int | None,
) -> tuple[np.ndarray, np.ndarray]:
    """For every row: about the median of the outcome, and about the size of its error.

    Each column also enters times each moderator, so that a signal can count for more where it is less noisy.
    """
    rows = training[:: len(training) // _FIT_ROWS + 1]
    matrix = _standardised(columns, rows)
    factors = np.clip(matrix[[*moderators, -1]], -_MODERATOR_CLIP, _MODERATOR_CLIP)
    inputs = np.multiply(factors.take(rows, axis=1)[:, np.newaxis], matrix.take(rows, axis=1), dtype=np.float64)
    coefficients = _fit(inputs.reshape(-1, len(rows)), outcome[rows], ridge, threads).astype(np.float32)

    def predict(block: slice) -> np.ndarray:
        # Not a matrix product, whose rounding may depend on the number of threads.
        by_factor = np.einsum("kfc,cr->kfr", coefficients.reshape(2, len(factors), -1), matrix[:, block])
        return (by_factor * factors[:, block]).sum(axis=1, dtype=np.float64)

    centre, log_spread = np.hstack(in_threads(predict, spans(len(outcome), _BLOCK_ROWS), threads))
    return centre, np.exp(log_spread)
