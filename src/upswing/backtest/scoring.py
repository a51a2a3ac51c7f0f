"""`score`: anyone's forecast files against the values that came."""

from collections.abc import Sequence

import numpy as np
import polars as pl

from upswing.backtest.scores.quantiles import UNIT, observed, summarise, unit_scores, with_baseline
from upswing.backtest.scores.sizes import with_size
from upswing.backtest.scores.tournament import pairwise_relative_wis
from upswing.data.calendar import Period
from upswing.data.panel import COUNT, PLACE, SHARE, Panel, require_panel
from upswing.data.periods import measure_of, period_values
from upswing.questions.forecast import baselines
from upswing.questions.forecast.formats import tidy
from upswing.questions.forecast.request import ForecastRequest
from upswing.questions.forecast.series import name_of
from upswing.reading.side.forecast_files import KEY, read_forecasts
from upswing.reading.side.hub_locations import NATION, fips_codes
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


def _on_scale(rows: pl.DataFrame, scale: str, truth: Panel, target: str) -> pl.DataFrame:
    """CDC adds 1 to a count before the log. A share gets a hundredth of a percentage point, its usual precision."""
    if scale == "natural":
        return rows
    offset = truth.whole / 10_000 if measure_of(truth, target) == SHARE else 1
    return rows.with_columns((pl.col("value", "truth").clip(0) + offset).log())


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
        raise UpswingError(
            f"Model {first['model']} has two values for area {first['area']} on {first['target_date']} at level "
            f"{first['quantile']}. Remove one, or give the files of different models different names."
        )
    return rows


def _with_truth(rows: pl.DataFrame, truth: Panel, model: str, target: str, per: Period) -> pl.DataFrame:
    if per not in (truth.period, truth.period.unit):
        cure = (
            "Add --monthly"
            if (per, truth.period) == (Period.MONTH, Period.DAY)
            else f"Give {per.adjective} values as --truth"
        )
        raise UpswingError(f"Model {model} forecasts {per}s, and the truth is {truth.period.adjective}. {cure}.")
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


def _against(units: pl.DataFrame, baseline: str) -> pl.DataFrame:
    models = units["model"].unique().sort().to_list()
    if baseline not in models:
        raise UpswingError(
            f"--baseline is {baseline!r}, and the models that can be scored are {listing(models, 12)}."
            f"{suggestion(baseline, models)}"
        )
    keys = ["target", *UNIT]
    return units.join(units.filter(model=baseline).select(*keys, baseline_wis="wis"), on=keys, how="left")


def score(
    forecasts: Source | Sequence[Source],
    truth: Panel,
    *,
    by: str | None = None,
    target_name: str | None = None,
    date_order: str | None = None,
    baseline: str | None = None,
    scale: str = "natural",
) -> pl.DataFrame:
    """A row per model and target, and also per "horizon", "size", "as_of" or "area" if `by` says so.

    `forecasts` are paths or frames in the tidy, hubverse or older hub format, or a hub's folders. Relative scores are
    against the model that `baseline` names, or else against Upswing's own. `scale` is "natural" or "log".
    """
    if by not in (None, *GROUPINGS):
        raise UpswingError(f"--by is {by!r}. Choose from {', '.join(GROUPINGS)}.")
    if scale not in SCALES:
        raise UpswingError(f"--scale is {scale!r}. Choose natural or log.")
    truth = require_panel(truth)
    sources = forecasts if isinstance(forecasts, list | tuple) else [forecasts]
    rows = _without_repeats(_places_only(read_forecasts(sources, truth, target_name, date_order), truth))
    scored = []
    for (model, target, per), own in rows.group_by("model", "target", "per", maintain_order=True):
        known = _with_truth(own, truth, model, target, Period(per))
        units = unit_scores(_on_scale(known, scale, truth, target))
        if baseline is None:
            ours = _baseline_rows(known, truth, target, Period(per))
            units = with_baseline(units, unit_scores(_on_scale(ours, scale, truth, target)))
        scored.append(units.with_columns(model=pl.lit(model), target=pl.lit(name_of(truth, target))).head(len(units)))
    if not sum(map(len, scored)):
        raise UpswingError(
            f"No forecast is for an area and date that the truth has ({truth.summary()}). Check that the areas are "
            f"the same, that the {truth.period.unit}s end on the same day, and that the truth reaches the "
            "forecasts' dates."
        )
    units = with_size(pl.concat(scored) if baseline is None else _against(pl.concat(scored), baseline), truth)
    groups = ["model", "target", *([by] if by else [])]
    table = summarise(units, groups).join(
        pairwise_relative_wis(units, groups[1:], baseline), on=groups, how="left", nulls_equal=True
    )
    if scale == "log":
        table = table.with_columns(pinball_over_zero=pl.lit(None, pl.Float64))
    return table.sort(groups)
