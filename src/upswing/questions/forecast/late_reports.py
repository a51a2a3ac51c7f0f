"""Starts a model from the nowcast, and carries the nowcast's uncertainty into its quantiles."""

from collections.abc import Callable
from dataclasses import replace
from functools import wraps
from statistics import NormalDist

import numpy as np

from upswing.data.panel import COUNT, Panel
from upswing.data.periods import measure_of, period_values
from upswing.data.totals import running_totals
from upswing.questions.forecast.request import ForecastRequest
from upswing.questions.forecast.series import ceiling_of
from upswing.questions.nowcast.completion import completed
from upswing.questions.nowcast.tail import incomplete_tail
from upswing.settings import Settings

Model = Callable[[Panel, ForecastRequest, Settings], np.ndarray]  # gives [areas, horizons, levels]
_COMMON_FALL = 0.98  # of the last week's sum over all areas


def _normal(levels: np.ndarray) -> np.ndarray:
    return np.array([NormalDist().inv_cdf(level) for level in levels])


def in_own_units(values: np.ndarray, panel: Panel, target: str) -> np.ndarray:
    """Within the measure's bounds, and whole if they are counts."""
    values = np.clip(values, 0, ceiling_of(panel, target))
    return values.round() if measure_of(panel, target) == COUNT else values


def _widened(values: np.ndarray, levels: np.ndarray, log_spread: np.ndarray) -> np.ndarray:
    """The start's error is independent of the future's, so their squares add. `levels` include 0.5."""
    median = values[..., levels == 0.5]
    added = median * np.expm1(np.minimum(log_spread, 1)[:, np.newaxis, np.newaxis] * _normal(levels))
    return np.maximum(median + np.sign(levels - 0.5) * np.hypot(values - median, added), 0)


def _without_lone_falls(expected: Panel, reported: Panel) -> Panel:
    """Unless all areas' counts tend to be revised down, one area's past cut is no reason to start it lower now."""
    week = reported.period.per_unit
    sums = [np.nansum(panel.new[:, -week:]) for panel in (expected, reported)]
    if reported.measure != COUNT or sums[0] < _COMMON_FALL * sums[1]:
        return expected
    return replace(expected, cases=running_totals(np.maximum(expected.new, reported.new)))


def from_nowcast(model: Model) -> Model:
    @wraps(model)
    def corrected(panel: Panel, request: ForecastRequest, settings: Settings) -> np.ndarray:
        if not (request.corrects(panel) or incomplete_tail(panel, request.correction)):
            return model(panel, request, settings)
        done, levels = completed(panel, settings, request.correction), np.union1d(request.levels, [0.5])
        values = model(
            _without_lone_falls(done.panel, panel), replace(request, levels=tuple(levels.tolist())), settings
        )
        return _widened(values, levels, done.log_spread(panel.period.per_unit))[..., np.isin(levels, request.levels)]

    return corrected


def last_period(panel: Panel, request: ForecastRequest, settings: Settings) -> np.ndarray:
    """[areas, levels]: what the period that ends on the last date will come to. NaN where it is not reported."""
    done = completed(panel, settings, request.correction)
    expected = period_values(done.panel, request.target, request.per)[:, -1:]
    log_spread = np.minimum(done.log_spread(panel.steps(request.per.days)), 1)[:, np.newaxis]
    return in_own_units(expected * np.exp(log_spread * _normal(request.quantiles)), panel, request.target)
