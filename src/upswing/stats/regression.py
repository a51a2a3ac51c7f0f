"""Ridge regression, and the robust and generalised forms that reweighting makes of it. Inputs are [terms, rows]."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from upswing.support.parallel import in_threads, spans

MAD_TO_DEVIATION = 1.48  # for a normal distribution
_BLOCK_ROWS = 2_048  # that fit the processor's cache


@dataclass(frozen=True)
class Regression:
    coefficients: np.ndarray
    precision: np.ndarray

    def predict(self, inputs: np.ndarray) -> np.ndarray:
        # Not a matrix product, whose rounding may depend on the number of threads.
        return np.einsum("t,tr->r", self.coefficients.astype(inputs.dtype), inputs)

    def variance(self, inputs: np.ndarray) -> np.ndarray:
        """Of the prediction, from that of the coefficients. It is large for rows unlike any before."""
        return np.einsum("tr,tr->r", inputs, np.linalg.solve(self.precision, inputs))


def gram(inputs: np.ndarray, weights: np.ndarray, threads: int | None = 1) -> np.ndarray:
    """[terms, terms]: the weighted sums of products."""

    def of_block(block: slice) -> np.ndarray:
        scaled = inputs[:, block] * np.sqrt(weights[block])
        return scaled @ scaled.T

    return np.sum(in_threads(of_block, spans(len(weights), _BLOCK_ROWS), threads), axis=0)


def ridge(
    inputs: np.ndarray, outcome: np.ndarray, weights: np.ndarray, penalty: np.ndarray | float, threads: int | None = 1
) -> Regression:
    """`penalty` is the prior precision of each coefficient."""
    precision = gram(inputs, weights, threads) + penalty * np.eye(len(inputs))
    return Regression(np.linalg.solve(precision, inputs @ (weights * outcome)), precision)


def reweighted(
    inputs: np.ndarray,
    working: Callable[[np.ndarray], tuple[np.ndarray, np.ndarray]],
    penalty: np.ndarray | float,
    rounds: int,
    start: Regression | None = None,
    threads: int | None = 1,
) -> Regression:
    """Iteratively reweighted least squares. `working` gives the next outcome and weights from the fitted values."""
    fit = start or Regression(np.zeros(len(inputs)), penalty * np.eye(len(inputs)))
    for _ in range(rounds):
        fit = ridge(inputs, *working(fit.coefficients @ inputs), penalty, threads)
    return fit


def huber_weights(errors: np.ndarray, least_scale: float, threshold: float) -> tuple[np.ndarray, float]:
    """And the errors' robust standard deviation, in which `threshold` is counted."""
    scale = MAD_TO_DEVIATION * float(np.median(np.abs(errors))) + least_scale
    return threshold * scale / np.maximum(np.abs(errors), threshold * scale), scale


def standardised(columns: list[np.ndarray], sample: np.ndarray | slice, limit: float) -> np.ndarray:
    """[columns + 1, rows], scaled by the `sample` of rows, with missing values at the mean and a last line of ones."""
    matrix = np.ones((len(columns) + 1, len(columns[0])), np.float32)
    for line, column in zip(matrix, columns, strict=False):
        known = column[sample]
        known = known[np.isfinite(known)].astype(np.float64)
        mean, deviation = (known.mean(), known.std()) if len(known) else (0, 0)
        line[:] = column
        line -= np.float32(mean)
        line *= np.float32(1 / deviation if deviation > 1e-6 else 0)
        np.clip(line, -limit, limit, out=line)
        line[np.isnan(line)] = 0
    return matrix
