"""`forecast`, and the look inside the autoregression."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Unpack

import numpy as np
import polars as pl

from upswing.data.dates import DateLike
from upswing.data.panel import Panel, require_panel
from upswing.data.quality.status import target_status, with_flag
from upswing.data.strata import for_each
from upswing.questions.forecast import formats
from upswing.questions.forecast.auxiliary import LearnFrom, read_auxiliary
from upswing.questions.forecast.hubs import plan_submission
from upswing.questions.forecast.late_reports import last_period
from upswing.questions.forecast.paths import check_samples, forecast_paths
from upswing.questions.forecast.registry import YARDSTICKS, find_model, fit_autoregression
from upswing.questions.forecast.request import COUNTY_LEVELS, ForecastRequest, Tiers, make_request
from upswing.questions.nowcast.completion import Correction, completed
from upswing.questions.nowcast.delays import sagging_tail
from upswing.reading.matching import Matcher
from upswing.reading.side.hub_tasks import HubSource, read_hub_tasks
from upswing.settings import Options, Settings
from upswing.support.errors import UpswingError, warn


def _with_status(rows: pl.DataFrame, panel: Panel, request: ForecastRequest, settings: Settings) -> pl.DataFrame:
    done = completed(panel, settings, request.correction)
    status = target_status(done.panel, request.target, settings)
    for flag, where in done.flags.items():
        status = status.with_columns(flags=with_flag(pl.col("flags"), flag, where))
    return rows.join(panel.areas.select("area").hstack(status), on="area", maintain_order="left")


def path_rows(panel: Panel, request: ForecastRequest, paths: np.ndarray) -> pl.DataFrame:
    rows = formats.tidy(panel, replace(request, levels=tuple(range(1, paths.shape[2] + 1))), paths)
    return rows.rename({"quantile": "sample"})


def _check_format(format: str, target_name: str | None, hub: HubSource | None) -> None:
    if format not in formats.FORMATS:
        raise UpswingError(f"--format is {format!r}. Choose from {', '.join(formats.FORMATS)}.")
    if hub is not None and format == "covidhub":
        raise UpswingError("--hub is for the hubverse's format. Leave out --format covidhub.")
    if target_name and format == "tidy" and hub is None:
        raise UpswingError("--target-name is for the hub formats. Add --format hubverse or --format covidhub.")


@for_each
def forecast(
    panel: Panel,
    target: str | None = None,
    *,
    model: str = "forest",
    per: str | None = None,
    horizon: int | None = None,
    quantiles: Sequence[float] | None = None,
    as_of: DateLike | None = None,
    format: str = "tidy",
    target_name: str | None = None,
    tiers: Tiers | None = None,
    loss: str = "mse",
    learn_from: LearnFrom = None,
    hub: HubSource | None = None,
    nowcast: bool = True,
    delay: float | None = None,
    incomplete: int | None = None,
    samples: int | None = None,
    **options: Unpack[Options],
) -> pl.DataFrame:
    """Quantiles of the panel's counts, shares or levels, or of its "deaths", per day, week or month, for every area.

    By default: four weeks or three months, at the hubs' 23 levels. `samples` gives so many paths instead, each one
    future for all areas and horizons.

    `learn_from` takes other series, as panels or files. `hub` is a
    hubverse tasks.json, whose target, levels, horizons and locations are then used; `target_name` names the target
    in a hub format. Data with versions start from their `nowcast`; without versions, give the mean `delay` in days
    or the number of `incomplete` dates. `tiers` and `loss` are the autoregression's.
    """
    _check_format(format, target_name, hub)
    if samples is not None and (format != "tidy" or hub is not None or quantiles is not None):
        raise UpswingError("--samples gives paths in place of quantiles. Leave out --quantiles, --format and --hub.")
    settings, correction = Settings(**options), Correction(nowcast, delay, incomplete)
    find_model(model)
    panel = require_panel(panel).as_of(as_of)
    if nowcast and not correction.is_stated and (sagging := sagging_tail(panel)):
        warn(sagging)
    known_on = panel.known_on
    if format != "tidy" or hub is not None:
        panel = formats.cut_for_hubs(panel, per or panel.period.unit)
    if format == "covidhub" and quantiles is None and (panel.areas["place"].str.len_chars() == 5).any():
        quantiles = COUNTY_LEVELS
    auxiliary = read_auxiliary(learn_from)
    request = make_request(panel, [model], target, per, horizon, quantiles, tiers, loss, correction, auxiliary)
    submission = None
    if hub is not None:
        submission = plan_submission(read_hub_tasks(hub), panel, known_on, request.target, target_name, quantiles)
        request = replace(request, horizon=horizon or submission.weeks_ahead, levels=tuple(submission.levels))
    if model in YARDSTICKS:
        request = replace(request, correction=Correction(nowcast=False))
    if samples is not None:
        check_samples(samples, panel, request)
        return path_rows(panel, request, forecast_paths(panel, request, settings, model, samples).paths)
    rows = formats.tidy(panel, request, forecast_paths(panel, request, settings, model, 0).quantiles)
    is_hubverse = format == "hubverse" or submission is not None
    if (is_hubverse and request.corrects(panel)) or (submission and submission.needs_last_week):
        last_week = formats.tidy(panel, request, last_period(panel, request, settings)[:, np.newaxis], 0)
        rows = pl.concat([last_week.filter(pl.col("value").is_not_nan()), rows])
    if submission:
        return submission.table(rows)
    if format == "tidy":
        return _with_status(rows, panel, request, settings)
    return formats.for_hub(rows, panel, request.target, format, target_name)


def inspect_autoregression(
    panel: Panel,
    area: str | None = None,
    *,
    target: str | None = None,
    as_of: DateLike | None = None,
    tiers: Tiers | None = None,
    loss: str = "mse",
    **options: Unpack[Options],
) -> pl.DataFrame:
    """What the autoregression chose for each tier; or, for one `area`, the coefficients of its models."""
    panel = require_panel(panel).as_of(as_of)
    row = None if area is None else Matcher(panel.areas).require_area(area)
    request = make_request(panel, ["autoregression"], target, "week", 1, None, tiers, loss)
    fitted = fit_autoregression(panel, request, Settings(**options))
    return fitted.choices() if row is None else fitted.coefficients(row)
