"""Each detector's share of outbreaks found, and its delay, against its false alarms."""

import numpy as np
import polars as pl

from upswing.backtest.kinds.alarm_runs import OUTBREAKS, QUIET
from upswing.backtest.store import Store, Tables
from upswing.support.errors import warn

_OUTBREAK = ("date", "outbreak")


def _found(evidence: pl.DataFrame, alpha: float) -> pl.DataFrame:
    """A row per outbreak, with the days from its first case to its first alarm, or null."""
    delay = pl.col("days").filter(pl.col("p_value") <= alpha).min()
    facts = pl.col("area", "first_case", "size", "cases").first()
    return evidence.group_by(_OUTBREAK, maintain_order=True).agg(facts, delay_days=delay)


def _rates() -> list[pl.Expr]:
    delay = pl.col("delay_days")
    return [pl.len().cast(pl.Int64).alias("outbreaks"), delay.is_not_null().mean().alias("detected"), delay.mean()]


def _curve(quiet: pl.DataFrame, evidence: pl.DataFrame) -> pl.DataFrame:
    false_alarms = pl.when(pl.col("dates").sum() > 0).then(pl.col("alarms").sum() / pl.col("dates").sum())
    rates = quiet.group_by("alpha").agg(false_alarms=false_alarms).sort("alpha")
    return rates.hstack(pl.concat(_found(evidence, alpha).select(_rates()) for alpha in rates["alpha"]))


def _at_rate(curve: pl.DataFrame, column: str, rate: float) -> float | None:
    """Null where no alpha gives so few false alarms, or so many."""
    points = curve.drop_nulls(["false_alarms", column])
    false_alarms = points["false_alarms"].to_numpy()
    if not len(points) or not false_alarms[0] <= rate <= false_alarms[-1]:
        return None
    return float(np.interp(rate, false_alarms, points[column].to_numpy()))


def _scores(store: Store, name: str, repeats: np.ndarray, alpha: float) -> Tables:
    quiet, evidence = store.read(QUIET, name, repeats), store.read(OUTBREAKS, name, repeats)
    assert quiet is not None and evidence is not None
    unjudged = evidence.group_by(_OUTBREAK).agg(pl.col("p_value").is_null().all())["p_value"]
    if unjudged.sum() > len(unjudged) / 10:
        warn(
            f"{name} could not judge {unjudged.sum():,} of {len(unjudged):,} outbreaks, which count as missed. "
            "Try a later --start."
        )
    curve, found = _curve(quiet, evidence), _found(evidence, alpha)
    matched = {f"matched_{column}": _at_rate(curve, column, alpha) for column in ("alpha", "detected", "delay_days")}
    by_size = found.group_by("size").agg(pl.col("cases").median().alias("median_cases"), *_rates()).sort("size")
    at_match = pl.lit(None, pl.Float64)
    if matched["matched_alpha"] is not None:
        at_match = pl.lit(
            _found(evidence, matched["matched_alpha"]).group_by("size").agg(_rates()).sort("size")["detected"]
        )
    return {
        "summary": curve.filter(alpha=alpha).hstack(pl.DataFrame([matched], dict.fromkeys(matched, pl.Float64))),
        "curves": curve,
        "by_size": by_size.with_columns(matched_detected=at_match),
        "outbreaks": found.select(pl.col("date").rank("dense").alias("repeat"), pl.exclude(_OUTBREAK)),
    }


def alarm_scores(store: Store, names: list[str], repeats: np.ndarray, alpha: float) -> Tables:
    """The `matched` columns are for the alpha at which a method's false alarms really are `alpha`."""
    scores = {name: _scores(store, name, repeats, alpha) for name in names}
    return {
        table: pl.concat(
            own[table].select(pl.lit(name).alias("method"), pl.all()).head(len(own[table]))
            for name, own in scores.items()
        )
        for table in scores[names[0]]
    }
