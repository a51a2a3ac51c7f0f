"""Between each date's own values and their running totals, as [areas, dates] with gaps."""

import numpy as np

from upswing.support import kernels


def carried_forward(cumulative: np.ndarray) -> np.ndarray:
    """Each gap filled with the last count before it, or with 0."""
    filled = np.empty(cumulative.shape)
    kernels.carry_forward(cumulative, filled)
    return filled.astype(cumulative.dtype, copy=False)


def running_totals(new: np.ndarray) -> np.ndarray:
    """Of [areas, dates], and NaN where `new` is."""
    return np.where(np.isnan(new), np.nan, np.nancumsum(new, axis=1))


def own_values(totals: np.ndarray) -> np.ndarray:
    """The inverse of `running_totals`."""
    new = np.empty(totals.shape)
    kernels.own_values(totals, new)
    return new


def last_values(totals: np.ndarray, n_dates: int) -> np.ndarray:
    """`own_values` of the last dates alone."""
    recent = totals[:, -n_dates - 1 :].copy()
    gappy = np.isnan(recent[:, 0]) & (totals.shape[1] > n_dates)
    recent[gappy, 0] = carried_forward(totals[gappy, :-n_dates])[:, -1:].ravel()
    return own_values(recent)[:, -n_dates:]
