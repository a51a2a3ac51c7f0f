"""A robust linear first guess at the centre and the spread. It follows trends past the data, where a forest cannot."""

import numpy as np

_FIT_ROWS = 45_000
_REWEIGHTINGS = 3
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


def _ridge(inputs: np.ndarray, gram: np.ndarray, weighted_values: np.ndarray, strength: float) -> np.ndarray:
    penalty = np.full(len(inputs), strength + 10 / len(weighted_values))
    penalty[-1] = 0
    return np.linalg.solve(gram + np.diag(penalty), inputs @ weighted_values)


def _fit(inputs: np.ndarray, values: np.ndarray, ridge: float) -> np.ndarray:
    """[2, inputs]: least absolute deviations by reweighting, and then least squares of the log error."""
    even_gram = inputs @ inputs.T / len(values)
    gram, weights, scaled = even_gram, np.full(len(values), 1 / len(values)), np.empty(inputs.shape)
    for rounds_left in reversed(range(_REWEIGHTINGS)):
        coefficients = _ridge(inputs, gram, weights * values, ridge)
        errors = np.abs(values - coefficients @ inputs)
        cushion = max(float(np.median(errors)), 1e-3) / 2
        if rounds_left:
            weights = 1 / np.maximum(errors, cushion)
            weights /= weights.sum()
            np.multiply(inputs, np.sqrt(weights), out=scaled)
            gram = scaled @ scaled.T
    return np.array([coefficients, _ridge(inputs, even_gram, np.log(errors + cushion) / len(values), ridge)])


def centre_and_spread(
    columns: list[np.ndarray], moderators: list[int], outcome: np.ndarray, training: np.ndarray, ridge: float
) -> tuple[np.ndarray, np.ndarray]:
    """For every row: about the median of the outcome, and about the size of its error.

    Each column also enters times each moderator, so that a signal can count for more where it is less noisy.
    """
    rows = training[:: len(training) // _FIT_ROWS + 1]
    matrix = _standardised(columns, rows)
    factors = np.clip(matrix[[*moderators, -1]], -_MODERATOR_CLIP, _MODERATOR_CLIP)
    inputs = factors.take(rows, axis=1)[:, np.newaxis] * matrix.take(rows, axis=1).astype(np.float64)
    coefficients = _fit(inputs.reshape(-1, len(rows)), outcome[rows], ridge).astype(np.float32)
    # Not a matrix product, whose rounding may depend on the number of threads.
    by_factor = np.einsum("kfc,cr->kfr", coefficients.reshape(2, len(factors), -1), matrix)
    centre, log_spread = (by_factor * factors).sum(axis=1, dtype=np.float64)
    return centre, np.exp(log_spread)
