"""The tables of a growth backtest. Every method is scored on the same rows."""

import numpy as np
import polars as pl

from upswing.backtest.scores.sizes import SIZE_NAMES, size_fifths
from upswing.backtest.store import Tables
from upswing.data.panel import Panel
from upswing.data.quality.incidence import incidence
from upswing.settings import HORIZON_DAYS, Settings
from upswing.stats.direction import TRENDS
from upswing.support.errors import UpswingError

_MEDIANS = (pl.col("mae", "rmse", "mape").median(), pl.len().alias("days"))
TOP_FEATURES = 20


def _by_day(dates: np.ndarray, error: np.ndarray, log_ahead: np.ndarray) -> pl.DataFrame:
    """From errors [areas, dates] that are NaN off the scored rows."""
    areas = np.count_nonzero(~np.isnan(error), axis=0)
    size = np.abs(np.nan_to_num(error))
    relative = np.divide(size, log_ahead, out=np.zeros(size.shape), where=log_ahead > 0)
    means = [values.sum(axis=0) / np.maximum(areas, 1) for values in (size, size * size, relative)]
    table = pl.DataFrame({"date": dates, "mae": means[0], "rmse": np.sqrt(means[1]), "mape": means[2], "areas": areas})
    return table.filter(pl.col("areas") > 0)


def _calibration(grids: dict[str, np.ndarray], rate: np.ndarray, rows: np.ndarray) -> dict[str, float | int | None]:
    covered = ((grids["growth_lower"] <= rate + 1e-12) & (rate - 1e-12 <= grids["growth_upper"]))[rows]
    grew = rate[rows & (grids["p_growing"] > TRENDS["growing"])] > 0
    return {
        "rows": len(covered),
        "coverage": float(covered.mean()) if len(covered) else None,
        "called_growing": len(grew),
        "did_grow": float(grew.mean()) if len(grew) else None,
    }


def growth_scores(
    panel: Panel, settings: Settings, grids: dict[str, dict[str, np.ndarray]], dates: np.ndarray
) -> Tables:
    """`grids` has each method's columns as [areas, dates]."""
    level = incidence(panel, settings)
    realised, log_ahead = level.realised()[:, dates], level.log()[:, dates + level.horizon]
    scored = panel.is_place[:, np.newaxis] & ~np.isnan(realised)
    for own in grids.values():
        scored &= ~np.isnan(own["growth_rate"])
    if not scored.any():
        raise UpswingError(
            f"No area has an incidence of {level.floor:g} or more on those dates and a week later, so nothing can be "
            "scored. Choose other dates, or a lower --min-incidence."
        )
    fifths = size_fifths(panel)
    groups = {label: fifths == number for number, label in enumerate(SIZE_NAMES) if scored[fifths == number].any()}
    daily, by_size, calibration = [], [], []
    for name, own in grids.items():
        error = np.where(scored, realised - HORIZON_DAYS * own["growth_rate"], np.nan)
        daily.append(_by_day(panel.dates[dates], error, log_ahead).insert_column(1, pl.lit(name).alias("method")))
        for label, areas in groups.items():
            days = _by_day(panel.dates[dates], error[areas], log_ahead[areas])
            by_size.append(days.select(pl.lit(name).alias("method"), pl.lit(label).alias("size"), *_MEDIANS))
        if "growth_lower" in own:
            for label, areas in ({"all": panel.is_place} | groups).items():
                rows = scored & areas[:, np.newaxis]
                calibration.append({"method": name, "size": label} | _calibration(own, realised / HORIZON_DAYS, rows))
    tables = {
        "summary": pl.concat(daily).group_by("method", maintain_order=True).agg(*_MEDIANS),
        "daily": pl.concat(daily),
    }
    tables |= {"by_size": pl.concat(by_size)} if by_size else {}
    tables |= {"calibration": pl.DataFrame(calibration)} if calibration else {}
    return tables


def forest_diagnostics(importance: pl.DataFrame, shape: pl.DataFrame, trees: pl.DataFrame) -> Tables:
    if importance.is_empty() or trees.is_empty():
        return {}
    share = pl.col("importance") / pl.col("importance").sum().over("method")
    importance = (
        importance.group_by("method", "feature")
        .agg(pl.col("importance").sum())
        .with_columns(share.fill_nan(0).round(6))
    )
    top = importance.sort("method", "importance", "feature", descending=[False, True, False])
    return {
        "importance": top.group_by("method", maintain_order=True).head(TOP_FEATURES),
        "forest_shape": shape,
        "error_by_trees": trees.group_by("method", "trees").agg(pl.col("mae").median()).sort("method", "trees"),
    }
