"""Forecasts as tables: Upswing's tidy one, the hubverse's, the older COVID-19 Forecast Hub's, and CHAP's."""

from dataclasses import replace

import numpy as np
import polars as pl

from upswing.data.calendar import MONTHS_IN_YEAR, SATURDAY, Calendar, Period, as_dates, later, month_number, weekday
from upswing.data.panel import COUNT, UNASSIGNED, Panel
from upswing.data.periods import measure_of
from upswing.questions.forecast.request import ForecastRequest
from upswing.questions.forecast.series import label_of, name_of
from upswing.reading.side.hub_locations import fips_codes
from upswing.reading.side.target_names import Subject, subject_of
from upswing.support.errors import UpswingError, listing, plural, warn

HUB_FORMATS = ("hubverse", "covidhub")
FORMATS = ("tidy", *HUB_FORMATS, "chap")
CHAP_SAMPLES = 500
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


def path_rows(panel: Panel, request: ForecastRequest, paths: np.ndarray) -> pl.DataFrame:
    rows = tidy(panel, replace(request, levels=tuple(range(1, paths.shape[2] + 1))), paths)
    return rows.rename({"quantile": "sample"})


def for_chap(panel: Panel, request: ForecastRequest, paths: np.ndarray) -> pl.DataFrame:
    """A column for each path. Months and weeks are written as CHAP writes them: 2024-01, and 2024-01-01/2024-01-07."""
    if request.per is Period.DAY:
        raise UpswingError("CHAP's format is for weeks and months. Use --per week, or --format tidy.")
    periods = Calendar(request.per, int(panel.days[-1]), 1, panel.calendar_system)
    starts, ends = (side(np.arange(1, request.horizon + 1)) for side in (periods.starts, periods.ends))
    if request.per is Period.MONTH:
        years, months = np.divmod(month_number(ends, periods.system), MONTHS_IN_YEAR)
        names = [f"{year}-{month + 1:02}" for year, month in zip(years, months, strict=True)]
    else:
        names = [f"{start}/{end}" for start, end in zip(as_dates(starts), as_dates(ends), strict=True)]
    area, period = np.indices(paths.shape[:2]).reshape(2, -1)
    samples = pl.from_numpy(paths[area, period], [f"sample_{number}" for number in range(paths.shape[2])], orient="row")
    keys = {"time_period": pl.Series(names).gather(period), "location": panel.areas["area"].gather(area)}
    return pl.DataFrame(keys).hstack(samples)


def _ending_on(panel: Panel, last: int) -> Panel:
    """Unlike `until`, this keeps the releases, for the nowcast to learn from."""
    if (versions := panel.versions) is None:
        return panel.until(last)
    return panel.with_versions(replace(versions.only(versions.date <= last), ends=np.minimum(versions.ends, last)))


def cut_for_hubs(panel: Panel, per: str) -> Panel:
    """The hubs' weeks run from Sunday to Saturday, so daily counts are used up to their last Saturday."""
    if panel.period is Period.MONTH:
        raise UpswingError("The hub formats are for weeks, and the data are monthly. Use --format tidy or chap.")
    if per != Period.WEEK:
        raise UpswingError("The hub formats are for weeks. Use --per week, or --format tidy.")
    saturdays = np.flatnonzero(weekday(panel.days) == SATURDAY)
    if not len(saturdays):
        warn(f"The US hubs' weeks end on Saturdays, but these end on {panel.last_date:%A}s.")
    elif saturdays[-1] < len(panel.dates) - 1:
        panel = _ending_on(panel, int(saturdays[-1]))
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
    if target_name and (own := subject_of(panel, target)).differs_from(Subject.named(target_name)):
        warn(f"The data seem to be of {own}, and are written as {target_name!r}. Check --target-name.")
    name = pl.lit(target_name or _placeholder(panel, target, format))
    rows = rows.with_columns(
        location=pl.col("area").replace_strict(_hub_locations(panel, format), default=None, return_dtype=pl.String),
        value=pl.col("value").round() if measure_of(panel, target) == COUNT else pl.col("value"),
    ).drop_nulls("location")
    if format == "hubverse":
        return rows.select(
            reference_date=pl.lit(as_dates(later(panel.days[-1], 1, Period.WEEK)).item()),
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
