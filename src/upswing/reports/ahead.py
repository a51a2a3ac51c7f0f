"""A report's forecasts and nowcasts, as arrays with a row for each of the panel's areas."""

from dataclasses import asdict

import numpy as np
import polars as pl

from upswing.data.panel import Panel
from upswing.data.quality.status import STALE_STATUS
from upswing.questions.forecast.table import forecast
from upswing.questions.nowcast.table import nowcast
from upswing.reports.request import ReportRequest
from upswing.support.errors import UpswingError

FAN_LEVELS = (0.025, 0.25, 0.5, 0.75, 0.975)
NOWCAST_LEVELS = (0.025, 0.5, 0.975)
WEEKS_AHEAD, LATE_WEEKS = 4, 6


def _spread(rows: pl.DataFrame, panel: Panel, week: pl.Expr, n_weeks: int, levels: tuple[float, ...]) -> np.ndarray:
    """[areas, weeks, levels], with NaN where there is no row."""
    grid = np.full((len(panel.areas), n_weeks, len(levels)), np.nan)
    placed = rows.join(panel.areas.select("area").with_row_index("row"), on="area").with_columns(week=week)
    level = np.searchsorted(levels, placed["quantile"].to_numpy() - 1e-9)
    grid[placed["row"].to_numpy(), placed["week"].to_numpy(), level] = placed["value"].to_numpy()
    return grid


def fan(panel: Panel, target: str, request: ReportRequest, n_weeks: int = WEEKS_AHEAD) -> np.ndarray:
    """[areas, weeks ahead, FAN_LEVELS]. An area that has stopped reporting gets none."""
    rows = forecast(
        panel, target, horizon=n_weeks, quantiles=FAN_LEVELS, **asdict(request.correction), **request.options
    )
    return _spread(rows.filter(pl.col("status") != STALE_STATUS), panel, pl.col("horizon") - 1, n_weeks, FAN_LEVELS)


def is_corrected(panel: Panel, request: ReportRequest) -> bool:
    return request.correction.nowcast and (panel.versions is not None or request.correction.is_stated)


def late_weeks(panel: Panel, request: ReportRequest) -> np.ndarray | None:
    """[areas, LATE_WEEKS, NOWCAST_LEVELS]: what the last weeks will come to, if there are releases enough to say."""
    week, correction = panel.steps(7), request.correction
    try:
        rows = nowcast(
            panel,
            per="week",
            back=(LATE_WEEKS - 1) * week + 1,
            quantiles=NOWCAST_LEVELS,
            delay=correction.delay,
            incomplete=correction.incomplete,
            **request.options,
        )
    except UpswingError:
        return None
    rows = rows.filter(pl.col("horizon") % week == 0, pl.col("reported").is_not_null())
    return _spread(rows, panel, LATE_WEEKS - 1 + pl.col("horizon") // week, LATE_WEEKS, NOWCAST_LEVELS)
