"""Whether one series is the sum of others."""

import numpy as np

_LEAST_TOTAL, _FEWEST_DATES = 100, 3  # Smaller numbers add up by chance.
_LATE_ENTRIES = 0.02  # the share of a total that its parts may miss
_MOST_SOLVED = 150


def is_sum(total: np.ndarray, parts: np.ndarray) -> bool:
    """Of a series [dates] and its supposed parts [parts, dates]."""
    busy = total > 0
    if len(parts) < 2 or total.sum() < _LEAST_TOTAL or busy.sum() < _FEWEST_DATES:
        return False
    miss = np.abs(total - parts.sum(axis=0))
    exact = (miss[busy] < 1e-6).mean() >= 0.8 and miss.sum() <= 0.1 * total.sum()
    if not exact and miss.sum() > _LATE_ENTRIES * total.sum():
        return False
    # Steady shares could add up by chance, and so could shares that vary no more than the miss.
    shares = parts[:, busy] / total[busy]
    wander = (np.abs(shares - np.median(shares, axis=1, keepdims=True)) * total[busy]).sum()
    return bool(wander > (1e-4 * total.sum() if exact else 3 * miss.sum() + 1e-4 * total.sum()))


def parts_of(total: np.ndarray, others: np.ndarray) -> np.ndarray:
    """The rows of `others` whose sum is `total`, or none. A row of zeros counts as a part."""
    everything, sizes = np.arange(len(others)), others.sum(axis=1)
    tries = [everything]
    if len(others) <= _MOST_SOLVED and len(total) >= max(len(others), 2 * _FEWEST_DATES):
        tries.append(np.flatnonzero((np.linalg.lstsq(others.T, total)[0] > 0.5) | (sizes == 0)))
    # With too few dates to solve for them, the parts can still be found where they stand side by side.
    running = np.concatenate([[0], np.cumsum(sizes)])
    for first in everything[:10]:
        tries.append(np.arange(first, np.abs(running - running[first] - total.sum()).argmin()))
    fitting = [rows for rows in tries if is_sum(total, others[rows])]
    return min(fitting, key=lambda rows: np.abs(total - others[rows].sum(axis=0)).sum(), default=everything[:0])
