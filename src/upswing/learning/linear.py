"""A robust linear first guess at the centre and the spread. It follows trends past the data, where a forest cannot."""

import numpy as np

_FIT_ROWS = 40_000
_REWEIGHTINGS = 3
_CLIP = 4


def standardised(columns: list[np.ndarray], training: np.ndarray) -> np.ndarray:
    """[columns + 1, rows], scaled by the training rows, with missing values at the mean and a last line of ones."""
    sample = training[:: len(training) // _FIT_ROWS + 1]
    matrix = np.ones((len(columns) + 1, len(columns[0])), np.float32)
    for line, column in zip(matrix, columns, strict=False):
        known = column[sample]
        known = known[np.isfinite(known)].astype(np.float64)
        centre, spread = (known.mean(), known.std()) if len(known) else (0, 0)
        line[:] = column
        line -= centre
        line *= 1 / spread if spread > 1e-6 else 0
        np.clip(line, -_CLIP, _CLIP, out=line)
        line[np.isnan(line)] = 0
    return matrix


def with_interactions(matrix: np.ndarray, moderators: list[int]) -> np.ndarray:
    """Also each line times each moderator, so that a signal can count for more where it is less noisy."""
    products = [matrix[:-1] * np.clip(matrix[line], -2, 2) for line in moderators]
    return np.concatenate([*products, matrix])


def _ridge(sample: np.ndarray, values: np.ndarray, weights: np.ndarray, strength: float) -> np.ndarray:
    weighted = sample * (weights / weights.sum())
    penalty = np.full(len(sample), strength + 10 / len(values))
    penalty[-1] = 0
    return np.linalg.solve(weighted @ sample.T + np.diag(penalty), weighted @ values)


def centre_and_spread(
    matrix: np.ndarray, outcome: np.ndarray, training: np.ndarray, ridge: float
) -> tuple[np.ndarray, np.ndarray]:
    """For every row: about the median of the outcome, and about the size of its error."""
    rows = training[:: len(training) // _FIT_ROWS + 1]
    sample, values = matrix[:, rows].astype(np.float64), outcome[rows]
    even = weights = np.ones(len(rows))
    for _ in range(_REWEIGHTINGS):
        coefficients = _ridge(sample, values, weights, ridge)
        errors = np.abs(values - coefficients @ sample)
        typical = max(float(np.median(errors)), 1e-3)
        weights = 1 / np.maximum(errors, typical / 2)
    spread = _ridge(sample, np.log(errors + typical / 2), even, ridge)
    centre, log_spread = np.einsum("kc,cr->kr", np.array([coefficients, spread], np.float32), matrix).astype(np.float64)
    return centre, np.exp(log_spread)
