"""`score`: anyone's forecast files against the values that came."""

import os
from collections.abc import Sequence
from pathlib import Path

import numpy as np
import polars as pl

from upswing.backtest.scores.hub_targets import SCORES, summarise_others, target_scores
from upswing.backtest.scores.quantiles import UNIT, observed, on_scale, summarise, unit_scores, with_baseline
from upswing.backtest.scores.sizes import with_size
from upswing.backtest.scores.tournament import pairwise_relative_wis
from upswing.data.calendar import Period
from upswing.data.panel import COUNT, PLACE, SHARE, Panel, require_panel
from upswing.data.periods import measure_of, period_values
from upswing.questions.forecast import baselines
from upswing.questions.forecast.formats import tidy
from upswing.questions.forecast.request import ForecastRequest
from upswing.questions.forecast.series import name_of
from upswing.reading.side.forecast_files import KEY, Asked, read_forecasts
from upswing.reading.side.hub_locations import NATION, fips_codes
from upswing.reading.side.hub_tasks import QUANTILE, hub_folder
from upswing.reading.side.target_names import Kind
from upswing.reading.tables.loading import Source
from upswing.settings import Settings
from upswing.support.errors import UpswingError, listing, plural, suggestion, warn

GROUPINGS = ("horizon", "size", "as_of", "area")
SCALES = ("natural", "log")
_LONGEST_HORIZON = 400
_OTHER_UNITS = 20  # forecasts that are this many times the truth all told, or as far below it, may be in other units


def _baseline_rows(rows: pl.DataFrame, truth: Panel, target: str, per: Period) -> pl.DataFrame:
    """The same rows with our `baseline`'s values, made from what the truth held when each as-of date came in."""
    made = [rows.clear()]
    for (as_of,), own in rows.group_by("as_of"):
        if as_of >= truth.dates[0].item():
            horizon = min(int(own["horizon"].to_numpy().max()), _LONGEST_HORIZON)
            request, date = (
                ForecastRequest(target, per, horizon, tuple(own["quantile"].unique().sort())),
                truth.index_of(as_of),
            )
            known = truth.when_latest(date) if truth.was_latest[date] else truth.until(date)
            values = tidy(known, request, baselines.baseline(known, request, Settings()))
            keys = [*UNIT, "quantile"]
            made.append(own.drop("value").join(values.select(*keys, "value"), on=keys).select(rows.columns))
    return pl.concat(made)


def _places_only(rows: pl.DataFrame, truth: Panel) -> pl.DataFrame:
    """A total would count its places twice. Where only totals are forecast, the nation alone is left out."""
    is_place = rows["area"].is_in(truth.areas.filter(kind=PLACE)["area"].implode())
    if not is_place.any():
        is_place = ~rows["area"].is_in([area for area, code in fips_codes(truth).items() if code == NATION])
    if is_place.all() or not is_place.any():
        return rows
    warn(f"Left out the totals and unassigned areas: {listing(rows['area'].filter(~is_place).unique().sort())}.")
    return rows.filter(is_place)


def _without_repeats(rows: pl.DataFrame) -> pl.DataFrame:
    rows = rows.unique(maintain_order=True)
    if len(clashes := rows.filter(pl.struct(KEY).is_duplicated())):
        first = clashes.row(0, named=True)
        when = f"on {first['target_date']}" if first["target_date"] else f"of the {first['kind']}"
        which = f"for {first['id']}" if first["quantile"] is None else f"at level {first['quantile']}"
        raise UpswingError(
            f"Model {first['model']} has two values for area {first['area']} {when} {which}. Remove one, or give the "
            "files of different models different names."
        )
    return rows


def _check_periods(rows: pl.DataFrame, truth: Panel) -> None:
    for model, name in rows.select("model", "per").unique(maintain_order=True).rows():
        if (per := Period(name)) not in (truth.period, truth.period.unit):
            is_gathered = (per, truth.period) == (Period.MONTH, Period.DAY)
            cure = "Add --monthly" if is_gathered else f"Give {per.adjective} values as --truth"
            raise UpswingError(f"Model {model} forecasts {per}s, and the truth is {truth.period.adjective}. {cure}.")


def _with_truth(rows: pl.DataFrame, truth: Panel, model: str, target: str, per: Period) -> pl.DataFrame:
    known = observed(rows, truth, period_values(truth, target, per))
    if missing := rows.select(UNIT).n_unique() - known.select(UNIT).n_unique():
        warn(f"Left out {plural(missing, 'forecast')} of {model} whose outcome is not reported, or is negative.")
    values, came = known["value"].to_numpy(), known["truth"].to_numpy()
    if values.sum() > 0 and came.sum() > 0 and abs(np.log(values.sum() / came.sum())) > np.log(_OTHER_UNITS):
        sizes = f"Model {model} averages {values.mean():.3g} and the truth {came.mean():.3g}"
        if measure_of(truth, target) == SHARE and values.mean() > truth.whole:
            raise UpswingError(f"{sizes}, so it forecasts counts, not these shares. Give the truth that was forecast.")
        if measure_of(truth, target) != COUNT or (values % 1 > 0).any():
            warn(f"{sizes}. Check that they are in the same units.")
    return known


def _check_baseline(baseline: str | None, scored: Sequence[pl.DataFrame]) -> None:
    models = sorted({model for units in scored for model in units["model"].unique()})
    if baseline not in (None, *models):
        raise UpswingError(
            f"--baseline is {baseline!r}, and the models that can be scored are {listing(models, 12)}."
            f"{suggestion(str(baseline), models)}"
        )


def _quantile_scores(rows: pl.DataFrame, truth: Panel, scale: str, with_own_baseline: bool) -> list[pl.DataFrame]:
    scored = []
    for (model, target, per), own in rows.group_by("model", "target", "per", maintain_order=True):
        known = _with_truth(own, truth, model, target, Period(per))
        units = unit_scores(on_scale(known, scale, truth, target))
        if with_own_baseline:
            ours = _baseline_rows(known, truth, target, Period(per))
            units = with_baseline(units, unit_scores(on_scale(ours, scale, truth, target)))
        if len(units):
            scored.append(units.with_columns(model=pl.lit(model), target=pl.lit(name_of(truth, target))))
    return scored


def _summary(units: pl.DataFrame, groups: list[str], baseline: str | None) -> pl.DataFrame:
    if baseline is not None:
        keys = ["target", *UNIT]
        units = units.join(units.filter(model=baseline).select(*keys, baseline_wis="wis"), on=keys, how="left")
    skills = pairwise_relative_wis(units, groups[1:], baseline)
    return summarise(units, groups).join(skills, on=groups, how="left", nulls_equal=True)


def _hub_of(sources: Sequence[Source]) -> Path | None:
    return next(filter(None, (hub_folder(own) for own in sources if isinstance(own, str | os.PathLike))), None)


def score(
    forecasts: Source | Sequence[Source],
    truth: Panel,
    *,
    by: str | None = None,
    target_name: str | None = None,
    date_order: str | None = None,
    baseline: str | None = None,
    scale: str = "natural",
    all_targets: bool = False,
) -> pl.DataFrame:
    """A row per model and target, and also per "horizon", "size", "as_of" or "area" if `by` says so.

    `forecasts` are paths or frames in the tidy, hubverse or older hub format, or a hub's folders. Relative scores are
    against the model that `baseline` names, or else against Upswing's own. `scale` is "natural" or "log". With
    `all_targets`, samples, rate changes and peaks are scored too, in a row per `output_type`.
    """
    if by not in (None, *GROUPINGS):
        raise UpswingError(f"--by is {by!r}. Choose from {', '.join(GROUPINGS)}.")
    if scale not in SCALES:
        raise UpswingError(f"--scale is {scale!r}. Choose natural or log.")
    truth = require_panel(truth)
    sources = forecasts if isinstance(forecasts, list | tuple) else [forecasts]
    rows = read_forecasts(sources, truth, Asked(target_name, date_order, all_targets))
    rows = _without_repeats(_places_only(rows, truth))
    _check_periods(rows, truth)
    is_usual = (pl.col("kind") == Kind.VALUE) & (pl.col("output_type") == QUANTILE)
    usual = _quantile_scores(rows.filter(is_usual), truth, scale, baseline is None)
    others = target_scores(rows.filter(~is_usual), truth, scale, _hub_of([*sources, *(truth.plan.sources or ())]), by)
    if not usual and not others:
        raise UpswingError(
            f"No forecast is for an area and date that the truth has ({truth.summary()}). Check that the areas are "
            f"the same, that the {truth.period.unit}s end on the same day, and that the truth reaches the "
            "forecasts' dates."
        )
    _check_baseline(baseline, [*usual, *others])
    groups = ["model", "target", *([by] if by else [])]
    tables = [_summary(with_size(pl.concat(usual), truth), groups, baseline)] if usual else []
    if all_targets:
        tables = [own.with_columns(output_type=pl.lit(QUANTILE), relative_score="relative_wis") for own in tables]
        groups.insert(2, "output_type")
        tables += [summarise_others(with_size(units, truth), groups, baseline) for units in others]
        tables = [pl.concat([*tables, pl.DataFrame(schema=SCORES)], how="diagonal").select(*groups, *SCORES)]
    table = tables[0].with_columns(pinball_over_zero=pl.lit(None, pl.Float64)) if scale == "log" else tables[0]
    return table.sort(groups)
