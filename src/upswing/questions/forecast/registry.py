"""Every forecast model by name. A model is handed a panel that ends on the as-of date."""

import numpy as np

from upswing.data.panel import Panel
from upswing.papers.autoregression.model import Autoregression, Specification
from upswing.questions.forecast.baselines import baseline, zero
from upswing.questions.forecast.late_reports import Model, from_nowcast
from upswing.questions.forecast.learned import forest, network
from upswing.questions.forecast.request import ForecastRequest
from upswing.settings import Settings
from upswing.support.errors import UpswingError, suggestion


def fit_autoregression(panel: Panel, request: ForecastRequest, settings: Settings) -> Autoregression:
    spec = Specification(request.target, request.per.step, request.horizon, request.tiers, request.loss)
    return Autoregression(panel, spec, settings)


def autoregression(panel: Panel, request: ForecastRequest, settings: Settings) -> np.ndarray:
    return fit_autoregression(panel, request, settings).quantiles(request.quantiles)


YARDSTICKS = ("baseline", "zero")  # these take the data as they stand, as the hubs' baselines do
MODELS: dict[str, Model] = {
    "forest": forest,
    "network": network,
    "autoregression": from_nowcast(autoregression),
    "baseline": baseline,
    "zero": zero,
}


def find_model(name: str) -> Model:
    if name not in MODELS:
        raise UpswingError(f"There is no model {name!r}. Choose from {', '.join(MODELS)}.{suggestion(name, MODELS)}")
    return MODELS[name]
