"""`score`: anyone's forecast files against the counts that came."""

from collections.abc import Sequence

import polars as pl

from upswing.data.panel import Panel, require_panel
from upswing.evaluate.quantile_scores import UNIT, observed, summarise, unit_scores, with_baseline, with_size
from upswing.forecasting.baselines import baseline
from upswing.forecasting.formats import tidy
from upswing.forecasting.request import Request
from upswing.inputs.matching import Matcher
from upswing.inputs.side.forecast_files import KEY, read_forecasts
from upswing.inputs.tables.loading import Source
from upswing.quality.periods import period_counts
from upswing.settings import Settings
from upswing.support.errors import UpswingError, plural, warn

GROUPINGS = ("horizon", "size", "as_of", "area")
_LONGEST_HORIZON = 400


def _baseline_rows(rows: pl.DataFrame, truth: Panel, target: str, days: int) -> pl.DataFrame:
    """The same rows with `baseline`'s values, made from what the truth held on each as-of date."""
    made = [rows.clear()]
    for (as_of,), own in rows.group_by("as_of"):
        if as_of >= truth.dates[0].item():
            request = Request(
                target,
                days,
                min(int(own["horizon"].to_numpy().max()), _LONGEST_HORIZON),
                tuple(own["quantile"].unique().sort()),
            )
            known = truth.as_of(as_of)
            values = tidy(known, request, baseline(known, request, Settings())).select(*UNIT, "quantile", "value")
            made.append(own.drop("value").join(values, on=[*UNIT, "quantile"]).select(rows.columns))
    return pl.concat(made)


def score(
    forecasts: Source | Sequence[Source],
    truth: Panel,
    *,
    by: str | None = None,
    target_name: str | None = None,
    date_order: str | None = None,
) -> pl.DataFrame:
    """A row per model and target, and also per "horizon", "size", "as_of" or "area" if `by` says so.

    `forecasts` are paths or frames in the tidy, hubverse or older hub format.
    """
    if by not in (None, *GROUPINGS):
        raise UpswingError(f"--by is {by!r}. Choose from {', '.join(GROUPINGS)}.")
    matcher = Matcher(require_panel(truth).areas)
    sources = forecasts if isinstance(forecasts, list | tuple) else [forecasts]
    rows = pl.concat(
        read_forecasts(source, matcher, truth.areas["area"], target_name, date_order) for source in sources
    ).unique(maintain_order=True)
    if len(clashes := rows.filter(pl.struct(KEY).is_duplicated())):
        first = clashes.row(0, named=True)
        raise UpswingError(
            f"Model {first['model']} has two values for area {first['area']} on {first['target_date']} at level "
            f"{first['quantile']}. Remove one, or give the files of different models different names."
        )
    scored = []
    for (model, target, days), own in rows.group_by("model", "target", "days", maintain_order=True):
        if days < truth.step:
            raise UpswingError(f"Model {model} forecasts days, and the truth is weekly. Give daily counts as --truth.")
        known = observed(own, truth, period_counts(truth, target, days))
        if missing := own.select(UNIT).n_unique() - known.select(UNIT).n_unique():
            warn(f"Left out {plural(missing, 'forecast')} of {model} whose count is not reported, or is negative.")
        units = with_baseline(unit_scores(known), unit_scores(_baseline_rows(known, truth, target, days)))
        scored.append(units.with_columns(model=pl.lit(model), target=pl.lit(target)).head(len(units)))
    if not sum(map(len, scored)):
        raise UpswingError(
            f"No forecast is for an area and date that the truth has ({truth.summary()}). Check that the areas are "
            "the same, that the weeks end on the same day, and that the truth reaches the forecasts' dates."
        )
    groups = ["model", "target", *([by] if by else [])]
    return summarise(with_size(pl.concat(scored), truth), groups).sort(groups)
