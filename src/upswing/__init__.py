"""Upswing: growth rates, forecasts and priorities for small-area epidemic surveillance."""

from typing import TYPE_CHECKING

from upswing.errors import UpswingError, UpswingWarning
from upswing.lazy import lazy_names
from upswing.version import __version__

if TYPE_CHECKING:
    from upswing import forest
    from upswing.backtests import backtest_forecast, backtest_growth, backtest_ranking, backtest_sensitivity
    from upswing.evaluate.scoring import score
    from upswing.forecasting.table import forecast, inspect_autoregression
    from upswing.growth.dose_response import dose_response
    from upswing.growth.table import estimate
    from upswing.inputs.downloads import fetch
    from upswing.inputs.reading import read
    from upswing.panel import Panel
    from upswing.simulation import Simulation, simulate
    from upswing.site.report import report
    from upswing.surveillance.findings import Findings, check
    from upswing.triage.explanation import Explanation, explain
    from upswing.triage.ranking import rank

__all__ = [
    "Explanation",
    "Findings",
    "Panel",
    "Simulation",
    "UpswingError",
    "UpswingWarning",
    "__version__",
    "backtest_forecast",
    "backtest_growth",
    "backtest_ranking",
    "backtest_sensitivity",
    "check",
    "dose_response",
    "estimate",
    "explain",
    "fetch",
    "forecast",
    "forest",
    "inspect_autoregression",
    "rank",
    "read",
    "report",
    "score",
    "simulate",
]

_HOMES = {
    "forest": ("forest",),
    "backtests": ("backtest_forecast", "backtest_growth", "backtest_ranking", "backtest_sensitivity"),
    "evaluate.scoring": ("score",),
    "forecasting.table": ("forecast", "inspect_autoregression"),
    "growth.dose_response": ("dose_response",),
    "growth.table": ("estimate",),
    "inputs.downloads": ("fetch",),
    "inputs.reading": ("read",),
    "panel": ("Panel",),
    "simulation": ("Simulation", "simulate"),
    "site.report": ("report",),
    "surveillance.findings": ("Findings", "check"),
    "triage.explanation": ("Explanation", "explain"),
    "triage.ranking": ("rank",),
}
if not TYPE_CHECKING:
    __getattr__ = lazy_names(__name__, {name: home for home, names in _HOMES.items() for name in names})


def __dir__() -> list[str]:
    return __all__
