"""Lags, moving sums and safe ratios, along the last axis."""

import math

import numpy as np

from upswing.support import kernels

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
    add = kernels.add_long_runs if length > _SHORT_WINDOW else kernels.add_short_runs
    sums = np.empty((math.prod(values.shape[:-1]), values.shape[-1]))
    add(values.reshape(sums.shape), length, sums)
    return sums.reshape(values.shape)


def trailing_mean(values: np.ndarray, length: int) -> np.ndarray:
    means = trailing_sum(values, length)
    means /= np.minimum(np.arange(values.shape[-1]) + 1.0, length)
    return means


def discounted_sum(values: np.ndarray, discount: float) -> np.ndarray:
    """Of all places so far, each counting `discount` times as much as the next."""
    sums = np.array(values.T, np.result_type(values, np.float32), order="C")
    for place in range(1, len(sums)):
        sums[place] += discount * sums[place - 1]
    return sums.T


def ratio(above: np.ndarray, below: np.ndarray, otherwise: float = 0) -> np.ndarray:
    shape = np.broadcast_shapes(np.shape(above), np.shape(below))
    return np.divide(above, below, out=np.full(shape, float(otherwise)), where=below > 0)


def known_mean(values: np.ndarray, axis: int | tuple[int, ...] = -1) -> np.ndarray:
    """Of those that are not NaN; NaN, without a warning, where all are."""
    known = ~np.isnan(values)
    return ratio(np.where(known, values, 0).sum(axis=axis), known.sum(axis=axis), np.nan)


def known_quantile(values: np.ndarray, level: float, axis: int = -1) -> np.ndarray:
    """As `np.nanquantile`, which is slow on many short rows and warns of empty ones."""
    ordered = np.sort(np.moveaxis(values, axis, -1), axis=-1)
    place = level * np.maximum((~np.isnan(ordered)).sum(axis=-1, keepdims=True) - 1, 0)
    below, above = (np.take_along_axis(ordered, side(place).astype(np.intp), -1) for side in (np.floor, np.ceil))
    return (below + (place % 1).astype(values.dtype) * (above - below))[..., 0]


def known_deviation(values: np.ndarray, axis: int = -1) -> np.ndarray:
    """The sample standard deviation of those that are not NaN."""
    squares = (values - np.expand_dims(known_mean(values, axis), axis)) ** 2
    return np.sqrt(ratio(np.nansum(squares, axis=axis), (~np.isnan(values)).sum(axis=axis) - 1, np.nan))


def only_first(values: np.ndarray, kept: np.ndarray, most: int) -> np.ndarray:
    """NaN but for the first `most` along axis 1 that are `kept`, which lacks the further axes of `values`."""
    chosen = kept & (kept.cumsum(axis=1) <= most)
    return np.where(chosen.reshape(chosen.shape + (1,) * (values.ndim - chosen.ndim)), values, np.nan)
