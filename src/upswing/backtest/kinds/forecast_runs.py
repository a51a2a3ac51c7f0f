"""Makes, stores and scores the forecasts of a backtest."""

from functools import partial

import numpy as np
import polars as pl

from upswing.backtest.loop import Task, pending, run
from upswing.backtest.scores.quantiles import observed, summarise, unit_scores, with_baseline, with_size
from upswing.backtest.store import Store, Tables
from upswing.data.panel import PLACE, Panel
from upswing.data.periods import period_values
from upswing.questions.forecast.formats import tidy
from upswing.questions.forecast.registry import find_model
from upswing.questions.forecast.request import Request
from upswing.questions.nowcast.completion import Correction, completed
from upswing.reading.matching import area_labels
from upswing.settings import Settings
from upswing.support.errors import UpswingError

FORECASTS = "forecasts"
WORST = 10
SETTLED = 0.95  # a date with less of its final value in is no truth to score against


def _forecast_one_date(request: Request, settings: Settings, panel: Panel, task: Task) -> Tables:
    known = panel.when_latest(task.date)
    return {FORECASTS: tidy(known, request, find_model(task.name)(known, request, settings)).with_columns(date="as_of")}


def complete_forecasts(
    store: Store,
    panel: Panel,
    request: Request,
    settings: Settings,
    names: list[str],
    dates: np.ndarray,
    scheduler: str | None,
) -> None:
    """`baseline` is always made, since relative WIS needs it."""
    tasks = [
        Task(name, int(date)) for name in {*names, "baseline"} for date in pending(store, panel, FORECASTS, name, dates)
    ]
    run(store, panel, partial(_forecast_one_date, request, settings), tasks, scheduler)


def scored_rows(rows: pl.DataFrame, panel: Panel, counts: np.ndarray) -> pl.DataFrame:
    return observed(
        rows.join(panel.areas.filter(kind=PLACE), on="area", how="semi", maintain_order="left"), panel, counts
    )


def _score_model(
    store: Store, panel: Panel, counts: np.ndarray, name: str, dates: np.ndarray
) -> tuple[pl.DataFrame, pl.DataFrame]:
    """Its scores by forecast, and how often the truth lay below each level. Date by date, to keep memory small."""
    units, tallies = [], []
    for date in dates:
        stored = store.read(FORECASTS, name, panel.dates[[date]])
        assert stored is not None
        rows = scored_rows(stored, panel, counts)
        units.append(unit_scores(rows))
        excess = pl.col("truth") - pl.col("value")
        tallies.append(
            rows.group_by("quantile").agg(pl.len(), below=(excess < 0).sum(), at_or_below=(excess <= 0).sum())
        )
    calibration = (
        pl.concat(tallies).group_by("quantile").agg(pl.col("below", "at_or_below").sum() / pl.col("len").sum())
    )
    # Counts often equal their quantile, which is then calibrated if its level lies between the two shares.
    calibration = calibration.with_columns(observed=pl.col("quantile").clip("below", "at_or_below"))
    return pl.concat(units), calibration.sort("quantile")


def _by_area(units: pl.DataFrame, panel: Panel) -> pl.DataFrame:
    residual = pl.col("truth") - pl.col("median")
    errors = units.group_by("model", "area", maintain_order=True).agg(
        residual=residual.mean(),
        absolute_error=residual.abs().mean(),
        percent_error=pl.when(pl.col("truth").sum() > 0).then(100 * residual.abs().sum() / pl.col("truth").sum()),
    )
    names = panel.areas.select("area", name=area_labels(panel.areas))
    return errors.join(names, on="area", maintain_order="left").select(
        "model", "area", "name", pl.exclude("model", "area", "name")
    )


def _worst(by_area: pl.DataFrame, column: str) -> pl.DataFrame:
    ordered = by_area.drop_nulls(column).sort("model", column, "area", descending=[False, True, False])
    return ordered.group_by("model", maintain_order=True).head(WORST)


def settled_values(panel: Panel, request: Request) -> np.ndarray:
    """What forecasts are scored against: the last release, without the dates that it has only part of."""
    known_share = completed(panel, Settings(), Correction()).known_share
    return np.where(known_share.mean(axis=0) >= SETTLED, period_values(panel, request.target, request.per), np.nan)


def forecast_scores(store: Store, panel: Panel, request: Request, names: list[str], dates: np.ndarray) -> Tables:
    counts = settled_values(panel, request)
    scored = {name: _score_model(store, panel, counts, name, dates) for name in {*names, "baseline"}}
    if scored["baseline"][0].is_empty():
        raise UpswingError(
            "Nothing is reported, or only in part, for the periods that these forecasts aim at. Choose other dates."
        )
    named = {name: pl.lit(name).alias("model") for name in names}
    units = with_size(
        pl.concat(with_baseline(scored[name][0], scored["baseline"][0]).with_columns(named[name]) for name in names),
        panel,
    )
    by_area = _by_area(units, panel)
    zero = units.group_by("model", "target_date").agg(
        pl.col("zero_pinball").mean(), zero_rmse=(pl.col("truth") ** 2).mean().sqrt()
    )
    return {
        "summary": summarise(units, ["model"]),
        "daily": summarise(units.rename({"as_of": "date"}), ["date", "model"]),
        "by_horizon": summarise(units, ["model", "horizon"]).sort("model", "horizon"),
        "by_size": summarise(units.drop_nulls("size"), ["model", "size"]).sort("model", "size"),
        "by_target_date": summarise(units, ["model", "target_date"])
        .select("model", "target_date", "pinball", "rmse")
        .join(zero, on=["model", "target_date"])
        .sort("model", "target_date"),
        "calibration": pl.concat(scored[name][1].select(named[name], pl.all()) for name in names),
        "by_area": by_area,
        "largest_absolute_errors": _worst(by_area, "absolute_error"),
        "largest_percent_errors": _worst(by_area, "percent_error"),
    }
