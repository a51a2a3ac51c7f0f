"""The candidate models of an area's weekly or monthly counts. Each is a log-linear model whose terms may drift.

Their settings were chosen on simulations, and on real counts up to June 2025.
"""

from typing import NamedTuple

import numpy as np

from upswing.data.calendar import DAYS_IN_YEAR, Period

LEVEL, SLOPE, AR, FIRST_HARMONIC = range(4)
HARMONIC_SIZES = (0.6, 0.35, 0.12, 0.08)  # prior standard deviations of the year's harmonics, on the log scale
TERMS = FIRST_HARMONIC + 2 * len(HARMONIC_SIZES)
LEVEL_VARIANCE = 2.0  # as much as half a case tells: Jeffreys' prior
MOST_NOISE_CV2 = 0.5  # the relative variance of a large count that any model will put down to chance


class Model(NamedTuple):
    """Sizes are standard deviations on the log scale, and drifts are for one week."""

    pooled: bool = False  # The area is a share of all areas together, and has their season and trend.
    seasonal: bool = False
    level_drift: float = 0.002
    slope_size: float = 0
    slope_drift: float = 0
    slope_kept: float = 1
    ar_size: float = 0  # of an AR(1) term, for spells above and below the level
    ar_kept: float = 0.8
    harmonic_drift: float = 0.002
    first_weight: float = 1  # Volatile models start low, or they would take noise for change.
    clip_at: float = 0.2  # An outbreak is learned as a count this many standard deviations above the expected one.
    follows: bool = False  # Unless it has lasted into a second week.
    most_noise_cv2: float = MOST_NOISE_CV2


MODELS = (
    Model(),
    Model(slope_size=0.003, slope_drift=2e-5),
    Model(seasonal=True, slope_size=0.003, slope_drift=2e-5),
    Model(seasonal=True, level_drift=0.02, ar_size=0.3, harmonic_drift=0.005, clip_at=1, first_weight=0.2),
    Model(
        level_drift=0.06,
        slope_size=0.03,
        slope_drift=0.015,
        slope_kept=0.85,
        clip_at=1.5,
        first_weight=0.3,
        most_noise_cv2=0.1,
    ),
    Model(
        level_drift=0.2,
        slope_size=0.15,
        slope_drift=0.1,
        slope_kept=0.7,
        clip_at=2,
        first_weight=0.1,
        follows=True,
        most_noise_cv2=0.05,
    ),
    Model(pooled=True, level_drift=0.01),
    Model(pooled=True, level_drift=0.04, ar_size=0.35, clip_at=1, first_weight=0.2),
    Model(pooled=True, level_drift=0.2, ar_size=0.2, clip_at=2, first_weight=0.1, follows=True, most_noise_cv2=0.1),
)


class Bank(NamedTuple):
    """The models as arrays, with a row for each."""

    pooled: np.ndarray
    terms: np.ndarray  # how many of the terms it has
    clip_at: np.ndarray
    follows: np.ndarray
    most_noise_cv2: np.ndarray
    first_weight: np.ndarray
    kept: np.ndarray  # [models, terms]: the share of each term that lasts a step
    noise: np.ndarray  # [models, terms]: the variance that a step adds
    prior: np.ndarray  # [models, terms]: the variance at the start


def _over(model: Model, weeks: float) -> Model:
    """For steps of so many weeks. A random walk's variance grows with time, and a slope acts while it lasts."""
    reach = weeks if model.slope_kept == 1 else (1 - model.slope_kept**weeks) / (1 - model.slope_kept)
    return model._replace(
        level_drift=model.level_drift * weeks**0.5,
        harmonic_drift=model.harmonic_drift * weeks**0.5,
        slope_size=model.slope_size * reach,
        slope_drift=model.slope_drift * reach**1.5,
        slope_kept=model.slope_kept**weeks,
        ar_kept=model.ar_kept**weeks,
    )


def bank(period: Period, pooled: bool) -> Bank:
    """With the pooled models, or without."""
    models = [_over(model, period.unit.days / Period.WEEK.days) for model in MODELS if pooled or not model.pooled]
    harmonics = np.repeat(HARMONIC_SIZES, 2)
    weights = np.array([model.first_weight for model in models])
    return Bank(
        first_weight=weights / weights.sum(),
        pooled=np.array([model.pooled for model in models]),
        terms=np.array([TERMS if model.seasonal else FIRST_HARMONIC for model in models]),
        clip_at=np.array([model.clip_at for model in models], float),
        follows=np.array([model.follows for model in models]),
        most_noise_cv2=np.array([model.most_noise_cv2 for model in models]),
        kept=np.array([[1, model.slope_kept, model.ar_kept, *np.ones_like(harmonics)] for model in models]),
        noise=np.square([_drifts(model) for model in models]),
        prior=np.array([[LEVEL_VARIANCE, model.slope_size**2, model.ar_size**2, *harmonics**2] for model in models]),
    )


def _drifts(model: Model) -> list[float]:
    innovation = model.ar_size * np.sqrt(1 - model.ar_kept**2)
    return [model.level_drift, model.slope_drift, innovation, *[model.harmonic_drift] * (TERMS - FIRST_HARMONIC)]


def design(days: np.ndarray) -> np.ndarray:
    """[dates, terms]: what each term adds to the log of the mean."""
    angles = 2 * np.pi * np.outer(days, np.arange(1, len(HARMONIC_SIZES) + 1)) / DAYS_IN_YEAR
    rows = np.zeros((len(days), TERMS))
    rows[:, [LEVEL, AR]] = 1
    rows[:, FIRST_HARMONIC::2], rows[:, FIRST_HARMONIC + 1 :: 2] = np.cos(angles), np.sin(angles)
    return rows
