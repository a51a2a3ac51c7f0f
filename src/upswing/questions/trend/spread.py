"""How far the growth may be from its estimate: a logistic distribution, scaled by past errors."""

import numpy as np

SCALE_PER_DEVIATION = np.sqrt(3) / np.pi
REACH_95 = np.log(0.975 / 0.025)  # scales from the centre to each end of the 95% interval
_CHECKED_COVERAGES = np.array([0.8, 0.9])
_HALF_TRUST_WEEKS, _HALF_TRUST_ROWS = 2, 30
_HALF_LIFE_WEEKS = 4
_MOST_COUNTING_SHARE, _LEAST_KEPT = 0.3, 0.7
_RIDGE = 0.4  # over the weeks of history


def chance_above_zero(centre: np.ndarray, scale: np.ndarray) -> np.ndarray:
    return (1 + np.tanh(centre / scale / 2)) / 2


def _pattern(ratios: np.ndarray, traits: np.ndarray, n_weeks: int) -> np.ndarray:
    """How much larger than usual the error is in each row of `traits` [traits, rows]. The first have `ratios`."""
    past = traits[:, : len(ratios)]
    traits = np.clip(traits, past.min(axis=1, keepdims=True), past.max(axis=1, keepdims=True))
    traits -= past.mean(axis=1, keepdims=True)
    past = traits[:, : len(ratios)]
    logs = np.log(ratios + 0.3 * np.median(ratios) + 1e-3)
    penalty = np.eye(len(traits)) * (_RIDGE * len(ratios) / n_weeks + 5)
    return np.exp(np.einsum("t,tr->r", np.linalg.solve(past @ past.T + penalty, past @ logs), traits))


def relative_spread(
    errors: np.ndarray, variance: np.ndarray, size: np.ndarray, growth: np.ndarray, week: np.ndarray
) -> np.ndarray:
    """For today's rows: the scale of their error over the filter's standard deviation.

    `errors` are those of the past rows. The other arrays go on to today's.
    """
    past, today = slice(len(errors)), slice(len(errors), None)
    n_weeks = len(np.unique(week[past]))
    if not n_weeks:
        return np.full(len(variance), SCALE_PER_DEVIATION)
    ratios = np.abs(errors) / np.sqrt(variance[past])
    traits = np.array(
        [np.log(variance) / 2, np.log(np.maximum(size, 1)) / 3, 3 * growth.clip(0), 3 * (-growth).clip(0)]
    )
    pattern = _pattern(ratios, traits, n_weeks)
    recency = np.exp2((week[past] - week[past].max()) / _HALF_LIFE_WEEKS)
    reached = np.quantile(ratios / pattern[past], _CHECKED_COVERAGES, weights=recency, method="inverted_cdf")
    needed = np.mean(reached / np.log((1 + _CHECKED_COVERAGES) / (1 - _CHECKED_COVERAGES)))
    trust = n_weeks / (n_weeks + _HALF_TRUST_WEEKS) * len(errors) / (len(errors) + _HALF_TRUST_ROWS)
    seen = needed * pattern[today] / SCALE_PER_DEVIATION
    # Counting noise is known, so whatever the errors fall short or over is owed to the rest of the variance.
    counting = np.minimum(1 / (2 * (size[today] + 1) * variance[today]), _MOST_COUNTING_SHARE)
    underlying = np.sqrt(np.maximum((seen**2 - counting) / (1 - counting), (_LEAST_KEPT * seen) ** 2))
    return SCALE_PER_DEVIATION * (trust * underlying + 1 - trust)
