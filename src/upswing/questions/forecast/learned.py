"""The `forest` model: the mean of the quantiles of unlike members."""

from dataclasses import replace

import numpy as np

from upswing.data.panel import TOTAL, Panel
from upswing.questions.forecast.course.curves import YEAR, Curves, weekly_curves
from upswing.questions.forecast.course.rule import FITTED_WEEKS, usual_course
from upswing.questions.forecast.course.taught import alike_in_depth, taught_course
from upswing.questions.forecast.late_reports import from_nowcast, in_own_units
from upswing.questions.forecast.own_history import own_forest
from upswing.questions.forecast.request import Request
from upswing.questions.forecast.teachers import known_by_then
from upswing.settings import Settings
from upswing.support.errors import warn

# A forest that has seen one wave expects the same again, so its say grows with the weeks that it has seen.
# Daily counts give it more to go on: weekdays, batches and the last few days.
_MOST_SAY, _HALF_SAY_WEEKS = 0.7, {7: 100, 1: 15}
_SAY_ON_DEATHS = 0.9  # only the forest sees the cases that they follow
_TAUGHT_SAY = 0.4
_SHORT_WEEKS = 8


def _course(curves: Curves, request: Request, settings: Settings) -> np.ndarray:
    teachers = [alike_in_depth(weekly_curves(each, "cases", settings.threads), curves) for each in request.teachers]
    usual = usual_course(curves, teachers, request.horizon, request.quantiles)
    if not teachers:
        return usual
    return _TAUGHT_SAY * taught_course(curves, teachers, usual, request.quantiles, settings) + (1 - _TAUGHT_SAY) * usual


def _earned_say(step: int, weeks: int, request: Request) -> np.ndarray:
    """[weeks ahead]. Past the weeks that the usual course was fitted for, a forest that has seen a year takes over."""
    say = _SAY_ON_DEATHS if request.target == "deaths" else _MOST_SAY * weeks / (weeks + _HALF_SAY_WEEKS[step])
    if weeks < YEAR:
        return np.full(request.horizon, say)
    return 1 - (1 - say) * np.minimum(1, FITTED_WEEKS / np.arange(1, request.horizon + 1)) ** 2


@from_nowcast
def _blend(panel: Panel, request: Request, settings: Settings) -> np.ndarray:
    if request.per.step == 1:
        own, trust = own_forest(panel, request, settings)
        if trust.min() < 1:
            warn("The history is short or the areas are few, so the forecast leans on the recent level and is wider.")
        return own
    curves = weekly_curves(panel, request.target, settings.threads)
    course, weeks = _course(curves, request, settings), len(curves.days)
    del curves  # Its signals take as much memory as the forest's.
    if weeks < _SHORT_WEEKS:
        warn("The history is short, so the forecast leans on how epidemic curves usually go.")
    if request.teachers and panel.step == 7 and not panel.features and request.target == "cases":
        return course  # The taught forest has seen all that the other would.
    own, trust = own_forest(panel, request, settings)
    say = (trust * _earned_say(panel.step, weeks, request))[:, np.newaxis]
    # The forest learns from places, and a total is smoother and has no surroundings.
    say = say * (panel.areas["kind"] != TOTAL).to_numpy()[:, np.newaxis, np.newaxis]
    return say * own + (1 - say) * course


def forest(panel: Panel, request: Request, settings: Settings) -> np.ndarray:
    """[areas, horizons, levels], in the panel's own units."""
    request = replace(request, teachers=tuple(known_by_then(request.teachers, panel)))
    return in_own_units(_blend(panel, request, settings), panel, request.target)
