"""The `forest` model: the network, and on daily data or for deaths the mean of its quantiles and a forest's."""

from dataclasses import replace

import numpy as np

from upswing.data.calendar import Period
from upswing.data.panel import TOTAL, Panel
from upswing.questions.forecast.auxiliary import with_auxiliary_as_known
from upswing.questions.forecast.late_reports import from_nowcast, in_own_units
from upswing.questions.forecast.network.forecast import network_quantiles
from upswing.questions.forecast.own_history import own_forest
from upswing.questions.forecast.request import USUAL_HORIZON, ForecastRequest
from upswing.settings import Settings
from upswing.stats.calibration import credibility
from upswing.support.errors import UpswingError, warn

# Only the forest sees weekdays, batches and the last few days. One that has seen one wave expects the same again, so
# its weight grows with the weeks that it has seen. Chosen on US counties to June 2021.
_MOST_WEIGHT, _HALF_WEIGHT_WEEKS = 0.7, 15
_WEIGHT_ON_DEATHS = 0.9  # It also sees the cases that deaths follow.
_FOREST_WEEKS = 2 * USUAL_HORIZON[Period.WEEK]  # Its weight fades from the usual horizon to this one.


def _blend(panel: Panel, request: ForecastRequest, settings: Settings) -> np.ndarray:
    if request.per is Period.DAY:
        own, trust = own_forest(panel, request, settings)
        if trust.min() < 1:
            warn("The history is short or the areas are few, so the forecast leans on the recent level and is wider.")
        return own
    values = network_quantiles(panel, request, settings)
    if panel.period is Period.MONTH or (panel.period is Period.WEEK and request.target == "cases"):
        return values
    near = min(request.horizon, _FOREST_WEEKS - 1)
    own, trust = own_forest(panel, replace(request, horizon=near), settings)
    weight = _MOST_WEIGHT * credibility(len(panel.calendar.unit_ends()), _HALF_WEIGHT_WEEKS)
    weights = trust * (_WEIGHT_ON_DEATHS if request.target == "deaths" else weight)
    weights *= np.minimum(2 - 2 * np.arange(1, near + 1) / _FOREST_WEEKS, 1)
    # The forest learns from places, and a total is smoother and has no surroundings.
    weights = weights * (panel.areas["kind"] != TOTAL).to_numpy()[:, np.newaxis]
    values[:, :near] += weights[..., np.newaxis] * (own - values[:, :near])
    return values


def forest(panel: Panel, request: ForecastRequest, settings: Settings) -> np.ndarray:
    """[areas, horizons, levels], in the panel's own units."""
    values = from_nowcast(_blend)(panel, with_auxiliary_as_known(request, panel), settings)
    return in_own_units(values, panel, request.target)


def network(panel: Panel, request: ForecastRequest, settings: Settings) -> np.ndarray:
    """The same without a forest."""
    if request.per is Period.DAY:
        raise UpswingError("The network forecasts weeks and months. Use --per week, or --model forest.")
    values = from_nowcast(network_quantiles)(panel, with_auxiliary_as_known(request, panel), settings)
    return in_own_units(values, panel, request.target)
