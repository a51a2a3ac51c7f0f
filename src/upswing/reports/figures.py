"""Numbers as the site stores them."""

from typing import Any

import numpy as np

from upswing.data.panel import COUNT, SHARE, Panel
from upswing.data.periods import measure_of

_SIGNIFICANT = 3


def plain(values: np.ndarray, digits: int | np.ndarray = 0) -> list[Any]:
    """As nested lists for JSON: None for NaN, and whole numbers without a point."""
    known, scale = np.isfinite(values), 10.0**digits
    rounded = np.rint(np.where(known, values, 0) * scale) / scale
    cells = rounded.astype(object)
    whole = (rounded % 1 == 0) & (np.abs(rounded) < 2**53)
    cells[whole] = rounded[whole].astype(np.int64).astype(object)
    cells[~known] = None
    return cells.tolist()


def significant(values: np.ndarray) -> list[Any]:
    """To three digits, or to a whole number if that has more."""
    size = np.log10(np.maximum(np.abs(np.nan_to_num(values)), 1e-12))
    return plain(values, np.maximum(_SIGNIFICANT - 1 - np.floor(size), 0))


def in_units(values: np.ndarray, panel: Panel, rounding: int, target: str = "cases") -> list[Any]:
    """Counts in multiples of `rounding`, shares as percentages, and levels as they are."""
    measure = measure_of(panel, target)
    if measure == COUNT:
        return plain(np.rint(values / rounding) * rounding)
    return significant(values * 100 / panel.whole if measure == SHARE else values)
