"""The rival accounts of an area's weekly counts. Each is a log-linear model whose terms may drift.

Their settings were chosen on simulations, and on real counts up to June 2025.
"""

from typing import NamedTuple

import numpy as np

LEVEL, SLOPE, SWING, FIRST_WAVE = range(4)
DAYS_IN_YEAR = 365.25
WAVE_SIZES = (0.6, 0.35, 0.12, 0.08)  # prior standard deviations of the year's harmonics, on the log scale
TERMS = FIRST_WAVE + 2 * len(WAVE_SIZES)
LEVEL_VARIANCE = 2.0  # as much as half a case tells: Jeffreys' prior
MOST_SCATTER = 0.5  # the relative variance of a large count that any model will put down to chance


class Model(NamedTuple):
    """Sizes are standard deviations on the log scale, and drifts are for one week."""

    pooled: bool = False  # The area is a share of all areas together, and has their season and trend.
    seasonal: bool = False
    level_drift: float = 0.002
    slope_size: float = 0
    slope_drift: float = 0
    slope_kept: float = 1
    swing_size: float = 0  # of good and bad spells, which fade
    swing_kept: float = 0.8
    wave_drift: float = 0.002
    first_weight: float = 1  # Restless models start low, or they would pass off plain scatter as change.
    pull: float = 0.2  # An outbreak is learned as a count this many standard deviations above the expected one.
    follows: bool = False  # Unless it has lasted into a second week.
    most_scatter: float = MOST_SCATTER


MODELS = (
    Model(),
    Model(slope_size=0.003, slope_drift=2e-5),
    Model(seasonal=True, slope_size=0.003, slope_drift=2e-5),
    Model(seasonal=True, level_drift=0.02, swing_size=0.3, wave_drift=0.005, pull=1, first_weight=0.2),
    Model(
        level_drift=0.06,
        slope_size=0.03,
        slope_drift=0.015,
        slope_kept=0.85,
        pull=1.5,
        first_weight=0.3,
        most_scatter=0.1,
    ),
    Model(
        level_drift=0.2,
        slope_size=0.15,
        slope_drift=0.1,
        slope_kept=0.7,
        pull=2,
        first_weight=0.1,
        follows=True,
        most_scatter=0.05,
    ),
    Model(pooled=True, level_drift=0.01),
    Model(pooled=True, level_drift=0.04, swing_size=0.35, pull=1, first_weight=0.2),
    Model(pooled=True, level_drift=0.2, swing_size=0.2, pull=2, first_weight=0.1, follows=True, most_scatter=0.1),
)


class Bank(NamedTuple):
    """The models as arrays, with a row for each."""

    pooled: np.ndarray
    terms: np.ndarray  # how many of the terms it has
    pull: np.ndarray
    follows: np.ndarray
    most_scatter: np.ndarray
    first_weight: np.ndarray
    kept: np.ndarray  # [models, terms]: the share of each term that lasts a week
    noise: np.ndarray  # [models, terms]: the variance that a week adds
    prior: np.ndarray  # [models, terms]: the variance at the start


def bank(pooled: bool) -> Bank:
    """With the pooled models, or without."""
    models, waves = [model for model in MODELS if pooled or not model.pooled], np.repeat(WAVE_SIZES, 2)
    weights = np.array([model.first_weight for model in models])
    return Bank(
        first_weight=weights / weights.sum(),
        pooled=np.array([model.pooled for model in models]),
        terms=np.array([TERMS if model.seasonal else FIRST_WAVE for model in models]),
        pull=np.array([model.pull for model in models], float),
        follows=np.array([model.follows for model in models]),
        most_scatter=np.array([model.most_scatter for model in models]),
        kept=np.array([[1, model.slope_kept, model.swing_kept, *np.ones_like(waves)] for model in models]),
        noise=np.square([_drifts(model) for model in models]),
        prior=np.array([[LEVEL_VARIANCE, model.slope_size**2, model.swing_size**2, *waves**2] for model in models]),
    )


def _drifts(model: Model) -> list[float]:
    swing = model.swing_size * np.sqrt(1 - model.swing_kept**2)
    return [model.level_drift, model.slope_drift, swing, *[model.wave_drift] * (TERMS - FIRST_WAVE)]


def design(days: np.ndarray) -> np.ndarray:
    """[dates, terms]: what each term adds to the log of the mean."""
    angles = 2 * np.pi * np.outer(days, np.arange(1, len(WAVE_SIZES) + 1)) / DAYS_IN_YEAR
    rows = np.zeros((len(days), TERMS))
    rows[:, [LEVEL, SWING]] = 1
    rows[:, FIRST_WAVE::2], rows[:, FIRST_WAVE + 1 :: 2] = np.cos(angles), np.sin(angles)
    return rows
