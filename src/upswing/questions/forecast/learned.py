"""The `forest` model: a weighted mean of the network's quantiles and, in smooth waves, those of other members."""

import threading
from concurrent.futures import ThreadPoolExecutor
from contextvars import copy_context
from dataclasses import replace

import numpy as np

from upswing.data.batches import batches
from upswing.data.calendar import Period
from upswing.data.panel import TOTAL, Panel
from upswing.questions.forecast.auxiliary import with_auxiliary_as_known
from upswing.questions.forecast.course.curves import YEAR, WeeklyCurves, weekly_curves
from upswing.questions.forecast.course.rule import FITTED_WEEKS, usual_course
from upswing.questions.forecast.course.taught import alike_in_depth, taught_course
from upswing.questions.forecast.late_reports import Model, from_nowcast, in_own_units
from upswing.questions.forecast.network.forecast import network_quantiles
from upswing.questions.forecast.own_history import own_forest
from upswing.questions.forecast.request import ForecastRequest
from upswing.settings import Settings
from upswing.stats.calibration import credibility
from upswing.stats.holidays import holiday_effects
from upswing.support.errors import UpswingError, warn
from upswing.support.parallel import thread_count

# A forest that has seen one wave expects the same again, so its weight grows with the weeks that it has seen. Daily
# counts give it more to go on: weekdays, batches and the last few days.
_FOREST_WEIGHT, _HALF_WEIGHT_WEEKS = 0.7, {Period.WEEK: 100, Period.DAY: 15}
_WEIGHT_ON_DEATHS = 0.9  # Only the forest sees the cases that they follow.
_AUXILIARY_WEIGHT = 0.4  # of the forest that learns from other series, against the usual course
# The members for smooth waves have no weight below the first autocorrelation, and their most from the second.
_SMOOTHNESS, _MOST_WEIGHT, _LEAST_WEIGHT, _HALF_WEIGHT_CASES = (0.15, 0.5), 0.85, 0.05, 3
_DEEP_DIP = -0.15  # a holiday's, on logs. Only the network allows for it.
_LAST_WEEK = 2 * FITTED_WEEKS - 1  # Their weight fades from the fitted weeks to this one.


def _wave_weights(panel: Panel, curves: WeeklyCurves, request: ForecastRequest) -> np.ndarray:
    """[areas, weeks ahead]: of the usual course and the forests, against the network."""
    weeks = np.arange(1, min(request.horizon, _LAST_WEEK) + 1)
    weight = np.full(len(panel.areas), np.interp(curves.smoothness, _SMOOTHNESS, (0, _MOST_WEIGHT)))
    if curves.are_counts:
        weight *= credibility(curves.filled[:, -FITTED_WEEKS:].mean(axis=1), _HALF_WEIGHT_CASES)
    if holiday_effects(panel).at(panel.calendar.ahead(Period.WEEK, np.arange(-1, 2))).mean.min() < _DEEP_DIP:
        weight *= 0
    if request.target == "deaths":
        weight[:] = _MOST_WEIGHT
    if request.auxiliary and len(curves.days) < YEAR:  # The network makes little of a season that it only borrows.
        weight[:] = 1
    return np.outer(weight, np.minimum(2 - weeks / FITTED_WEEKS, 1))


def _course(curves: WeeklyCurves, request: ForecastRequest, settings: Settings) -> np.ndarray:
    weekly = [series for series in request.auxiliary if series.period is not Period.MONTH]
    others = [alike_in_depth(weekly_curves(series, "cases", settings.threads), curves) for series in weekly]
    usual = usual_course(curves, others, request.horizon, request.quantiles)
    if not others:
        return usual
    return usual + _AUXILIARY_WEIGHT * (taught_course(curves, others, usual, request.quantiles, settings) - usual)


def _for_waves(panel: Panel, curves: WeeklyCurves, request: ForecastRequest, settings: Settings) -> np.ndarray:
    course = _course(replace(curves), request, settings)  # A copy, so that its signals are freed before the forest.
    if request.auxiliary and panel.period is Period.WEEK and not panel.features and request.target == "cases":
        return course  # Its forest has seen all that the other would.
    own, trust = own_forest(panel, request, settings)
    weight = _FOREST_WEIGHT * credibility(len(curves.days), _HALF_WEIGHT_WEEKS[panel.period])
    # The forest learns from places, and a total is smoother and has no surroundings.
    weights = np.outer(
        panel.areas["kind"] != TOTAL, trust * (_WEIGHT_ON_DEATHS if request.target == "deaths" else weight)
    )
    return course + weights[..., np.newaxis] * (own - course)


def _has_room_for_two(settings: Settings) -> bool:
    """Members side by side take more memory, and gain no time where the caller runs its jobs in threads already."""
    is_alone = threading.current_thread() is threading.main_thread()
    return is_alone and thread_count(settings.threads) > 1


def _blend(panel: Panel, request: ForecastRequest, settings: Settings) -> np.ndarray:
    if request.per is Period.DAY:
        own, trust = own_forest(panel, request, settings)
        if trust.min() < 1:
            warn("The history is short or the areas are few, so the forecast leans on the recent level and is wider.")
        return own
    if panel.period is Period.MONTH:
        return network_quantiles(panel, request, settings)
    curves = weekly_curves(panel, request.target, settings.threads)
    weights = _wave_weights(panel, curves, request)[..., np.newaxis]
    if weights.max() < _LEAST_WEIGHT:
        return network_quantiles(panel, request, settings)
    soon = replace(request, horizon=weights.shape[1])
    if _has_room_for_two(settings):
        with ThreadPoolExecutor(1) as pool:
            pretrained = pool.submit(copy_context().run, network_quantiles, panel, request, settings)
            for_waves, values = _for_waves(panel, curves, soon, settings), pretrained.result()
    else:
        values, for_waves = network_quantiles(panel, request, settings), _for_waves(panel, curves, soon, settings)
    near = values[:, : weights.shape[1]]
    near += weights * (for_waves - near)
    return values


def _in_batches(model: Model) -> Model:
    def batched(panel: Panel, request: ForecastRequest, settings: Settings) -> np.ndarray:
        values = np.empty((len(panel.areas), request.horizon, len(request.levels)))
        for areas, own in batches(panel):
            values[areas] = model(own, request, settings)
        return values

    return batched


def forest(panel: Panel, request: ForecastRequest, settings: Settings) -> np.ndarray:
    """[areas, horizons, levels], in the panel's own units."""
    values = from_nowcast(_in_batches(_blend))(panel, with_auxiliary_as_known(request, panel), settings)
    return in_own_units(values, panel, request.target)


def network(panel: Panel, request: ForecastRequest, settings: Settings) -> np.ndarray:
    """The network alone."""
    if request.per is Period.DAY:
        raise UpswingError("The network forecasts weeks and months. Use --per week, or --model forest.")
    values = from_nowcast(_in_batches(network_quantiles))(panel, with_auxiliary_as_known(request, panel), settings)
    return in_own_units(values, panel, request.target)
