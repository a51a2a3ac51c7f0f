"""How well a method's usual range, intensity lines and onset held."""

import numpy as np
import polars as pl

from upswing.data.calendar import Period, as_dates
from upswing.data.panel import COUNT, Panel
from upswing.data.periods import unit_values
from upswing.questions.season.lines import PEAK_LEVELS
from upswing.questions.season.mem import LEAST_GAIN, epidemics
from upswing.questions.season.series import UnitSeries

UPPER_LEVEL = 0.9
LINES = ("moderate", "high", "very_high")


def _pinball(outcome: str, line: str, level: float) -> pl.Expr:
    """On logs. Shares and levels take their own small number in place of 1."""
    gap = ((pl.col(outcome) + pl.col("pseudocount")) / (pl.col(line) + pl.col("pseudocount"))).log()
    return pl.max_horizontal(level * gap, (level - 1) * gap)


def _shared(rows: pl.DataFrame, keys: list[str]) -> pl.DataFrame:
    """The rows that all methods have, among the methods that have any."""
    return rows.filter(pl.len().over(keys) == pl.col("method").n_unique())


def with_outcomes(panel: Panel, rows: pl.DataFrame) -> pl.DataFrame:
    """The rows of places, with `row`, `pseudocount` and the `final` value."""
    areas = panel.areas.select("area", pseudocount=UnitSeries.of(panel).pseudocount).with_row_index("row")
    rows = rows.join(areas.filter(panel.is_place) if panel.is_place.any() else areas, "area", maintain_order="left")
    final = unit_values(panel)[rows["row"], panel.calendar.holding(rows["date"].to_physical().to_numpy())]
    return rows.with_columns(final=pl.Series(np.where(final < 0, np.nan, final), nan_to_null=True))


def range_scores(rows: pl.DataFrame, *by: str) -> pl.DataFrame:
    judged = _shared(rows.drop_nulls(["final", "excess"]), ["area", "date"])
    return judged.group_by("method", *by, maintain_order=True).agg(
        pinball=_pinball("final", "usual_upper", UPPER_LEVEL).mean(),
        in_excess=pl.col("excess").mean(),
        in_range=pl.col("final").is_between(pl.col("usual_lower").fill_null(0), "usual_upper").mean(),
        rows=pl.len(),
    )


def whole_seasons(panel: Panel, rows: pl.DataFrame) -> pl.DataFrame:
    """A row for each finished season: its last judgement, its peak, and its onset by MEM in hindsight."""
    series = UnitSeries.of(panel)
    last_rows = rows.drop_nulls("moderate").sort("date").unique(["method", "area", "season_end"], keep="last")
    seasons = last_rows.filter(pl.col("season_end") <= panel.last_date).sort("method", "area", "date")
    first, last = (
        series.calendar.holding(seasons[name].to_physical().to_numpy()) for name in ("season_start", "season_end")
    )
    values = series.only(seasons["row"].to_numpy()).between(first[:, np.newaxis], last[:, np.newaxis])[:, 0]
    least_gain = LEAST_GAIN * panel.period.unit.days / Period.WEEK.days
    began = as_dates(series.calendar.ends(first + epidemics(values, least_gain)[0]))
    peaks = pl.Series(np.fmax.reduce(values, axis=1), nan_to_null=True)
    return seasons.with_columns(peak=peaks, hindsight_onset=pl.Series(began)).drop_nulls("peak")


def season_scores(panel: Panel, seasons: pl.DataFrame) -> pl.DataFrame:
    gap = (pl.col("onset_date") - pl.col("hindsight_onset")).dt.total_days().abs()
    has_onset = pl.col("onset_threshold").is_not_null() & (pl.col("peak") > (panel.measure == COUNT))
    losses = (_pinball("peak", line, level) for line, level in zip(LINES, PEAK_LEVELS, strict=True))
    return (
        _shared(seasons, ["area", "season_end"])
        .group_by("method", maintain_order=True)
        .agg(
            peak_pinball=pl.mean_horizontal(losses).mean(),
            **{f"peaks_above_{line}": (pl.col("peak") > pl.col(line)).mean() for line in LINES},
            onset_near=(gap <= np.ceil(panel.period.unit.days)).fill_null(False).filter(has_onset).mean(),
            seasons=pl.len(),
        )
    )
