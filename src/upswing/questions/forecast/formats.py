"""Forecasts as tables: Upswing's tidy one, the hubverse's, and the older COVID-19 Forecast Hub's."""

import datetime as dt
from dataclasses import replace

import numpy as np
import polars as pl

from upswing.data.calendar import as_dates
from upswing.data.panel import COUNT, UNASSIGNED, Panel
from upswing.data.periods import measure_of
from upswing.questions.forecast.request import ForecastRequest
from upswing.questions.forecast.series import label_of, name_of
from upswing.reading.side.hub_locations import fips_codes
from upswing.support.errors import UpswingError, listing, plural, warn

FORMATS = ("tidy", "hubverse", "covidhub")
WEEK = dt.timedelta(days=7)
_SATURDAY = 5
_BEYOND_CDC_HUBS = ("60", "66", "69", "78")  # the territories other than Puerto Rico, which the older hub had


def tidy(panel: Panel, request: ForecastRequest, values: np.ndarray, first_horizon: int = 1) -> pl.DataFrame:
    area, period, level = np.indices(values.shape, np.int32).reshape(3, -1)
    ends = panel.calendar.ends(panel.calendar.ahead(request.per, first_horizon + np.arange(values.shape[1])))
    return pl.DataFrame({"area": panel.areas["area"].gather(area)}).with_columns(
        target=pl.lit(name_of(panel, request.target)),
        as_of=pl.lit(panel.last_date),
        horizon=pl.Series(period + first_horizon, dtype=pl.Int64),
        target_date=pl.Series(as_dates(ends)).gather(period),
        quantile=pl.Series(request.quantiles[level]),
        value=pl.Series(values.ravel()),
    )


def _ending_on(panel: Panel, last: int) -> Panel:
    """Unlike `until`, this keeps the releases, for the nowcast to learn from."""
    if (versions := panel.versions) is None:
        return panel.until(last)
    return panel.with_versions(replace(versions.only(versions.date <= last), ends=np.minimum(versions.ends, last)))


def cut_for_hubs(panel: Panel, per: str) -> Panel:
    """The hubs' weeks run from Sunday to Saturday, so daily counts are used up to their last Saturday."""
    if per != "week":
        raise UpswingError("The hub formats are for weeks. Use --per week, or --format tidy.")
    beyond = (panel.last_date.weekday() - _SATURDAY) % 7
    if beyond and (panel.step == 7 or beyond >= len(panel.dates)):
        warn(f"The US hubs' weeks end on Saturdays, but these end on {panel.last_date:%A}s.")
    elif beyond:
        panel = _ending_on(panel, len(panel.dates) - 1 - beyond)
        warn(f"The hubs' weeks end on Saturdays, so the forecast is as of {panel.last_date}.")
    return panel


def _hub_locations(panel: Panel, format: str) -> dict[str, str]:
    """By area: FIPS codes if most have one, and then without the areas that no hub of that format has."""
    areas, codes = panel.areas.filter(pl.col("kind") != UNASSIGNED)["area"], fips_codes(panel)
    if len(codes) <= len(areas) / 2:
        return {area: area for area in areas}
    if format == "hubverse":
        codes = {area: code for area, code in codes.items() if code not in _BEYOND_CDC_HUBS}
    if others := [area for area in areas if area not in codes]:
        warn(f"Left out {plural(len(others), 'area')} that the US hubs lack: {listing(others)}.")
    return codes


def _placeholder(panel: Panel, target: str, format: str) -> str:
    series = name_of(panel, target)
    name = f"inc {series.removesuffix('s') if series == target else series}"
    if format == "covidhub" and series == target == label_of(panel, target):
        return name
    name = f"wk {name}" if format == "hubverse" else name
    warn(f"The target's name, {name!r}, is a placeholder. Give the hub's own with --target-name, or use --hub.")
    return name


def for_hub(rows: pl.DataFrame, panel: Panel, target: str, format: str, target_name: str | None) -> pl.DataFrame:
    """From tidy rows. The older hub's are dated the Monday after the data, as submissions were."""
    name = pl.lit(target_name or _placeholder(panel, target, format))
    rows = rows.with_columns(
        location=pl.col("area").replace_strict(_hub_locations(panel, format), default=None, return_dtype=pl.String),
        value=pl.col("value").round() if measure_of(panel, target) == COUNT else pl.col("value"),
    ).drop_nulls("location")
    if format == "hubverse":
        return rows.select(
            reference_date=pl.col("as_of") + WEEK,
            target=name,
            horizon=pl.col("horizon") - 1,
            target_end_date="target_date",
            location="location",
            output_type=pl.lit("quantile"),
            output_type_id="quantile",
            value="value",
        )
    return rows.select(
        forecast_date=pl.col("as_of").dt.offset_by("2d"),
        target=pl.format("{} wk ahead {}", "horizon", name),
        target_end_date="target_date",
        location="location",
        type=pl.lit("quantile"),
        quantile="quantile",
        value="value",
    )
