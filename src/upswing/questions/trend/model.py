"""The growth rate now: the filter's projection, corrected and calibrated by what followed in the past.

Past outcomes are measured from the filtered level, not from the reported one. So a fortnight that was low by chance or
by a holiday teaches no growth to come, and a backlog no decline.
"""

from dataclasses import dataclass

import numpy as np

from upswing.data.panel import COUNT, Panel
from upswing.questions.trend.projection import project
from upswing.questions.trend.regression import regress
from upswing.questions.trend.signals import Rows, trend_signals
from upswing.questions.trend.spread import relative_spread
from upswing.questions.trend.tiers import Tier
from upswing.questions.trend.weeks import Weeks, recent
from upswing.stats.learning import engine
from upswing.stats.learning.covariates import covariate_tables
from upswing.stats.learning.screening import telling_features

LIKE_AREAS = "like areas"
MOST_ROWS = 20_000
_LEAST_TAUGHT, _FULL_SIZE = 15, 200  # cases in a fortnight
_SETTLING_WEEKS, _HALF_TRUST_WEEKS = 3, 3
_RARE_SIGNAL = 0.003
# Added to the scale, in squares: part of the doubt about the correction, and part of the growth itself.
_CORRECTION_DOUBT, _PACE_DOUBT, _MOST_PACE = 0.15, 0.11, 0.4
_HOLIDAY_WIDENING = 1.5  # Holidays change both contacts and reports, and a history holds too few to learn that from.


@dataclass(frozen=True)
class Fit:
    """Arrays by area. Growth is per week."""

    parts: dict[str, np.ndarray]  # by tier, and LIKE_AREAS. They add up to the growth
    scale: np.ndarray  # of its logistic distribution
    level: np.ndarray

    @property
    def growth(self) -> np.ndarray:
        return np.sum(list(self.parts.values()), axis=0)


def _fortnight_sizes(panel: Panel, weeks: Weeks, tiers: dict[str, Tier]) -> np.ndarray:
    """[areas, weeks]: the count that two weeks at the filtered level would bring."""
    sizes = 2 * np.exp(np.sum([tier.level for tier in tiers.values()], axis=0))
    return sizes if panel.measure == COUNT else sizes * recent(weeks.exposure) / recent((weeks.exposure > 0) + 1e-9)


def _next_fortnight(weeks: Weeks) -> np.ndarray:
    """[areas, weeks]: the log of the sum of the two weeks after each, where both were reported."""
    exposure = np.where(weeks.exposure > 0, weeks.exposure, np.nan)
    logs = np.full(exposure.shape, np.nan)
    counts = weeks.counts[:, 1:-1] + weeks.counts[:, 2:]
    logs[:, :-2] = np.log(2 * (counts + 0.5) / (exposure[:, 1:-1] + exposure[:, 2:]))
    return logs


def _rows(panel: Panel, weeks: Weeks, sizes: np.ndarray, outcome_known: np.ndarray, seed: int) -> Rows:
    """Past weeks that are large enough to teach, and then the last week of every area."""
    reported = weeks.exposure > 0
    usable = outcome_known & reported & (reported.cumsum(axis=1) >= _SETTLING_WEEKS) & (sizes >= _LEAST_TAUGHT)
    if panel.is_place.any():
        usable &= panel.is_place[:, np.newaxis]
    areas, past = engine.sample_rows(usable * np.sqrt(np.minimum(sizes / _FULL_SIZE, 1)), MOST_ROWS, seed)
    every = np.arange(len(sizes))
    return Rows(np.concatenate([areas, every]), np.concatenate([past, np.full(len(every), sizes.shape[1] - 1)]))


def _trust(sizes: np.ndarray, taught_weeks: np.ndarray) -> float:
    """In the correction, from 0 to 1.

    A few weeks show only one phase of a wave. And if few of the cases lie in rows that are large enough to teach, those
    rows were large by chance.
    """
    n_weeks, taught_share = len(np.unique(taught_weeks)), sizes[sizes >= _LEAST_TAUGHT].sum() / sizes.sum()
    return n_weeks / (n_weeks + _HALF_TRUST_WEEKS) * min(1.0, 2 * taught_share)


def _features(panel: Panel, weeks: Weeks, rows: Rows, errors: np.ndarray) -> list[np.ndarray]:
    """The few of the user's features that go with the past rows' errors, as signals."""
    past = np.arange(len(errors))
    tables, labels = covariate_tables(panel, rows.areas, weeks.ends[rows.weeks])
    return [
        0.05 * np.clip(np.nan_to_num((values - np.nanmean(values[past])) / np.nanstd(values[past])), -3, 3)
        for values in telling_features(tables, labels, errors, past).values()
    ]


def _inputs(signals: list[np.ndarray], size: np.ndarray, past: slice) -> np.ndarray:
    """[inputs, rows]. Each signal enters again times the size, since it can count for more where it is less noisy."""
    bigness = np.clip(np.log(np.maximum(size, _LEAST_TAUGHT) / _FULL_SIZE), -2.5, 2.5) / 4
    matrix = np.array([*signals, np.full(len(size), 0.05)])
    if len(size[past]):
        # What was learnt of small swings in calm weeks must not cancel a large one.
        low, high = np.quantile(matrix[:, past], [_RARE_SIGNAL, 1 - _RARE_SIGNAL], axis=1, keepdims=True)
        matrix = np.clip(matrix, low, high)
        bigness = np.clip(bigness, bigness[past].min(), bigness[past].max())
    return np.vstack([matrix, matrix * bigness])


def fit_trend(panel: Panel, weeks: Weeks, tiers: dict[str, Tier], seed: int) -> Fit:
    ahead, sizes = _next_fortnight(weeks), _fortnight_sizes(panel, weeks, tiers)
    rows = _rows(panel, weeks, sizes, ~np.isnan(ahead), seed)
    past, today = slice(-len(sizes)), slice(-len(sizes), None)
    guess, size = project(tiers, rows), rows.of(sizes)
    seen_variance = guess.seen_variance + 1 / (4 * (size * np.exp(2 * guess.growth) + 1))
    errors = ((rows.of(ahead) - guess.log_fortnight) / 2 - guess.growth)[past]

    signals = list(trend_signals(panel, weeks, tiers, rows).values())
    inputs = _inputs(signals, size, past)
    regression = regress(inputs[:, past], errors, seen_variance[past], rows.weeks[past])
    if panel.features and (more := _features(panel, weeks, rows, errors - regression.predict(inputs[:, past]))):
        inputs = _inputs(signals + more, size, past)
        regression = regress(inputs[:, past], errors, seen_variance[past], rows.weeks[past])
    correction = regression.predict(inputs)

    # Where counts are few, much of an error in the seen growth is one in the level, and no growth.
    of_growth = np.sqrt(np.clip(guess.covariance / seen_variance, 0, 1))[today] * _trust(sizes, rows.weeks[past])
    spread = relative_spread(errors - correction[past], seen_variance, size, guess.growth, rows.weeks)
    variance = (
        spread**2 * guess.variance[today]
        + (_CORRECTION_DOUBT * of_growth) ** 2 * regression.variance(inputs[:, today])
        + (_PACE_DOUBT * np.minimum(np.abs(guess.growth[today]), _MOST_PACE)) ** 2
    )
    if weeks.holiday[-2:].any():
        variance *= _HOLIDAY_WIDENING**2
    parts = {name: part[today] for name, part in guess.parts.items()} | {LIKE_AREAS: of_growth * correction[today]}
    return Fit(parts, np.sqrt(variance), np.exp(guess.log_level[today]))
