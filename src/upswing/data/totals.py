"""Between each date's own values and their running totals, as [areas, dates] with gaps."""

import numpy as np

_EXACT_DIGITS = 13


def carried_forward(cumulative: np.ndarray) -> np.ndarray:
    """Each gap filled with the last count before it, or with 0."""
    filled = cumulative.copy(order="C")
    filled[:, :1] = np.nan_to_num(filled[:, :1])
    cells = filled.reshape(-1)
    gaps = np.flatnonzero(np.isnan(cells))
    starts_run = np.diff(gaps, prepend=-1) > 1
    cells[gaps] = cells[np.maximum.accumulate(np.where(starts_run, gaps - 1, 0))]
    return filled


def running_totals(new: np.ndarray) -> np.ndarray:
    """Of [areas, dates], and NaN where `new` is."""
    return np.where(np.isnan(new), np.nan, np.nancumsum(new, axis=1))


def own_values(totals: np.ndarray) -> np.ndarray:
    """The inverse of `running_totals`. Rounding takes out the error that sums of fractions gather."""
    new = totals.astype(np.float64)
    new[:, 1:] -= carried_forward(totals)[:, :-1]
    fractional = new > np.floor(new)
    scale = 10 ** (_EXACT_DIGITS - np.ceil(np.log10(np.abs(totals[fractional]) + np.abs(new[fractional]))))
    new[fractional] = np.round(new[fractional] * scale) / scale
    return new


def last_values(totals: np.ndarray, n_dates: int) -> np.ndarray:
    """`own_values` of the last dates alone."""
    recent = totals[:, -n_dates - 1 :].copy()
    gappy = np.isnan(recent[:, 0]) & (totals.shape[1] > n_dates)
    recent[gappy, 0] = carried_forward(totals[gappy, :-n_dates])[:, -1:].ravel()
    return own_values(recent)[:, -n_dates:]
