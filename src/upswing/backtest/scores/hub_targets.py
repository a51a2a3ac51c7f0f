"""Scores of a hub's other outputs: samples, categories of rate change, and a season's peak."""

from collections.abc import Callable, Sequence
from functools import cache
from pathlib import Path

import numpy as np
import polars as pl

from upswing.backtest.scores.quantiles import INTERVALS, UNIT, observed, on_scale, ratio_of_sums, unit_scores
from upswing.data.calendar import Period
from upswing.data.panel import Panel
from upswing.data.periods import period_values
from upswing.questions.forecast.peaks import season_peaks
from upswing.questions.forecast.series import name_of
from upswing.reading.side import rate_change
from upswing.reading.side.hub_locations import hub_populations
from upswing.reading.side.target_names import Kind
from upswing.support.errors import UpswingError, plural, warn

_COVERAGES = [f"coverage_{width}" for width in INTERVALS]
_MEANS = ["pinball", "wis", "dispersion", "overprediction", "underprediction", "rps", "energy_score", "total_crps"]
_RATIOS = ["relative_score", "relative_wis", "pairwise_relative_wis", "pinball_over_zero"]
SCORES = pl.Schema({**dict.fromkeys([*_MEANS, *_RATIOS, "rmse", *_COVERAGES], pl.Float64), "forecasts": pl.UInt32})
_SUM_TOLERANCE = 0.02  # Some round their probabilities to two places.
_UNFINISHED = "since the truth does not cover the season"
_LEFT_OUT = {
    Kind.VALUE: "paths with a period that is not reported",
    Kind.RATE_CHANGE: "the rate change, for want of a report or a population",
    Kind.PEAK_WEEK: f"the peak week, {_UNFINISHED}",
    Kind.PEAK_SIZE: f"the peak size, {_UNFINISHED}, or no forecast of the peak week lists its weeks",
}


def ranked_probability_score(probabilities: np.ndarray, outcomes: np.ndarray) -> np.ndarray:
    """Of [forecasts, ordered categories]. It is not divided by their number, as in scoringutils."""
    return (np.cumsum(probabilities - outcomes, axis=1) ** 2).sum(axis=1)


def energy_score(samples: np.ndarray, outcome: np.ndarray) -> float:
    """Of [samples, dimensions]. In one dimension it is the continuous ranked probability score."""
    from scipy.spatial.distance import pdist

    return float(np.linalg.norm(samples - outcome, axis=1).mean() - pdist(samples).sum() / len(samples) ** 2)


def _probabilities(rows: pl.DataFrame, categories: Sequence[str]) -> tuple[pl.DataFrame, np.ndarray]:
    """The forecasts, and [forecasts, categories]. A category without a row has no chance."""
    units = rows.group_by(UNIT, maintain_order=True).agg(
        pl.col("value").filter(pl.col("id") == category).sum().alias(category) for category in categories
    )
    chances = units.select(categories).to_numpy()
    if (wrong := (np.abs(chances.sum(axis=1) - 1) > _SUM_TOLERANCE) | (chances < 0).any(axis=1)).any():
        row = int(wrong.argmax())
        raise UpswingError(
            f"Model {rows['model'][0]}'s probabilities of the {rows['kind'][0]} for area {units['area'][row]} as of "
            f"{units['as_of'][row]} sum to {chances[row].sum():.3g}, or one is negative. Correct them."
        )
    return units.select(UNIT), chances


def _area_rows(rows: pl.DataFrame, truth: Panel) -> np.ndarray:
    return rows["area"].cast(pl.Enum(truth.areas["area"])).to_physical().to_numpy()


def _rate_changes(rows: pl.DataFrame, truth: Panel, values: np.ndarray, populations: np.ndarray) -> pl.DataFrame:
    """Horizons count from 1 here, and the week of `as_of` is the one that the change is from."""
    start = observed(rows.with_columns(end="target_date", target_date="as_of"), truth, values)
    known = observed(start.with_columns(start="truth", target_date="end"), truth, values)
    known = known.filter(pl.col("horizon") <= len(rate_change.HORIZONS))
    if known.is_empty():
        return known
    units, chances = _probabilities(known, rate_change.CATEGORIES)
    first = known.unique(UNIT, keep="first", maintain_order=True)
    came = rate_change.categories(
        (first["truth"] - first["start"]).to_numpy(),
        populations[_area_rows(first, truth)],
        first["horizon"].to_numpy() - 1,
        rows["as_of"][0],
    )
    outcomes = came[:, np.newaxis] == np.arange(chances.shape[1])
    return units.with_columns(rps=ranked_probability_score(chances, outcomes)).filter(~np.isnan(came))


def _peaks(rows: pl.DataFrame, truth: Panel, values: np.ndarray, weeks: list[str], scale: str) -> pl.DataFrame:
    """Nothing is scored before the truth has the season's last week."""
    days = np.array(weeks, "datetime64[D]").astype(np.int64)
    if not weeks or not np.isin(days, truth.days).all():
        return rows.clear()
    peaks = season_peaks(values[:, truth.calendar.holding(days)], np.empty((len(values), 0, 1)))
    rows = rows.with_columns(truth=peaks.sizes[_area_rows(rows, truth), 0]).filter(pl.col("truth").is_not_nan())
    if rows.is_empty():
        return rows
    if rows["kind"][0] == Kind.PEAK_SIZE:
        return unit_scores(on_scale(rows, scale, truth, rows["target"][0]))
    units, chances = _probabilities(rows, weeks)
    return units.with_columns(rps=ranked_probability_score(chances, peaks.probabilities[_area_rows(units, truth)]))


def _path_scores(paths: pl.DataFrame, scaled: Callable[[pl.DataFrame], pl.DataFrame]) -> dict[str, object]:
    """Of one area's samples, sorted by sample and horizon."""
    shape = (paths["id"].n_unique(), paths["horizon"].n_unique())
    if len(paths) != shape[0] * shape[1]:
        raise UpswingError(
            f"Model {paths['model'][0]}'s samples for area {paths['area'][0]} as of {paths['as_of'][0]} do not each "
            "have every horizon, so they are no paths. Score them with --by horizon."
        )
    values, came = (paths[name].to_numpy().reshape(shape) for name in ("value", "truth"))
    totals = pl.DataFrame({"value": values.sum(axis=1), "truth": came.sum(axis=1)})
    each, sums = (scaled(own).select("value", "truth").to_numpy() for own in (paths, totals))
    ends = np.quantile(totals["value"], [[0.5 - width / 200, 0.5 + width / 200] for width in INTERVALS])
    return {
        "energy_score": energy_score(each[:, 0].reshape(shape), each[: shape[1], 1]),
        "total_crps": energy_score(sums[:, :1], sums[0, 1:]),
        **{name: bool(low <= came[0].sum() <= high) for name, (low, high) in zip(_COVERAGES, ends, strict=True)},
    }


def _samples(rows: pl.DataFrame, truth: Panel, values: np.ndarray, scale: str, by_horizon: bool) -> pl.DataFrame:
    """A path is scored whole, and only once all of its periods are reported."""
    keys, target = UNIT if by_horizon else UNIT[:2], rows["target"][0]
    known = observed(rows.with_columns(n_rows=pl.len().over(keys)), truth, values)
    whole = known.filter(pl.len().over(keys) == pl.col("n_rows")).sort("id", "horizon")
    scores = [
        dict(zip(keys, key, strict=True)) | _path_scores(own, lambda part: on_scale(part, scale, truth, target))
        for key, own in whole.group_by(keys, maintain_order=True)
    ]
    return pl.concat([rows.select(UNIT).clear(), pl.DataFrame(scores)], how="diagonal_relaxed")


def target_scores(rows: pl.DataFrame, truth: Panel, scale: str, hub: Path | None, by: str | None) -> list[pl.DataFrame]:
    """For each kind of target, a row per forecast. A season's weeks are those that any model gave for its peak."""
    values_of = cache(lambda target, per: period_values(truth, target, Period(per)))
    populations = cache(lambda: hub_populations(truth, hub))
    seasons = dict(rows.filter(kind=Kind.PEAK_WEEK.value).group_by("as_of").agg(pl.col("id").unique().sort()).rows())
    scored: dict[str, list[pl.DataFrame]] = {}
    left_out: dict[Kind, int] = {}
    parts = rows.group_by("model", "target", "per", "kind", "output_type", "as_of", maintain_order=True)
    for (model, target, per, kind, output_type, as_of), own in parts:
        values, keys = values_of(target, per), UNIT
        if kind == Kind.VALUE:
            units, keys = _samples(own, truth, values, scale, by == "horizon"), UNIT if by == "horizon" else UNIT[:2]
        elif kind == Kind.RATE_CHANGE:
            units = _rate_changes(own, truth, values, populations())
        else:
            units = _peaks(own, truth, values, seasons.get(as_of, []), scale)
        left_out[Kind(kind)] = left_out.get(kind, 0) + own.select(keys).n_unique() - len(units)
        if len(units):
            name = name_of(truth, target) if kind == Kind.VALUE else kind + " of deaths" * (target == "deaths")
            labels = {"model": model, "target": name, "output_type": output_type}
            scored.setdefault(kind, []).append(units.with_columns(**{key: pl.lit(own) for key, own in labels.items()}))
    for kind, number in left_out.items():
        if number:
            warn(f"Left out {plural(number, 'forecast')} of {_LEFT_OUT[kind]}.")
    return [pl.concat(own) for own in scored.values()]


def summarise_others(units: pl.DataFrame, groups: list[str], baseline: str | None) -> pl.DataFrame:
    """Means over forecasts, and the ratio of the main score's sum to the baseline's."""
    main, keys = next(name for name in ("wis", "rps", "energy_score") if name in units.columns), ["target", *UNIT]
    theirs = units.filter(pl.col("model").eq_missing(baseline)).select(*keys, baseline=main)
    return (
        units.join(theirs, on=keys, how="left", nulls_equal=True)
        .group_by(groups)
        .agg(
            pl.col([name for name in (*_MEANS, *_COVERAGES) if name in units.columns]).mean(),
            relative_score=ratio_of_sums(main, "baseline"),
            forecasts=pl.len(),
        )
    )
