"""How trends are judged: against the next two weeks over the last two, as they were finally reported.

On monthly data, months take the place of weeks throughout. `unit` is the one or the other.
"""

from collections.abc import Sequence

import numpy as np
import polars as pl

from upswing.backtest.scores.sizes import with_size
from upswing.backtest.store import Tables
from upswing.data.calendar import Period
from upswing.data.panel import COUNT, Panel
from upswing.data.periods import unit_values
from upswing.stats.direction import NOT_CHANGING, TRENDS, trend_word

CLEAR_CHANGE = 0.1  # per unit: a rise or a fall
_OUTLIER_FACTOR = 2
_UP, _DOWN = ("growing", "likely growing"), ("declining", "likely declining")
_OUTCOME, _CALL = pl.col("outcome"), pl.col("trend")


def outcomes(panel: Panel, dates: np.ndarray, least: float) -> pl.DataFrame:
    """`date, area, outcome` per day, for the places with `least` in the last two weeks and no outlier among the four.

    An outlier is missing, not above 0, or over twice or under half the geometric mean of the weeks beside it.
    """
    per_unit = panel.period.per_unit
    ends = dates + per_unit * np.arange(-2, 4)[:, np.newaxis]  # [6 units, dates]
    padded = np.pad(unit_values(panel), ((0, 0), (3 * per_unit, 3 * per_unit)), constant_values=np.nan)
    reported = padded[:, ends + 3 * per_unit].swapaxes(0, 1)  # [6 units, areas, dates]
    units = reported / panel.calendar.relative_lengths(ends)[:, np.newaxis] if panel.measure == COUNT else reported
    with np.errstate(invalid="ignore", divide="ignore"):
        against_sides = units[1:-1] / np.sqrt(units[:-2] * units[2:])
        growth = np.log((units[3] + units[4]) / (units[1] + units[2])) / (2 * panel.period.unit.days)
    outlier = ~(units[1:-1] > 0) | (against_sides > _OUTLIER_FACTOR) | (against_sides < 1 / _OUTLIER_FACTOR)
    area, date = np.nonzero(~outlier.any(axis=0) & (reported[1] + reported[2] >= least) & panel.is_place[:, np.newaxis])
    return pl.DataFrame(
        {"date": panel.dates[dates[date]], "area": panel.areas["area"].gather(area), "outcome": growth[area, date]}
    )


def scored_rows(
    estimates: pl.DataFrame, truth: pl.DataFrame, methods: Sequence[str], unit: Period = Period.WEEK
) -> pl.DataFrame:
    """Every method on every row of `truth`. No estimate counts as no change.

    A method that gives no chance of growth is taken to call any clear change.
    """
    rows = pl.DataFrame({"method": methods}).join(truth, how="cross", maintain_order="left_right")
    rows = rows.join(estimates, on=["method", "date", "area"], how="left", maintain_order="left")
    change = unit.days * pl.col("growth_rate")
    called = pl.when(change > CLEAR_CHANGE).then(pl.lit(_UP[0])).when(change < -CLEAR_CHANGE).then(pl.lit(_DOWN[0]))
    return rows.with_columns(
        pl.col("growth_rate").fill_null(0),
        estimated=pl.col("growth_rate").is_not_null(),
        trend=pl.coalesce(trend_word(pl.col("p_growing")), called, pl.lit(NOT_CHANGING)),
    )


def summarise(rows: pl.DataFrame, by: Sequence[str] = ("method",), unit: Period = Period.WEEK) -> pl.DataFrame:
    return rows.group_by(by, maintain_order=True).agg(
        error=unit.days * (_OUTCOME - pl.col("growth_rate")).abs().mean(),
        growing_wrong=(_OUTCOME < 0).filter(_CALL.eq("growing")).mean(),
        declining_wrong=(_OUTCOME > 0).filter(_CALL.eq("declining")).mean(),
        rises_caught=_CALL.is_in(_UP).filter(unit.days * _OUTCOME > CLEAR_CHANGE).mean(),
        falls_caught=_CALL.is_in(_DOWN).filter(unit.days * _OUTCOME < -CLEAR_CHANGE).mean(),
        coverage_95=_OUTCOME.is_between("growth_lower", "growth_upper").mean(),
        estimated=pl.col("estimated").mean(),
        rows=pl.len(),
    )


def turns(rows: pl.DataFrame, unit: Period = Period.WEEK) -> pl.DataFrame:
    """For each method, how soon it calls the new direction after a clear rise has given way to a clear fall, or back.

    A turn is dated where the outcome changes sign for good. It is missed if the sign changes again before any call.
    """
    series = ("method", "area")
    spells = (
        rows.sort("date", maintain_order=True)
        .with_columns(rising=_OUTCOME > 0)
        .with_columns(spell=pl.col("rising").rle_id().over(series))
        .group_by(*series, "spell", maintain_order=True)
        .agg(
            pl.col("rising").first(),
            clear=(unit.days * _OUTCOME.abs() > CLEAR_CHANGE).any(),
            days=(
                pl.col("date").filter(pl.when("rising").then(_CALL.is_in(_UP)).otherwise(_CALL.is_in(_DOWN))).min()
                - pl.col("date").min()
            ).dt.total_days(),
        )
    )
    turned = spells.filter("clear").filter(pl.col("rising") != pl.col("rising").shift().over(series))
    return turned.group_by("method").agg(
        turns_called=pl.col("days").is_not_null().mean(), days_after_turn=pl.col("days").mean(), turns=pl.len()
    )


def trend_scores(panel: Panel, rows: pl.DataFrame) -> Tables:
    unit, sized = panel.period.unit, with_size(rows, panel).drop_nulls("size")
    by_call = rows.group_by("method", _CALL.cast(pl.Enum(list(TRENDS)))).agg(
        mean_p_growing=pl.col("p_growing").mean(), grew=(_OUTCOME > 0).mean(), rows=pl.len()
    )
    return {
        "summary": summarise(rows, unit=unit).join(turns(rows, unit), on="method", how="left", maintain_order="left"),
        "daily": summarise(rows, ["date", "method"], unit).sort("date", maintain_order=True),
        "by_size": summarise(sized, ["method", "size"], unit).sort("size", maintain_order=True),
        "calibration": by_call.sort("method", "trend"),
    }
