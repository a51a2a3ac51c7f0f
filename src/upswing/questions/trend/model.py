"""The growth rate now: the filter's projection, corrected and calibrated by what followed in the past.

Past outcomes are measured from the filtered level, not from the reported one. So a period that was low by chance or
by a holiday predicts no growth to come, and a backlog no decline.
"""

from dataclasses import dataclass

import numpy as np

from upswing.data.panel import COUNT, Panel
from upswing.questions.trend import network
from upswing.questions.trend.inputs import network_inputs
from upswing.questions.trend.periods import Periods, recent
from upswing.questions.trend.projection import project
from upswing.questions.trend.regression import regress
from upswing.questions.trend.signals import Cells, daily_signals, trend_signals
from upswing.questions.trend.spread import relative_spread
from upswing.questions.trend.tiers import Tier, log_level
from upswing.stats.calibration import credibility
from upswing.stats.learning import engine
from upswing.stats.learning.covariates import covariate_tables
from upswing.stats.learning.screening import telling_features

LIKE_AREAS = "like areas"
MOST_ROWS = 20_000
_LEAST_TRAINED, _FULL_SIZE = 15, 200  # cases in two periods
_SETTLING_PERIODS, _HALF_TRUST_PERIODS = 3, 3
_RARE_SIGNAL = 0.003
# Added to the scale, in squares: part of the correction's standard error, and part of the growth itself.
_CORRECTION_ERROR, _PACE_ERROR, _MOST_PACE = 0.15, 0.11, 0.4
_HOLIDAY_WIDENING = 1.5  # A holiday changes contacts too, and a history holds too few to learn that from.


@dataclass(frozen=True)
class Fit:
    """Arrays by area. Growth is per period."""

    parts: dict[str, np.ndarray]  # by tier, and LIKE_AREAS. They add up to the growth
    scale: np.ndarray  # of its logistic distribution
    level: np.ndarray

    @property
    def growth(self) -> np.ndarray:
        return np.sum(list(self.parts.values()), axis=0)


def pair_sizes(panel: Panel, periods: Periods, tiers: dict[str, Tier]) -> np.ndarray:
    """[areas, periods]: the count that two periods at the filtered level would bring."""
    sizes = 2 * np.exp(log_level(tiers))
    return sizes if panel.measure == COUNT else sizes * recent(periods.exposure) / recent((periods.exposure > 0) + 1e-9)


def _next_pair(periods: Periods) -> np.ndarray:
    """[areas, periods]: the log of the sum of the two periods after each, where both were reported."""
    exposure = np.where(periods.exposure > 0, periods.exposure, np.nan)
    logs = np.full(exposure.shape, np.nan)
    counts = periods.counts[:, 1:-1] + periods.counts[:, 2:]
    logs[:, :-2] = np.log(2 * (counts + 0.5) / (exposure[:, 1:-1] + exposure[:, 2:]))
    return logs


def _rows(panel: Panel, periods: Periods, sizes: np.ndarray, outcome_known: np.ndarray, seed: int) -> Cells:
    """Past periods that have enough cases to train on, and then the last period of every area."""
    reported = periods.exposure > 0
    usable = outcome_known & reported & (reported.cumsum(axis=1) >= _SETTLING_PERIODS) & (sizes >= _LEAST_TRAINED)
    if panel.is_place.any():
        usable &= panel.is_place[:, np.newaxis]
    areas, past = engine.sample_rows(usable * np.sqrt(np.minimum(sizes / _FULL_SIZE, 1)), MOST_ROWS, seed)
    every = np.arange(len(sizes))
    return Cells(np.concatenate([areas, every]), np.concatenate([past, np.full(len(every), sizes.shape[1] - 1)]))


def _trust(sizes: np.ndarray, trained_periods: np.ndarray) -> float:
    """In the correction, from 0 to 1.

    A few periods show only one phase of a wave. And if few of the cases lie in rows with enough to train on, those
    rows were large by chance.
    """
    n_periods, trained_share = len(np.unique(trained_periods)), sizes[sizes >= _LEAST_TRAINED].sum() / sizes.sum()
    return float(credibility(n_periods, _HALF_TRUST_PERIODS)) * min(1.0, 2 * trained_share)


def _features(panel: Panel, periods: Periods, rows: Cells, errors: np.ndarray) -> list[np.ndarray]:
    """The few of the user's features that go with the past rows' errors, as signals."""
    past = np.arange(len(errors))
    tables, labels = covariate_tables(panel, rows.areas, periods.ends[rows.periods])
    return [
        0.05 * np.clip(np.nan_to_num((values - np.nanmean(values[past])) / np.nanstd(values[past])), -3, 3)
        for values in telling_features(tables, labels, errors, past).values()
    ]


def _inputs(signals: list[np.ndarray], size: np.ndarray, past: slice) -> np.ndarray:
    """[inputs, rows]. Each signal enters again times the size, since it can count for more where it is less noisy."""
    bigness = np.clip(np.log(np.maximum(size, _LEAST_TRAINED) / _FULL_SIZE), -2.5, 2.5) / 4
    inputs = np.empty((2, len(signals) + 1, len(size)))
    matrix = np.stack([*signals, np.full(len(size), 0.05)], out=inputs[0])
    if n_past := len(size[past]):
        # What was learnt of small swings in calm periods must not cancel a large one. Sorting beats `np.quantile`.
        ranks, limits = np.arange(float(n_past)), np.array([_RARE_SIGNAL, 1 - _RARE_SIGNAL]) * (n_past - 1)
        for line in matrix:
            line.clip(*np.interp(limits, ranks, np.sort(line[past])), out=line)
        bigness = np.clip(bigness, bigness[past].min(), bigness[past].max())
    np.multiply(matrix, bigness, out=inputs[1])
    return inputs.reshape(-1, len(size))


def fit_trend(panel: Panel, periods: Periods, tiers: dict[str, Tier], seed: int) -> Fit:
    ahead, sizes = _next_pair(periods), pair_sizes(panel, periods, tiers)
    rows = _rows(panel, periods, sizes, ~np.isnan(ahead), seed)
    past, today = slice(-len(sizes)), slice(-len(sizes), None)
    guess, size = project(tiers, rows), rows.of(sizes)
    seen_variance = guess.seen_variance + 1 / (4 * (size * np.exp(2 * guess.growth) + 1))
    errors = ((rows.of(ahead) - guess.log_pair) / 2 - guess.growth)[past]

    signals = list(trend_signals(panel, periods, tiers, rows).values())
    extra = list(daily_signals(periods, tiers, rows).values())  # what the network does not see
    inputs = _inputs(extra + signals, size, past)
    regression = regress(inputs[:, past], errors, seen_variance[past], rows.periods[past])
    if panel.features and (more := _features(panel, periods, rows, errors - regression.predict(inputs[:, past]))):
        extra += more
        inputs = _inputs(extra + signals, size, past)
        regression = regress(inputs[:, past], errors, seen_variance[past], rows.periods[past])
    correction = regression.predict(inputs)

    # Where counts are few, much of an error in the seen growth is one in the level, and no growth.
    of_growth = np.sqrt(np.clip(guess.covariance / seen_variance, 0, 1))[today] * _trust(sizes, rows.periods[past])
    spread = relative_spread(errors - correction[past], seen_variance, size, guess.growth, rows.periods)
    variance = (
        spread**2 * guess.variance[today]
        + (_CORRECTION_ERROR * of_growth) ** 2 * regression.variance(inputs[:, today])
        + (_PACE_ERROR * np.minimum(np.abs(guess.growth[today]), _MOST_PACE)) ** 2
    )
    if periods.is_holiday[-2:].any():
        variance *= _HOLIDAY_WIDENING**2
    now = Cells(rows.areas[today], rows.periods[today])
    pretrained = network.correction(network_inputs(periods, tiers, now, size[today], panel.measure == COUNT))
    is_extra = np.arange(len(inputs)) % (len(inputs) // 2) < len(extra)
    pretrained += of_growth * regression.predict(inputs[:, today] * is_extra[:, np.newaxis])
    # The two corrections are about as good and err differently. The limit keeps the network from making a call alone.
    local, scale = of_growth * correction[today], np.sqrt(variance)
    learnt = local + np.clip((pretrained - local) / 2, -scale, scale)
    parts = {name: part[today] for name, part in guess.parts.items()} | {LIKE_AREAS: learnt}
    return Fit(parts, scale, np.exp(guess.log_level[today]))
