"""Scores of quantile forecasts: pinball loss, the weighted interval score and its parts, and coverage."""

import numpy as np
import polars as pl

from upswing.data.panel import SHARE, Panel
from upswing.data.periods import measure_of
from upswing.reading.matching import area_labels

UNIT = ["area", "as_of", "horizon", "target_date"]
INTERVALS = (50, 80, 95)


def observed(rows: pl.DataFrame, panel: Panel, counts: np.ndarray) -> pl.DataFrame:
    """Tidy rows with their `truth` from `counts` [areas, dates]. Unreported and negative counts are left out."""
    area = rows["area"].cast(pl.Enum(panel.areas["area"])).to_physical().to_numpy()
    days = rows["target_date"].to_physical().to_numpy()
    date = panel.calendar.holding(days)
    inside = (panel.calendar.ends(date) == days) & (date >= 0) & (date < len(panel.dates))
    truth = np.where(inside, counts[area, date * inside], np.nan)
    return rows.with_columns(truth=truth).filter(truth >= 0)


def on_scale(rows: pl.DataFrame, scale: str, truth: Panel, target: str) -> pl.DataFrame:
    """CDC adds 1 to a count before the log. A share gets a hundredth of a percentage point, its usual precision."""
    if scale == "natural":
        return rows
    offset = truth.whole / 10_000 if measure_of(truth, target) == SHARE else 1
    return rows.with_columns((pl.col("value", "truth").clip(0) + offset).log())


def _pinball(outcome: pl.Expr) -> pl.Expr:
    error = outcome - pl.col("value")
    return (pl.col("quantile") - (error < 0).cast(pl.Float64)) * error


def _at(level: float) -> pl.Expr:
    return pl.when((pl.col("quantile") - level).abs() < 1e-9).then("value").max()


def unit_scores(rows: pl.DataFrame) -> pl.DataFrame:
    """A row for each forecast, from its quantiles with their `truth`.

    WIS is twice the mean pinball loss. Its dispersion is the score that it would have had if the median had come
    true; the rest is over- or underprediction.
    """
    truth, median, wis = pl.col("truth"), pl.col("median"), 2 * pl.col("pinball")
    ends = {
        f"{side}_{width}": _at(0.5 + sign * width / 200)
        for width in INTERVALS
        for side, sign in (("lower", -1), ("upper", 1))
    }
    units = (
        rows.lazy()
        .with_columns(median=_at(0.5).over(UNIT))
        .group_by(UNIT, maintain_order=True)
        .agg(
            truth.first(),
            median.first(),
            pinball=_pinball(truth).mean(),
            zero_pinball=(pl.col("quantile") * truth).mean(),
            dispersion=2 * _pinball(median).mean(),
            **ends,
        )
    )
    miss = wis - pl.col("dispersion")
    return (
        units.with_columns(
            *(truth.is_between(f"lower_{width}", f"upper_{width}").alias(f"coverage_{width}") for width in INTERVALS),
            wis=wis,
            overprediction=miss * (truth < median),
            underprediction=miss * (truth > median),
        )
        .drop(ends)
        .collect()
    )


def with_baseline(units: pl.DataFrame, baseline: pl.DataFrame) -> pl.DataFrame:
    return units.join(baseline.select(*UNIT, baseline_wis="wis"), on=UNIT, how="left", maintain_order="left")


def with_names(by_area: pl.DataFrame, panel: Panel) -> pl.DataFrame:
    named = by_area.join(panel.areas.select("area", name=area_labels(panel.areas)), on="area", maintain_order="left")
    return named.select("model", "area", "name", pl.exclude("model", "area", "name"))


def ratio_of_sums(above: str, below: str) -> pl.Expr:
    """Over the rows that have both."""
    total = pl.col(below).sum()
    return pl.when(total > 0).then(pl.col(above).filter(pl.col(below).is_not_null()).sum() / total)


def summarise(units: pl.DataFrame, by: list[str]) -> pl.DataFrame:
    """Means over forecasts. The relative scores are ratios of sums."""
    return units.group_by(by, maintain_order=True).agg(
        pl.col("pinball", "wis", "dispersion", "overprediction", "underprediction").mean(),
        ratio_of_sums("wis", "baseline_wis").alias("relative_wis"),
        ratio_of_sums("pinball", "zero_pinball").alias("pinball_over_zero"),
        ((pl.col("truth") - pl.col("median")) ** 2).mean().sqrt().alias("rmse"),
        pl.col([f"coverage_{width}" for width in INTERVALS]).mean(),
        pl.len().alias("forecasts"),
    )
