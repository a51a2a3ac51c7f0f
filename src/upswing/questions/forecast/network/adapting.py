"""Fits the pretrained network to one panel, by what its own past forecasts there got wrong.

Each correction of the median is learnt from the earlier dates and tried on the later ones, which sets its weight. The
errors that then remain set the widths.
"""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from upswing.questions.forecast.network.model import LEVELS, MEDIAN
from upswing.questions.forecast.network.record import Record
from upswing.stats.calibration import CHECKED_LEVELS, observed_stretch
from upswing.stats.learning.signals import Signals
from upswing.stats.regression import Regression, reweighted, standardised

# All were chosen on panels whose countries the network had not seen.
_HIDDEN_PENALTY, _SIGNAL_PENALTY, _WEIGHT_PENALTY = 400, 30, 4
_INDEPENDENT_AREAS = 20  # Areas share their surprises, so no date is worth more rows than this.
_TRIED_SHARE, _FEWEST_ROWS = 0.3, 30
_TRUST, _LEAST_STRETCH, _HALF_LIFE = 0.7, 0.6, 13

Shifts = tuple[np.ndarray, np.ndarray]  # [cells, horizons] in spreads, of the record and of today


def _median_regression(inputs: np.ndarray, errors: np.ndarray, dates: np.ndarray, penalty: float) -> Regression:
    weights = 1 / (1 + np.bincount(dates)[dates] / _INDEPENDENT_AREAS)
    return reweighted(inputs, lambda fitted: (errors, weights / np.maximum(np.abs(errors - fitted), 0.5)), penalty, 3)


def earned_weight(past: Record, shifts: np.ndarray, tried: np.ndarray, prior: float) -> float:
    """From 0 to 1: how much of the `shifts` the errors of the cells that were `tried` bear out."""
    rows = tried[:, np.newaxis] & ~np.isnan(past.errors)
    if not rows.any():
        return prior
    left, dates = past.errors[rows] - prior * shifts[rows], past.dates[np.nonzero(rows)[0]]
    penalty = _WEIGHT_PENALTY * shifts.shape[1]
    return float(
        np.clip(prior + _median_regression(shifts[rows][np.newaxis], left, dates, penalty).coefficients[0], 0, 1)
    )


def _learnt(past: Record, learn: Callable[[np.ndarray], Shifts], prior: float) -> Shifts:
    """`learn` takes the [cells, horizons] to fit. The record's later shifts are those that the earlier cells gave."""
    usable, horizons = ~np.isnan(past.errors), np.arange(1, past.errors.shape[1] + 1)
    start = np.quantile(past.dates, 1 - _TRIED_SHARE, method="lower")
    tried, _ = learn(usable & (past.dates[:, np.newaxis] + horizons <= start))
    weight = earned_weight(past, tried, past.dates >= start, prior)
    return weight * tried, weight * learn(usable)[1]


def shifted(record: Record, shifts: np.ndarray) -> Record:
    """What was learnt from larger counts fades out where next to no case is expected."""
    moves = shifts * record.spread * np.clip(record.quantiles[..., MEDIAN] - 0.2, 0, 1)
    return replace(record, quantiles=record.quantiles + moves[..., np.newaxis])


def from_hidden_layer(past: Record, today: Record) -> Shifts:
    """The network's last layer, fitted again near its pretrained values."""
    mean, scale = past.hidden.mean(axis=(0, 1)), past.hidden.std(axis=(0, 1)).mean() + 1e-6
    inputs = [
        np.vstack([((own.hidden - mean) / scale).reshape(-1, len(mean)).T.clip(-4, 4), np.ones(own.spread.size)])
        for own in (past, today)
    ]

    def learn(rows: np.ndarray) -> Shifts:
        dates, penalty = past.dates[np.nonzero(rows)[0]], _HIDDEN_PENALTY * rows.shape[1]
        fit = _median_regression(inputs[0][:, rows.ravel()], past.errors[rows], dates, penalty)
        return fit.predict(inputs[0]).reshape(past.spread.shape), fit.predict(inputs[1]).reshape(today.spread.shape)

    return _learnt(past, learn, prior=0.8)


def from_signals(past: Record, signals: Signals) -> Shifts:
    """A regression for each horizon on `signals` [the record's cells and then today's]."""
    n_past = len(past.dates)
    inputs = standardised(list(signals.values()), np.s_[:n_past], 3)[:-1].astype(np.float64)

    def learn(rows: np.ndarray) -> Shifts:
        fits = (
            _median_regression(inputs[:, :n_past][:, own], errors[own], past.dates[own], _SIGNAL_PENALTY)
            for own, errors in zip(rows.T, past.errors.T, strict=True)
        )
        shifts = np.column_stack([fit.predict(inputs) for fit in fits])
        return shifts[:n_past], shifts[n_past:]

    return _learnt(past, learn, prior=0.0)


def is_enough(past: Record) -> bool:
    return int(np.count_nonzero(~np.isnan(past.errors))) >= _FEWEST_ROWS


def recent_stretch(past: Record) -> np.ndarray:
    rows = ~np.isnan(past.errors)
    dates, quantiles = past.dates[np.nonzero(rows)[0]], past.quantiles[rows][:, np.isin(LEVELS, CHECKED_LEVELS)]
    recency = np.exp2(np.maximum((dates - dates.max()) / _HALF_LIFE, -30))
    return observed_stretch(quantiles, past.outcome[rows], _TRUST, _LEAST_STRETCH, recency)
