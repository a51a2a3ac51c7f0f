"""The date and height of the season's peak, from the season so far and the forecast's paths for the rest of it."""

from dataclasses import replace

import numpy as np
import polars as pl

from upswing.data.panel import Panel
from upswing.data.totals import running_totals
from upswing.questions.forecast.peaks import season_peaks
from upswing.questions.forecast.request import ForecastRequest
from upswing.questions.season.rows import dates_of
from upswing.questions.season.series import UnitSeries
from upswing.questions.season.spells import IN_SEASON
from upswing.settings import Settings
from upswing.support.errors import warn

PEAK_COLUMNS = {
    "p_peak_passed": pl.Float64,
    **dict.fromkeys(("peak_date", "peak_earliest", "peak_latest"), pl.Date),
    **dict.fromkeys(("peak_value", "peak_lower", "peak_upper"), pl.Float64),
}
PEAK_AREAS = 500
_MODEL = "network"
_LEVELS = (0.5, 0.025, 0.975)
_MOST_PATHS, _FEWEST_PATHS, _VALUES_IN_ALL = 400, 50, 500_000


def _chosen(rows: pl.DataFrame, most: int) -> pl.DataFrame:
    """In order. The forecast learns from all that it is given, so it is given the same where fewer are asked for."""
    seasonal = rows.drop_nulls(["phase", "value"])
    if 0 < most < len(seasonal):
        warn(
            f"The peak is forecast for {most:,} of the {len(seasonal):,} areas that have a season: first those in "
            "season, then those with the highest values. For more, raise --peak-areas."
        )
    ordered = seasonal.sort(pl.col("phase") == IN_SEASON, "value", descending=True, maintain_order=True)
    return ordered.head(most and max(most, PEAK_AREAS))


def _as_panel(panel: Panel, areas: np.ndarray, series: UnitSeries) -> Panel:
    """Only those areas, in whole weeks or months, which are quicker to forecast."""
    return replace(
        panel,
        areas=panel.areas[areas],
        dates=series.calendar.dates,
        step=series.calendar.period.step,
        cases=running_totals(series.values),
        deaths=None,
        first_rows=np.zeros(len(areas), np.int64),
        given_cumulative=False,
        features=(),
        marks={},
        denominators=None,
    )


def peak_rows(panel: Panel, series: UnitSeries, rows: pl.DataFrame, most: int, settings: Settings) -> pl.DataFrame:
    """`area`, `date` and PEAK_COLUMNS for the areas that have a season on the last date of a completed panel."""
    chosen = _chosen(rows.filter(date=panel.last_date), most)
    wanted = chosen.join(panel.areas.select("area").with_row_index("row"), "area").sort("row")
    if wanted.is_empty():
        return wanted.select("area", "date", *(pl.lit(None, kind).alias(name) for name, kind in PEAK_COLUMNS.items()))
    areas = wanted["row"].to_numpy()
    series = series.only(areas)
    first, last = (
        series.calendar.holding(wanted[name].to_physical().to_numpy())[:, np.newaxis]
        for name in ("season_start", "season_end")
    )
    past, ahead = np.arange(first.min(), series.size), np.arange(series.size, last.max() + 1)
    so_far = np.where((past >= first) & (past <= last), series.at(past), np.nan)
    paths = np.empty((len(areas), 0, 1))
    if len(ahead):
        from upswing.questions.forecast.paths import forecast_paths  # slow to load, and not always needed

        n_paths = int(np.clip(_VALUES_IN_ALL // (len(areas) * len(ahead)), _FEWEST_PATHS, _MOST_PATHS))
        request = ForecastRequest("cases", series.calendar.period, len(ahead), (0.5,))
        paths = forecast_paths(_as_panel(panel, areas, series), request, settings, _MODEL, n_paths).paths
        paths[ahead > last] = np.nan
    peaks = season_peaks(so_far, paths)
    by_then = peaks.probabilities.cumsum(axis=1)
    dates = (dates_of(series.calendar, past[0] + (by_then >= level).argmax(axis=1)) for level in _LEVELS)
    sizes = np.quantile(peaks.sizes, _LEVELS, axis=1)
    columns = [by_then[:, len(past) - 1].clip(0, 1).round(6), *dates, *sizes]
    found = wanted.select("area", "date").hstack(pl.DataFrame(dict(zip(PEAK_COLUMNS, columns, strict=True))))
    found = found.join(chosen.head(most), "area", "semi")
    return found.filter(pl.col("peak_value").is_not_nan() & (pl.col("peak_value") > 0))
