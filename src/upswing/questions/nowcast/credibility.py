"""A date's expected final value, from what is reported of it and from the level of the dates before it.

Dividing by the known share would turn zero into zero, and one early case into five. So the report is weighed against
the recent level, by their variances. The level moves with all areas' recent growth, as far as that is clear.
"""

from functools import lru_cache

import numpy as np

from upswing.data.calendar import DAYS_IN_WEEK, Period
from upswing.questions.nowcast.tuning import TUNED

# The constants were chosen on the sets of benchmarks/nowcast_sets.py.
LEVEL_UNITS = 9  # How many weeks, or months, the level looks back.
PATTERN_DAYS = 28  # The weekday pattern is centred this far back.
# The level is a mean over a long span, refined by means over shorter ones as far as their cases allow. Each has a
# half-life in weeks or months, and the cases at which it counts for as much as the one before.
LONG_SPAN, SHORTER_SPANS = 2, ((3 / DAYS_IN_WEEK, 3), (1 / DAYS_IN_WEEK, 30))
PSEUDOCOUNT = 0.25  # added to the longest span, so that no level is zero
PATTERN_CASES = 100  # on a weekday, at which an area's own pattern counts for as much as that of all
GROWTH_NOISE = 0.1  # the spread of the log of a week or month about a steady growth
CLEAR_GROWTH = 4  # standard errors, at which half of it is carried on
PACE_NOISE, SHARE_NOISE = 0.25, 0.03  # the spread of a date's known share: in its log odds, and in itself
LEAST_TO_COME = 0.5  # However high a report is, this part of what is usually still to come is expected.


def _weekday_pattern(reported: np.ndarray, known: np.ndarray, pooled: np.ndarray) -> np.ndarray:
    """[areas, ages]. Under a triangular window each weekday has the same mean age, so that a trend makes no pattern."""
    ages = np.arange(reported.shape[1])
    window = np.maximum(1 - np.abs(ages - PATTERN_DAYS) / PATTERN_DAYS, 0)
    by_weekday = (window[:, np.newaxis] * (ages[:, np.newaxis] % DAYS_IN_WEEK == np.arange(DAYS_IN_WEEK))).astype(
        np.float32
    )
    cases, exposure = reported @ by_weekday, known @ by_weekday
    expected = exposure * (cases.sum(axis=1) / np.maximum(exposure.sum(axis=1), 1e-9))[:, np.newaxis]
    common = (pooled @ cases + PATTERN_CASES / 5) / (pooled @ expected + PATTERN_CASES / 5)
    return ((cases + PATTERN_CASES * common) / (expected + PATTERN_CASES))[:, ages % DAYS_IN_WEEK]


@lru_cache(maxsize=12)
def _earlier(n_ages: int, half_life: float) -> np.ndarray:
    """[ages, ages]: the weight of each date in the level of each later one."""
    gap = np.arange(n_ages)[:, np.newaxis] - np.arange(n_ages)
    return np.where((gap > 0) & (gap < 20 * half_life), 0.5 ** (np.abs(gap - 1) / half_life), 0).astype(np.float32)


def _common_growth(reported: np.ndarray, exposure: np.ndarray, period: Period, pooled: np.ndarray) -> float:
    """Per date: the slope of all areas' log counts in the last weeks or months, shrunk by its standard error."""
    n_units = min(TUNED[period].growth_units, reported.shape[1] // period.per_unit)
    recent = reported[:, : n_units * period.per_unit]
    shares = exposure[:, : recent.shape[1]]
    sizes = pooled * recent.sum(axis=1) / np.maximum(shares.sum(axis=1), 1e-9)
    cases, due = (each.reshape(n_units, period.per_unit).sum(axis=1) for each in (pooled @ recent, sizes @ shares))
    if n_units < 3 or due.min() <= 0:
        return 0.0
    logs, weights = np.log((cases + 0.5) / (due + 0.5)), 1 / (1 / (due + 0.5) + GROWTH_NOISE**2 * due.max() / due)
    times = np.average(np.arange(n_units), weights=weights) - np.arange(n_units)
    precision = weights @ times**2
    slope = (weights * times) @ logs / precision
    misfit = weights @ (logs - np.average(logs, weights=weights) - slope * times) ** 2 / (n_units - 2)
    clarity = (slope**2 * precision / max(misfit, 1) / CLEAR_GROWTH**2) ** 2
    return float(slope * clarity / (1 + clarity) / period.per_unit)


def recent_level(
    reported: np.ndarray,
    known: np.ndarray,
    period: Period,
    pooled: np.ndarray,
    denominators: np.ndarray | None = None,
    follows_growth: bool = False,
) -> tuple[np.ndarray, np.ndarray]:
    """[areas, ages]: what the dates before each one lead one to expect of it, and the relative variance of that.

    `pooled` is 1 for the areas that the others learn from.
    """
    known = np.where(np.isnan(reported), 0, known)
    reported = np.fmax(reported, 0)
    if denominators is not None:
        pattern = np.fmax(denominators, 0)
    else:
        pattern = _weekday_pattern(reported, known, pooled) if period is Period.DAY else np.ones_like(known)
    if follows_growth:
        ages = np.minimum(np.arange(known.shape[1]), TUNED[period].growth_units * period.per_unit)
        pattern = pattern * np.exp(-_common_growth(reported, known * pattern, period, pooled) * ages).astype(np.float32)
    exposure = known * pattern
    weights = _earlier(reported.shape[1], LONG_SPAN * period.per_unit)
    cases, seen = reported @ weights + PSEUDOCOUNT, exposure @ weights
    level = cases / (seen + 1e-6)
    for units, prior in SHORTER_SPANS:
        weights = _earlier(reported.shape[1], units * period.per_unit)
        level = (reported @ weights + prior) / (exposure @ weights + prior / level)
    own = (reported + PSEUDOCOUNT) / np.maximum(known, 0.05)  # for the first dates, which have none before them
    return np.where(seen < 1e-3, own, level * pattern), TUNED[period].level_cv ** 2 + 1 / cases


def expected_final(
    reported: np.ndarray, known: np.ndarray, period: Period, pooled: np.ndarray, denominators: np.ndarray | None = None
) -> np.ndarray:
    """[areas, ages], the newest date first. A date without a report gets the level.

    For the numerators of a share, give the final `denominators`: the level is then that of the share.
    """
    level, level_variance = recent_level(reported, known, period, pooled, denominators, follows_growth=True)
    share = np.minimum(known, 1)
    to_come = 1 - share
    # Both variances are divided by the level: that of the final value, and that of the report given the final value.
    of_final = 1 + level * level_variance
    of_report = share * to_come + level * to_come**2 * ((PACE_NOISE * share) ** 2 + SHARE_NOISE**2)
    gain = share * of_final / (share**2 * of_final + of_report)
    blended = level + gain * (reported - share * level)
    least = reported + LEAST_TO_COME * to_come * np.minimum(level, np.fmax(reported, 0) / np.maximum(share, 1e-6))
    final = np.where(known < 1, np.maximum(blended, least), reported / np.maximum(known, 1))
    return np.where(np.isnan(reported), level, final)
