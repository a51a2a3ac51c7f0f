"""Scores of a backtest's nowcasts, against the values that came."""

import numpy as np
import polars as pl

from upswing.backtest.kinds.nowcast_runs import NOWCASTS, UNCORRECTED
from upswing.backtest.scores.quantiles import INTERVALS, UNIT, observed, unit_scores
from upswing.backtest.store import Store, Tables
from upswing.data.panel import Panel
from upswing.data.quality.triangle import pooled_areas
from upswing.questions.nowcast.request import NowcastRequest
from upswing.questions.nowcast.table import period_values
from upswing.reading.matching import area_labels
from upswing.support.errors import UpswingError


def _summarise(units: pl.DataFrame, *by: str) -> pl.DataFrame:
    """Means over nowcasts. `bias` is the medians' sum over that of the final values, less 1."""

    def ratio(above: str, below: str) -> pl.Expr:
        return pl.when(pl.col(below).sum() > 0).then(pl.col(above).sum() / pl.col(below).sum())

    return units.group_by("model", *by, maintain_order=True).agg(
        pl.col("wis").mean(),
        ratio("wis", "uncorrected_wis").alias("relative_wis"),
        (pl.col("truth") - pl.col("median")).abs().mean().alias("mae"),
        (ratio("median", "truth") - 1).alias("bias"),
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
    store: Store, settled: Panel, request: NowcastRequest, names: list[str], dates: np.ndarray
) -> Tables:
    final, gap = period_values(settled, request.target, request.n_dates)
    final = np.where(gap | ~pooled_areas(settled)[:, np.newaxis], np.nan, final)

    def scored(name: str) -> pl.DataFrame:
        # A few dates at a time, to keep memory small.
        batches = np.array_split(dates, min(len(dates), 1 + len(dates) * len(settled.areas) // 5_000))
        stored = (store.read(NOWCASTS, name, settled.dates[batch]) for batch in batches)
        known = settled.areas["area"].implode()
        return pl.concat(
            unit_scores(observed(rows.filter(pl.col("area").is_in(known)), settled, final))
            for rows in stored
            if rows is not None
        )

    each = {name: scored(name) for name in {*names, UNCORRECTED}}
    if each[UNCORRECTED].is_empty():
        raise UpswingError("No value is reported for the dates that these nowcasts aim at. Choose other dates.")
    units = pl.concat(each[name].with_columns(model=pl.lit(name)) for name in names).join(
        each[UNCORRECTED].select(*UNIT, uncorrected_wis="wis"), on=UNIT, maintain_order="left"
    )
    labels = settled.areas.select("area", name=area_labels(settled.areas))
    by_area = _summarise(units, "area").join(labels, on="area", maintain_order="left")
    return {
        "summary": _summarise(units),
        "daily": _summarise(units.rename({"as_of": "date"}), "date"),
        "by_horizon": _summarise(units, "horizon"),
        "by_area": by_area.select("model", "area", "name", pl.exclude("model", "area", "name")),
        "newest": _newest(units),
    }
