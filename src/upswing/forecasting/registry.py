"""Every forecast model by name. A model is handed a panel that ends on the as-of date."""

from upswing.forecasting.autoregression.model import autoregression
from upswing.forecasting.baselines import baseline, zero
from upswing.forecasting.late_reports import Model, from_nowcast
from upswing.forecasting.learned import forest
from upswing.support.errors import UpswingError, suggestion

YARDSTICKS = ("baseline", "zero")  # these take the data as they stand, as the hubs' baselines do
MODELS: dict[str, Model] = {
    "forest": forest,
    "autoregression": from_nowcast(autoregression),
    "baseline": baseline,
    "zero": zero,
}


def find_model(name: str) -> Model:
    if name not in MODELS:
        raise UpswingError(f"There is no model {name!r}. Choose from {', '.join(MODELS)}.{suggestion(name, MODELS)}")
    return MODELS[name]
