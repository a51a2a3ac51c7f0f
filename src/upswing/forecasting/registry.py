"""Every forecast model by name. A model is handed a panel that ends on the as-of date."""

from collections.abc import Callable

import numpy as np

from upswing.data.panel import Panel
from upswing.forecasting.autoregression.model import autoregression
from upswing.forecasting.baselines import baseline, zero
from upswing.forecasting.learned import forest
from upswing.forecasting.request import Request
from upswing.settings import Settings
from upswing.support.errors import UpswingError, suggestion

Model = Callable[[Panel, Request, Settings], np.ndarray]  # gives [areas, horizons, levels]

MODELS: dict[str, Model] = {"forest": forest, "autoregression": autoregression, "baseline": baseline, "zero": zero}


def find_model(name: str) -> Model:
    if name not in MODELS:
        raise UpswingError(f"There is no model {name!r}. Choose from {', '.join(MODELS)}.{suggestion(name, MODELS)}")
    return MODELS[name]
