"""Each detector's share of outbreaks found, and its delay, against its false alarms."""

import numpy as np
import polars as pl

from upswing.backtest.outbreaks import Outbreaks, eligible_areas
from upswing.backtest.store import Tables
from upswing.data.panel import Panel
from upswing.support.errors import warn

_OUTBREAK = ("date", "outbreak")
# Eight for each power of ten down to 1e-6, then a few for the methods whose p-values are far too small.
ALPHAS = np.concatenate([10.0 ** -np.array([100, 50, 30, 20, 15, 12, 10, 8, 7]), 10 ** (np.arange(-48, -3) / 8)])


def outbreak_p_values(outbreaks: Outbreaks, p_values: np.ndarray, panel: Panel) -> pl.DataFrame:
    """A row for each date of each outbreak."""
    lengths = outbreaks.last - outbreaks.first + 1
    number = np.repeat(np.arange(len(lengths)), lengths)
    age = np.arange(len(number)) - (lengths.cumsum() - lengths)[number]
    area, first = outbreaks.area[number], outbreaks.first[number]
    columns = {
        "outbreak": number,
        "area": panel.areas["area"].gather(area),
        "first_case": panel.dates[first],
        "size": outbreaks.size[number].astype(float),
        "cases": outbreaks.cases[number],
        "days": panel.days[first + age] - panel.days[first],
        "p_value": p_values[area, first + age],
    }
    return pl.DataFrame(columns, nan_to_null=True)


def _is_outbreak_free(outbreaks: Outbreaks, panel: Panel) -> np.ndarray:
    """[areas, dates]. In daily data an alarm within six days of the last case is neither true nor false."""
    edges = np.zeros((len(panel.areas), len(panel.dates) + panel.period.per_unit), np.int32)
    np.add.at(edges, (outbreaks.area, outbreaks.first), 1)
    np.add.at(edges, (outbreaks.area, outbreaks.last + panel.period.per_unit), -1)
    return (edges.cumsum(axis=1)[:, : len(panel.dates)] == 0) & eligible_areas(panel)[:, np.newaxis]


def false_alarm_counts(outbreaks: Outbreaks, p_values: np.ndarray, panel: Panel, alpha: float) -> pl.DataFrame:
    """At `alpha` and many other values, on the dates without an outbreak."""
    null = np.sort(p_values[_is_outbreak_free(outbreaks, panel) & ~np.isnan(p_values)])
    alphas = np.unique(np.append(ALPHAS[~np.isclose(ALPHAS, alpha, rtol=1e-9, atol=0)], alpha))
    return pl.DataFrame({"alpha": alphas, "alarms": np.searchsorted(null, alphas, side="right"), "dates": len(null)})


def _found(p_values: pl.DataFrame, alpha: float) -> pl.DataFrame:
    """A row per outbreak, with the days from its first case to its first alarm, or null."""
    delay = pl.col("days").filter(pl.col("p_value") <= alpha).min()
    facts = pl.col("area", "first_case", "size", "cases").first()
    return p_values.group_by(_OUTBREAK, maintain_order=True).agg(facts, delay_days=delay)


def _rates() -> list[pl.Expr]:
    delay = pl.col("delay_days")
    return [pl.len().cast(pl.Int64).alias("outbreaks"), delay.is_not_null().mean().alias("detected"), delay.mean()]


def _curve(counts: pl.DataFrame, p_values: pl.DataFrame) -> pl.DataFrame:
    false_alarms = pl.when(pl.col("dates").sum() > 0).then(pl.col("alarms").sum() / pl.col("dates").sum())
    rates = counts.group_by("alpha").agg(false_alarms=false_alarms).sort("alpha")
    return rates.hstack(pl.concat(_found(p_values, alpha).select(_rates()) for alpha in rates["alpha"]))


def _at_rate(curve: pl.DataFrame, column: str, rate: float) -> float | None:
    """Null where no alpha gives so few false alarms, or so many."""
    points = curve.drop_nulls(["false_alarms", column])
    false_alarms = points["false_alarms"].to_numpy()
    if not len(points) or not false_alarms[0] <= rate <= false_alarms[-1]:
        return None
    return float(np.interp(rate, false_alarms, points[column].to_numpy()))


def alarm_scores(name: str, counts: pl.DataFrame, p_values: pl.DataFrame, alpha: float) -> Tables:
    """Of one method. The `matched` columns are for the alpha at which its false alarms really are `alpha`."""
    unjudged = p_values.group_by(_OUTBREAK).agg(pl.col("p_value").is_null().all())["p_value"]
    if unjudged.sum() > len(unjudged) / 10:
        warn(
            f"{name} could not judge {unjudged.sum():,} of {len(unjudged):,} outbreaks, which count as missed. "
            "Try a later --start."
        )
    curve, found = _curve(counts, p_values), _found(p_values, alpha)
    matched = {f"matched_{column}": _at_rate(curve, column, alpha) for column in ("alpha", "detected", "delay_days")}
    by_size = found.group_by("size").agg(pl.col("cases").median().alias("median_cases"), *_rates()).sort("size")
    at_match = pl.lit(None, pl.Float64)
    if matched["matched_alpha"] is not None:
        at_match = pl.lit(
            _found(p_values, matched["matched_alpha"]).group_by("size").agg(_rates()).sort("size")["detected"]
        )
    return {
        "summary": curve.filter(alpha=alpha).hstack(pl.DataFrame([matched], dict.fromkeys(matched, pl.Float64))),
        "curves": curve,
        "by_size": by_size.with_columns(matched_detected=at_match),
        "outbreaks": found.select(pl.col("date").rank("dense").alias("repeat"), pl.exclude(_OUTBREAK)),
    }
