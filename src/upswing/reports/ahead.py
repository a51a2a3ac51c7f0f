"""A report's forecasts and nowcasts, as arrays with a row for each of the panel's areas."""

import numpy as np
import polars as pl

from upswing.data.panel import Panel
from upswing.data.quality.status import STALE_STATUS, target_status
from upswing.questions.forecast.learned import forest
from upswing.questions.forecast.paths import forecast_paths
from upswing.questions.forecast.request import make_request
from upswing.questions.nowcast.completion import completed
from upswing.questions.nowcast.correction import Correction
from upswing.questions.nowcast.table import nowcast
from upswing.questions.nowcast.tail import warn_of_tail
from upswing.reports.request import ReportRequest
from upswing.reports.timeline import spans_of
from upswing.support.errors import UpswingError

FAN_LEVELS = (0.025, 0.25, 0.5, 0.75, 0.975)
NOWCAST_LEVELS = (0.025, 0.5, 0.975)


def _spread(rows: pl.DataFrame, panel: Panel, period: pl.Expr, n_periods: int, levels: tuple[float, ...]) -> np.ndarray:
    """[areas, periods, levels], with NaN where there is no row."""
    grid = np.full((len(panel.areas), n_periods, len(levels)), np.nan)
    placed = rows.join(panel.areas.select("area").with_row_index("row"), on="area").with_columns(period=period)
    level = np.searchsorted(levels, placed["quantile"].to_numpy() - 1e-9)
    grid[placed["row"].to_numpy(), placed["period"].to_numpy(), level] = placed["value"].to_numpy()
    return grid


def fan(panel: Panel, target: str, request: ReportRequest, n_periods: int, sums: bool = True) -> np.ndarray:
    """[areas, periods ahead, FAN_LEVELS]. With `sums`, totals agree with their parts. A stopped area gets none."""
    settings, correction = request.settings, request.correction
    warn_of_tail(panel, correction)
    asked = make_request(panel, ["forest"], target, None, n_periods, FAN_LEVELS, correction=correction)
    values = forecast_paths(panel, asked, settings, "forest", 0).quantiles if sums else forest(panel, asked, settings)
    status = target_status(completed(panel, settings, correction).panel, target, settings)["status"]
    values[(status == STALE_STATUS).to_numpy()] = np.nan
    return values


def is_corrected(panel: Panel, correction: Correction) -> bool:
    return correction.nowcast and (panel.versions is not None or correction.is_stated)


def late_periods(panel: Panel, request: ReportRequest) -> np.ndarray | None:
    """[areas, periods, NOWCAST_LEVELS]: what the last periods will come to, if there are releases enough to say."""
    length, n_periods, correction = panel.period.per_unit, spans_of(panel).nowcast, request.correction
    try:
        rows = nowcast(
            panel,
            per=panel.period.unit,
            back=(n_periods - 1) * length + 1,
            quantiles=NOWCAST_LEVELS,
            delay=correction.delay,
            incomplete=correction.incomplete,
            **request.options,
        )
    except UpswingError:
        return None
    rows = rows.filter(pl.col("horizon") % length == 0, pl.col("reported").is_not_null())
    return _spread(rows, panel, n_periods - 1 + pl.col("horizon") // length, n_periods, NOWCAST_LEVELS)
