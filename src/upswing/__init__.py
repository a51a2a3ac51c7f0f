"""Upswing: trends, alarms, nowcasts, forecasts and priorities for small-area epidemic surveillance."""

from typing import TYPE_CHECKING

from upswing.support.errors import UpswingError, UpswingWarning
from upswing.support.lazy import lazy_names
from upswing.version import __version__

if TYPE_CHECKING:
    from upswing import forest
    from upswing.backtest.kinds.alarms import backtest_alarms
    from upswing.backtest.kinds.forecast import backtest_forecast
    from upswing.backtest.kinds.growth import backtest_growth
    from upswing.backtest.kinds.nowcast import backtest_nowcast
    from upswing.backtest.kinds.ranking import backtest_ranking
    from upswing.backtest.kinds.season import backtest_season
    from upswing.backtest.kinds.sensitivity import backtest_sensitivity
    from upswing.backtest.kinds.trend import backtest_trend
    from upswing.backtest.scoring import score
    from upswing.data.panel import Panel
    from upswing.data.strata import Panels
    from upswing.papers.growth.dose_response import dose_response
    from upswing.papers.growth.table import estimate
    from upswing.plots.plot import plot
    from upswing.questions.alarms.table import alarms
    from upswing.questions.check.findings import Findings, check
    from upswing.questions.forecast.table import forecast, inspect_autoregression
    from upswing.questions.nowcast.table import nowcast
    from upswing.questions.rank.explaining import explain
    from upswing.questions.rank.explanation import Explanation
    from upswing.questions.rank.picks import rank
    from upswing.questions.season.table import season
    from upswing.questions.trend.table import trend
    from upswing.reading.reading import read
    from upswing.reading.remote.downloads import fetch
    from upswing.reports.report import report
    from upswing.simulation import Simulation, simulate

__all__ = [
    "Explanation",
    "Findings",
    "Panel",
    "Panels",
    "Simulation",
    "UpswingError",
    "UpswingWarning",
    "__version__",
    "alarms",
    "backtest_alarms",
    "backtest_forecast",
    "backtest_growth",
    "backtest_nowcast",
    "backtest_ranking",
    "backtest_season",
    "backtest_sensitivity",
    "backtest_trend",
    "check",
    "dose_response",
    "estimate",
    "explain",
    "fetch",
    "forecast",
    "forest",
    "inspect_autoregression",
    "nowcast",
    "plot",
    "rank",
    "read",
    "report",
    "score",
    "season",
    "simulate",
    "trend",
]

_HOMES = {
    "forest": ("forest",),
    "questions.alarms.table": ("alarms",),
    "backtest.kinds.alarms": ("backtest_alarms",),
    "backtest.kinds.forecast": ("backtest_forecast",),
    "backtest.kinds.sensitivity": ("backtest_sensitivity",),
    "backtest.kinds.growth": ("backtest_growth",),
    "backtest.kinds.ranking": ("backtest_ranking",),
    "backtest.scoring": ("score",),
    "questions.nowcast.table": ("nowcast",),
    "backtest.kinds.nowcast": ("backtest_nowcast",),
    "questions.forecast.table": ("forecast", "inspect_autoregression"),
    "papers.growth.dose_response": ("dose_response",),
    "papers.growth.table": ("estimate",),
    "reading.remote.downloads": ("fetch",),
    "reading.reading": ("read",),
    "data.panel": ("Panel",),
    "data.strata": ("Panels",),
    "simulation": ("Simulation", "simulate"),
    "plots.plot": ("plot",),
    "reports.report": ("report",),
    "questions.check.findings": ("Findings", "check"),
    "questions.rank.explaining": ("explain",),
    "questions.rank.explanation": ("Explanation",),
    "questions.rank.picks": ("rank",),
    "questions.season.table": ("season",),
    "questions.trend.table": ("trend",),
    "backtest.kinds.season": ("backtest_season",),
    "backtest.kinds.trend": ("backtest_trend",),
}
if not TYPE_CHECKING:
    __getattr__ = lazy_names(__name__, {name: home for home, names in _HOMES.items() for name in names})


def __dir__() -> list[str]:
    return __all__
