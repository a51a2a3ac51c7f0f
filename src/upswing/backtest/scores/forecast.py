"""The tables of a forecast backtest."""

from collections.abc import Iterable, Mapping

import numpy as np
import polars as pl

from upswing.backtest.scores.quantiles import observed, summarise, unit_scores, with_baseline, with_names
from upswing.backtest.scores.sizes import with_size
from upswing.backtest.store import Tables
from upswing.data.panel import PLACE, Panel
from upswing.data.periods import period_values
from upswing.questions.forecast.request import ForecastRequest
from upswing.questions.nowcast.completion import Correction, completed
from upswing.settings import Settings
from upswing.support.errors import UpswingError

BASELINE = "baseline"
WORST = 10
SETTLED = 0.95  # a date with less of its final value in is no truth to score against


def scored_rows(rows: pl.DataFrame, panel: Panel, counts: np.ndarray) -> pl.DataFrame:
    return observed(
        rows.join(panel.areas.filter(kind=PLACE), on="area", how="semi", maintain_order="left"), panel, counts
    )


def _score_model(
    batches: Iterable[pl.DataFrame], panel: Panel, counts: np.ndarray
) -> tuple[pl.DataFrame, pl.DataFrame]:
    """Its scores by forecast, and how often the truth lay below each level."""
    units, tallies = [], []
    for stored in batches:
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
    return with_names(errors, panel)


def _worst(by_area: pl.DataFrame, column: str) -> pl.DataFrame:
    ordered = by_area.drop_nulls(column).sort("model", column, "area", descending=[False, True, False])
    return ordered.group_by("model", maintain_order=True).head(WORST)


def settled_values(panel: Panel, request: ForecastRequest) -> np.ndarray:
    """What forecasts are scored against: the last release, without the dates that it has only part of."""
    known_share = completed(panel, Settings(), Correction()).known_share
    return np.where(known_share.mean(axis=0) >= SETTLED, period_values(panel, request.target, request.per), np.nan)


def forecast_scores(
    forecasts: Mapping[str, Iterable[pl.DataFrame]], panel: Panel, request: ForecastRequest, names: list[str]
) -> Tables:
    """`forecasts` has the rows of `names` and of the baseline, in batches."""
    counts = settled_values(panel, request)
    scored = {name: _score_model(batches, panel, counts) for name, batches in forecasts.items()}
    if scored[BASELINE][0].is_empty():
        raise UpswingError(
            "Nothing is reported, or only in part, for the periods that these forecasts aim at. Choose other dates."
        )
    named = {name: pl.lit(name).alias("model") for name in names}
    units = with_size(
        pl.concat(with_baseline(scored[name][0], scored[BASELINE][0]).with_columns(named[name]) for name in names),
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
