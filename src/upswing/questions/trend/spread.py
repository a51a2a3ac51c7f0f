"""How far the growth may be from its estimate: a logistic distribution, scaled by past errors."""

import numpy as np

from upswing.stats.calibration import SCALE_PER_DEVIATION, credibility, error_pattern, logistic_reach, needed_stretch

REACH_95 = logistic_reach(0.95)
_CHECKED_COVERAGES = (0.8, 0.9)
_HALF_TRUST_PERIODS, _HALF_TRUST_ROWS = 2, 30
_HALF_LIFE_PERIODS = 4
_MOST_COUNTING_SHARE, _LEAST_KEPT = 0.3, 0.7
_RIDGE = 0.4  # over the periods of history


def chance_above_zero(centre: np.ndarray, scale: np.ndarray) -> np.ndarray:
    return (1 + np.tanh(centre / scale / 2)) / 2


def relative_spread(
    errors: np.ndarray, variance: np.ndarray, size: np.ndarray, growth: np.ndarray, period: np.ndarray
) -> np.ndarray:
    """For today's rows: the scale of their error over the filter's standard deviation.

    `errors` are those of the past rows. The other arrays go on to today's.
    """
    past, today = slice(len(errors)), slice(len(errors), None)
    n_periods = len(np.unique(period[past]))
    if not n_periods:
        return np.full(len(variance), SCALE_PER_DEVIATION)
    ratios = np.abs(errors) / np.sqrt(variance[past])
    traits = np.array(
        [np.log(variance) / 2, np.log(np.maximum(size, 1)) / 3, 3 * growth.clip(0), 3 * (-growth).clip(0)]
    )
    pattern = error_pattern(ratios, traits, _RIDGE * len(ratios) / n_periods + 5)
    recency = np.exp2((period[past] - period[past].max()) / _HALF_LIFE_PERIODS)
    needed = np.mean(
        [needed_stretch(ratios, pattern[past] * logistic_reach(each), each, recency) for each in _CHECKED_COVERAGES]
    )
    trust = credibility(n_periods, _HALF_TRUST_PERIODS) * credibility(len(errors), _HALF_TRUST_ROWS)
    seen = needed * pattern[today] / SCALE_PER_DEVIATION
    # Counting noise is known, so whatever the errors fall short or over is owed to the rest of the variance.
    counting = np.minimum(1 / (2 * (size[today] + 1) * variance[today]), _MOST_COUNTING_SHARE)
    underlying = np.sqrt(np.maximum((seen**2 - counting) / (1 - counting), (_LEAST_KEPT * seen) ** 2))
    return SCALE_PER_DEVIATION * (trust * underlying + 1 - trust)
