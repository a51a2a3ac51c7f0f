"""How trends are judged: against the next 14 days over the last 14, as they were finally reported."""

from collections.abc import Sequence

import numpy as np
import polars as pl

from upswing.backtest.scores.sizes import with_size
from upswing.backtest.store import Tables
from upswing.data.panel import Panel
from upswing.data.periods import unit_values
from upswing.stats.direction import NOT_CHANGING, TRENDS, trend_word

CLEAR_CHANGE = 0.1  # per week: a rise or a fall
_ODD_FACTOR = 2
_UP, _DOWN = ("growing", "likely growing"), ("declining", "likely declining")
_OUTCOME, _WORD = pl.col("outcome"), pl.col("trend")


def outcomes(panel: Panel, dates: np.ndarray, least: float) -> pl.DataFrame:
    """`date, area, outcome` per day, for the places with `least` in the last two weeks and no odd week among the four.

    A week is odd if it is missing, not above 0, or over twice or under half the geometric mean of those beside it.
    """
    week = panel.steps(7)
    padded = np.pad(unit_values(panel), ((0, 0), (3 * week, 3 * week)), constant_values=np.nan)
    weeks = np.array([padded[:, dates + (3 + ahead) * week] for ahead in range(-2, 4)])
    with np.errstate(invalid="ignore", divide="ignore"):
        against_sides = weeks[1:-1] / np.sqrt(weeks[:-2] * weeks[2:])
        last, coming = weeks[1] + weeks[2], weeks[3] + weeks[4]
        growth = np.log(coming / last) / 14
    odd = ~(weeks[1:-1] > 0) | (against_sides > _ODD_FACTOR) | (against_sides < 1 / _ODD_FACTOR)
    area, date = np.nonzero(~odd.any(axis=0) & (last >= least) & panel.is_place[:, np.newaxis])
    return pl.DataFrame(
        {"date": panel.dates[dates[date]], "area": panel.areas["area"].gather(area), "outcome": growth[area, date]}
    )


def scored_rows(estimates: pl.DataFrame, truth: pl.DataFrame, methods: Sequence[str]) -> pl.DataFrame:
    """Every method on every row of `truth`. No estimate counts as no change.

    A method that gives no chance of growth is taken to call any clear change.
    """
    rows = pl.DataFrame({"method": methods}).join(truth, how="cross", maintain_order="left_right")
    rows = rows.join(estimates, on=["method", "date", "area"], how="left", maintain_order="left")
    weekly = 7 * pl.col("growth_rate")
    by_size = pl.when(weekly > CLEAR_CHANGE).then(pl.lit(_UP[0])).when(weekly < -CLEAR_CHANGE).then(pl.lit(_DOWN[0]))
    return rows.with_columns(
        pl.col("growth_rate").fill_null(0),
        estimated=pl.col("growth_rate").is_not_null(),
        trend=pl.coalesce(trend_word(pl.col("p_growing")), by_size, pl.lit(NOT_CHANGING)),
    )


def summarise(rows: pl.DataFrame, by: Sequence[str] = ("method",)) -> pl.DataFrame:
    return rows.group_by(by, maintain_order=True).agg(
        error=7 * (_OUTCOME - pl.col("growth_rate")).abs().mean(),
        growing_wrong=(_OUTCOME < 0).filter(_WORD.eq("growing")).mean(),
        declining_wrong=(_OUTCOME > 0).filter(_WORD.eq("declining")).mean(),
        rises_caught=_WORD.is_in(_UP).filter(7 * _OUTCOME > CLEAR_CHANGE).mean(),
        falls_caught=_WORD.is_in(_DOWN).filter(7 * _OUTCOME < -CLEAR_CHANGE).mean(),
        coverage_95=_OUTCOME.is_between("growth_lower", "growth_upper").mean(),
        estimated=pl.col("estimated").mean(),
        rows=pl.len(),
    )


def turns(rows: pl.DataFrame) -> pl.DataFrame:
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
            clear=(7 * _OUTCOME.abs() > CLEAR_CHANGE).any(),
            days=(
                pl.col("date").filter(pl.when("rising").then(_WORD.is_in(_UP)).otherwise(_WORD.is_in(_DOWN))).min()
                - pl.col("date").min()
            ).dt.total_days(),
        )
    )
    turned = spells.filter("clear").filter(pl.col("rising") != pl.col("rising").shift().over(series))
    return turned.group_by("method").agg(
        turns_called=pl.col("days").is_not_null().mean(), days_after_turn=pl.col("days").mean(), turns=pl.len()
    )


def trend_scores(panel: Panel, rows: pl.DataFrame) -> Tables:
    sized = with_size(rows, panel).drop_nulls("size")
    by_word = rows.group_by("method", _WORD.cast(pl.Enum(list(TRENDS)))).agg(
        mean_p_growing=pl.col("p_growing").mean(), grew=(_OUTCOME > 0).mean(), rows=pl.len()
    )
    return {
        "summary": summarise(rows).join(turns(rows), on="method", how="left", maintain_order="left"),
        "daily": summarise(rows, ["date", "method"]).sort("date", maintain_order=True),
        "by_size": summarise(sized, ["method", "size"]).sort("size", maintain_order=True),
        "calibration": by_word.sort("method", "trend"),
    }
