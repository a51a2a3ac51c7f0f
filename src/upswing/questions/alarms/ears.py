"""The Early Aberration Reporting System's C1, C2 and C3, as Fricker, Hegler and Dunfee (2008) define them."""

import numpy as np
from scipy.special import ndtr, ndtri

from upswing.questions.alarms.series import Observations
from upswing.questions.alarms.verdict import Comparison, Criteria, Verdict, plain_verdict
from upswing.support.arrays import ratio, shifted

BASELINE = 7  # dates
GUARD = 2  # dates between the baseline of C2 or C3 and the date that is judged
C3_EARLIER = 2  # dates whose excess C3 adds to that of the date


def _baseline(values: np.ndarray, guard: int) -> tuple[np.ndarray, np.ndarray]:
    window = [shifted(values, guard + back, np.nan) for back in range(1, BASELINE + 1)]
    mean = np.sum(window, axis=0) / BASELINE
    flat = np.ptp(window, axis=0) == 0  # Rounding must not give equal fractions a spread.
    return np.where(flat, window[0], mean), np.where(flat, 0, np.std(window, axis=0, ddof=1))


def ears(series: Observations, criteria: Criteria, guard: int, earlier: int = 0) -> Verdict:
    begin = max(0, criteria.first - BASELINE - guard - earlier)
    exposure, judged = series.exposure[:, begin:], np.s_[:, criteria.first - begin :]
    values = ratio(series.counts[:, begin:], exposure, np.nan)
    mean, deviation = _baseline(values, guard)
    # A count that is only partly in says less of the final one. Complete counts are left as the method has them.
    unreported = ratio(1 - series.known[:, begin:], exposure) * mean + series.cv2[:, begin:] * mean**2
    deviation = np.where(unreported > 0, np.sqrt(deviation**2 + unreported), deviation)
    with np.errstate(divide="ignore", invalid="ignore"):
        score = np.where(values == mean, 0, (values - mean) / deviation)
    threshold = np.full(score.shape, -ndtri(criteria.alpha))
    if earlier:
        excess = np.maximum(score - 1, 0)
        carried = sum(shifted(excess, back, np.nan) for back in range(1, earlier + 1))
        score, threshold = excess + carried, np.where(carried > threshold, -np.inf, 1 + threshold - carried)
    # Where the earlier dates suffice, every count is an alarm.
    upper = np.where(np.isneginf(threshold), -1, mean + deviation * np.maximum(threshold, 0))
    p_value = np.where((deviation == 0) & (score == 0), 1, ndtr(-score))
    unknown = np.isnan(values + upper)
    expected, upper, p_value = (
        np.where(unknown, np.nan, own)[judged] for own in (mean * exposure, upper * exposure, p_value)
    )
    own = Comparison(series.reported[:, criteria.first :], expected, upper)
    return plain_verdict(own, p_value, np.zeros(p_value.shape, bool), criteria)
