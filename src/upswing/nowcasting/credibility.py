"""A date's expected final value, from what is reported of it and from the level of the dates before it.

Dividing by the known share would turn zero into zero, and one early case into five. So the report is weighed against
the recent level, by their variances. The level has no slope: any trend in the result comes from the reports.
"""

import numpy as np

LEVEL_AGES_DAYS = 63  # How far back the level and the weekday pattern look.
NEAR_DAYS, FAR_DAYS = 2.5, 14.0  # half-lives
NEAR_CASES, FAR_CASES, PATTERN_CASES = 3.0, 0.25, 100.0
DAILY_CHANGE, WEEKLY_CHANGE = 0.2, 0.35  # the relative spread of a date's true mean about the level before it
PACE_NOISE, SHARE_NOISE = 0.3, 0.03
LEAST_TO_COME = 0.5


def _weekday_pattern(reported: np.ndarray, known: np.ndarray) -> np.ndarray:
    """[areas, ages]. Under a triangular window each weekday has the same mean age, so that a trend makes no pattern."""
    ages = np.arange(reported.shape[1])
    window = np.maximum(1 - np.abs(ages - 28) / 28, 0)
    by_weekday = (window[:, np.newaxis] * (ages[:, np.newaxis] % 7 == np.arange(7))).astype(np.float32)
    cases, exposure = reported @ by_weekday, known @ by_weekday
    expected = exposure * (cases.sum(axis=1) / np.maximum(exposure.sum(axis=1), 1e-9))[:, np.newaxis]
    pooled = (cases.sum(axis=0) + PATTERN_CASES / 5) / (expected.sum(axis=0) + PATTERN_CASES / 5)
    return ((cases + PATTERN_CASES * pooled) / (expected + PATTERN_CASES))[:, ages % 7]


def _earlier(n_ages: int, half_life: float) -> np.ndarray:
    """[ages, ages]: the weight of each date in the level of each later one."""
    gap = np.arange(n_ages)[:, np.newaxis] - np.arange(n_ages)
    return np.where((gap > 0) & (gap < 20 * half_life), 0.5 ** (np.abs(gap - 1) / half_life), 0).astype(np.float32)


def recent_level(reported: np.ndarray, known: np.ndarray, step: int) -> tuple[np.ndarray, np.ndarray]:
    """[areas, ages]: what the dates before each one lead one to expect of it, and the relative variance of that."""
    known = np.where(np.isnan(reported), 0, known)
    reported = np.fmax(reported, 0)
    pattern = _weekday_pattern(reported, known) if step == 1 else 1
    exposure = known * pattern
    near, far = (_earlier(reported.shape[1], days / step) for days in (NEAR_DAYS, FAR_DAYS))
    far_cases, far_exposure = reported @ far + FAR_CASES, exposure @ far + 1e-6
    cases = reported @ near + NEAR_CASES
    level = cases / (exposure @ near + NEAR_CASES * far_exposure / far_cases)
    unfounded = far_exposure < 1e-3  # the first dates, with none before them
    own = (reported + FAR_CASES) / np.maximum(known, 0.05)
    variance = (DAILY_CHANGE if step == 1 else WEEKLY_CHANGE) ** 2 + 1 / np.minimum(cases, far_cases)
    return np.where(unfounded, own, level * pattern), variance


def expected_final(reported: np.ndarray, known: np.ndarray, step: int) -> np.ndarray:
    """[areas, ages], the newest date first. A date without a report gets the level."""
    level, level_variance = recent_level(reported, known, step)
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
