"""Forecasts as tables: Upswing's tidy one, the hubverse's, and the older COVID-19 Forecast Hub's."""

import numpy as np
import polars as pl

from upswing.data.panel import Panel
from upswing.forecasting.request import Request
from upswing.support.errors import UpswingError, warn

FORMATS = ("tidy", "hubverse", "covidhub")
_SATURDAY = 5


def tidy(panel: Panel, request: Request, values: np.ndarray) -> pl.DataFrame:
    area, period, level = np.indices(values.shape, np.int32).reshape(3, -1)
    return pl.DataFrame({"area": panel.areas["area"].gather(area)}).with_columns(
        target=pl.lit(request.target),
        as_of=pl.lit(panel.last_date),
        horizon=pl.Series(period + 1, dtype=pl.Int64),
        target_date=pl.Series(panel.dates[-1] + (period + 1) * request.days),
        quantile=pl.Series(request.quantiles[level]),
        value=pl.Series(values.ravel()),
    )


def cut_for_hubs(panel: Panel, per: str) -> Panel:
    """The hubs' weeks run from Sunday to Saturday, so daily counts are used up to their last Saturday."""
    if per != "week":
        raise UpswingError("The hub formats are for weeks. Use --per week, or --format tidy.")
    beyond = (panel.last_date.weekday() - _SATURDAY) % 7
    if beyond and (panel.step == 7 or beyond >= len(panel.dates)):
        warn(f"The US hubs' weeks end on Saturdays, but these end on {panel.last_date:%A}s.")
    elif beyond:
        panel = panel.until(len(panel.dates) - 1 - beyond)
        warn(f"The hubs' weeks end on Saturdays, so the forecast is as of {panel.last_date}.")
    return panel


def hubverse(rows: pl.DataFrame, target_name: str | None) -> pl.DataFrame:
    return rows.select(
        reference_date=pl.col("as_of").dt.offset_by("7d"),
        target=pl.lit(target_name) if target_name else "wk inc " + pl.col("target").str.strip_suffix("s"),
        horizon=pl.col("horizon") - 1,
        target_end_date="target_date",
        location="area",
        output_type=pl.lit("quantile"),
        output_type_id="quantile",
        value="value",
    )


def covidhub(rows: pl.DataFrame, target_name: str | None) -> pl.DataFrame:
    """Dated the Monday after the data, as submissions were."""
    what = pl.lit(target_name) if target_name else "inc " + pl.col("target").str.strip_suffix("s")
    return rows.select(
        forecast_date=pl.col("as_of").dt.offset_by("2d"),
        target=pl.format("{} wk ahead {}", "horizon", what),
        target_end_date="target_date",
        location="area",
        type=pl.lit("quantile"),
        quantile="quantile",
        value="value",
    )
