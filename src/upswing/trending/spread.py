"""How far the growth may be from its estimate: a logistic distribution, scaled by past errors."""

import numpy as np

REACH_95 = 3.664  # scales from the centre to each end of the 95% interval
SCALE_PER_DEVIATION = np.sqrt(3) / np.pi
_HALF_TRUST_WEEKS = 6
_CHECKED = ((0.8, 2.197), (0.95, REACH_95))
_RIDGE_WEEKS = 8


def chance_above_zero(centre: np.ndarray, scale: np.ndarray) -> np.ndarray:
    return (1 + np.tanh(centre / scale / 2)) / 2


def relative_spread(
    errors: np.ndarray, variance: np.ndarray, size: np.ndarray, growth: np.ndarray, week: np.ndarray
) -> np.ndarray:
    """For today's rows: the scale of their error over the filter's standard deviation.

    `errors` are those of the past rows. The other arrays go on to today's.
    """
    past, n_weeks = slice(len(errors)), len(np.unique(week[: len(errors)]))
    if not n_weeks:
        return np.full(len(variance), SCALE_PER_DEVIATION)
    ratios = np.abs(errors) / np.sqrt(variance[past])
    traits = np.array([np.log(variance) / 2, np.log(np.maximum(size, 1)) / 3, 3 * np.abs(growth)])
    traits = np.clip(traits, traits[:, past].min(axis=1, keepdims=True), traits[:, past].max(axis=1, keepdims=True))
    traits -= traits[:, past].mean(axis=1, keepdims=True)
    logs = np.log(ratios + 0.3 * np.median(ratios) + 1e-3)
    ridge = np.eye(len(traits)) * (0.05 * _RIDGE_WEEKS / n_weeks + 5 / len(errors))
    slopes = np.linalg.solve(
        traits[:, past] @ traits[:, past].T / len(errors) + ridge, traits[:, past] @ logs / len(errors)
    )
    shape = np.exp(np.einsum("t,tr->r", slopes, traits))
    needed = np.mean([np.quantile(ratios / shape[past], level) / reach for level, reach in _CHECKED])
    trust = n_weeks / (n_weeks + _HALF_TRUST_WEEKS)
    return (trust * needed * shape + (1 - trust) * SCALE_PER_DEVIATION)[len(errors) :]
