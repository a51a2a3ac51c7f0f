"""Lags, moving sums and safe ratios, along the last axis."""

import numpy as np

_SHORT_WINDOW = 32


def shifted(values: np.ndarray, by: int, fill: float = 0) -> np.ndarray:
    """What each place had `by` places earlier."""
    return np.pad(values, [(0, 0)] * (values.ndim - 1) + [(by, 0)], constant_values=fill)[..., : values.shape[-1]]


def lagged(values: np.ndarray, by: int) -> np.ndarray:
    """Like `shifted`, with the ends repeated. A negative lag looks ahead."""
    length = values.shape[-1]
    return values[..., np.clip(np.arange(length) - by, 0, length - 1)]


def trailing_sum(values: np.ndarray, length: int) -> np.ndarray:
    """Of the `length` places that end on each, or of as many as there are."""
    if length > _SHORT_WINDOW:
        sums = np.cumsum(values, axis=-1, dtype=np.float64)
        return sums - shifted(sums, length)
    sums = values.astype(np.float64)  # Adding the terms leaves no rounding error where they are all zero.
    for back in range(1, min(length, values.shape[-1])):
        sums[..., back:] += values[..., :-back]
    return sums


def trailing_mean(values: np.ndarray, length: int) -> np.ndarray:
    return trailing_sum(values, length) / np.minimum(np.arange(values.shape[-1]) + 1, length)


def discounted_sum(values: np.ndarray, discount: float) -> np.ndarray:
    """Of all places so far, each counting `discount` times as much as the next."""
    sums = np.array(values.T, np.result_type(values, np.float32), order="C")
    for place in range(1, len(sums)):
        sums[place] += discount * sums[place - 1]
    return sums.T


def ratio(above: np.ndarray, below: np.ndarray, otherwise: float = 0) -> np.ndarray:
    shape = np.broadcast_shapes(np.shape(above), np.shape(below))
    return np.divide(above, below, out=np.full(shape, float(otherwise)), where=below > 0)
