"""Scores of a backtest's nowcasts, against the values that came."""

from collections.abc import Iterable, Mapping

import numpy as np
import polars as pl

from upswing.backtest.scores.quantiles import (
    INTERVALS,
    observed,
    ratio_of_sums,
    unit_scores,
    with_baseline,
    with_names,
)
from upswing.backtest.store import Tables
from upswing.data.panel import Panel
from upswing.data.quality.triangle import pooled_areas
from upswing.questions.nowcast.request import NowcastRequest
from upswing.questions.nowcast.table import reported_values
from upswing.support.errors import UpswingError

UNCORRECTED = "uncorrected"


def _summarise(units: pl.DataFrame, *by: str) -> pl.DataFrame:
    """Means over nowcasts. `bias` is the medians' sum over that of the final values, less 1."""
    return units.group_by("model", *by, maintain_order=True).agg(
        pl.col("wis").mean(),
        ratio_of_sums("wis", "baseline_wis").alias("relative_wis"),
        (pl.col("truth") - pl.col("median")).abs().mean().alias("mae"),
        (ratio_of_sums("median", "truth") - 1).alias("bias"),
        pl.col([f"coverage_{width}" for width in INTERVALS]).mean(),
        pl.len().alias("nowcasts"),
    )


def _newest(rows: pl.DataFrame) -> pl.DataFrame:
    """All areas' newest date, as it was first reported, as it was nowcast, and as it ended up."""
    return (
        rows.filter(horizon=0)
        .group_by("model", "target_date", maintain_order=True)
        .agg(pl.col("median", "truth").mean())
    )


def nowcast_scores(
    nowcasts: Mapping[str, Iterable[pl.DataFrame]], settled: Panel, request: NowcastRequest, names: list[str]
) -> Tables:
    """`nowcasts` has the rows of `names` and the uncorrected values, in batches."""
    final, gap = reported_values(settled, request)
    final = np.where(gap | ~pooled_areas(settled)[:, np.newaxis], np.nan, final)
    known = pl.col("area").is_in(settled.areas["area"].implode())
    each = {
        name: pl.concat(unit_scores(observed(rows.filter(known), settled, final)) for rows in batches)
        for name, batches in nowcasts.items()
    }
    if each[UNCORRECTED].is_empty():
        raise UpswingError("No value is reported for the dates that these nowcasts aim at. Choose other dates.")
    units = with_baseline(pl.concat(each[name].with_columns(model=pl.lit(name)) for name in names), each[UNCORRECTED])
    return {
        "summary": _summarise(units),
        "daily": _summarise(units.rename({"as_of": "date"}), "date"),
        "by_horizon": _summarise(units, "horizon"),
        "by_area": with_names(_summarise(units, "area"), settled),
        "newest": _newest(units),
    }
