"""`forecast`, and the look inside the autoregression."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Unpack

import numpy as np
import polars as pl

from upswing.data.dates import DateLike
from upswing.data.gathering import for_period
from upswing.data.panel import Panel, require_panel
from upswing.data.quality.status import target_status, with_flag
from upswing.data.strata import Panels, for_each
from upswing.questions.forecast import formats
from upswing.questions.forecast.auxiliary import LearnFrom, read_auxiliary
from upswing.questions.forecast.hubs.fitting import Series
from upswing.questions.forecast.hubs.submission import Submission
from upswing.questions.forecast.late_reports import last_period
from upswing.questions.forecast.paths import check_samples, forecast_paths
from upswing.questions.forecast.registry import YARDSTICKS, find_model, fit_autoregression
from upswing.questions.forecast.request import COUNTY_LEVELS, ForecastRequest, Tiers, make_request
from upswing.questions.nowcast.completion import Correction, completed
from upswing.questions.nowcast.tail import warn_of_tail
from upswing.reading.matching import Matcher
from upswing.reading.side.hub_tasks import HubSource, read_hub
from upswing.settings import Options, Settings
from upswing.support.errors import UpswingError


def _with_status(rows: pl.DataFrame, panel: Panel, request: ForecastRequest, settings: Settings) -> pl.DataFrame:
    done = completed(panel, settings, request.correction)
    status = target_status(done.panel, request.target, settings)
    for flag, where in done.flags.items():
        status = status.with_columns(flags=with_flag(pl.col("flags"), flag, where))
    return rows.join(panel.areas.select("area").hstack(status), on="area", maintain_order="left")


def _check_output(format: str, hub: HubSource | None, samples: int | None, **given: object) -> None:
    """That the options which shape the table go together."""
    if format not in formats.FORMATS:
        raise UpswingError(f"--format is {format!r}. Choose from {', '.join(formats.FORMATS)}.")
    if hub is not None and format not in ("tidy", "hubverse"):
        raise UpswingError(f"--hub is for the hubverse's format. Leave out --format {format}.")
    is_for_hubs = format in formats.HUB_FORMATS or hub is not None
    if given["target_name"] and not is_for_hubs:
        raise UpswingError("--target-name is for the hub formats. Add --format hubverse or --format covidhub.")
    if given["all_targets"] and hub is None:
        raise UpswingError("--all-targets gives all that a hub asks for. Add --hub with its tasks.json.")
    if samples is not None and is_for_hubs:
        raise UpswingError(
            "A hub's samples come with --hub and --all-targets. Leave out --samples, or use --format tidy."
        )
    if given["quantiles"] is not None and (samples is not None or format == "chap"):
        raise UpswingError("--samples and --format chap give paths in place of quantiles. Leave out --quantiles.")


def _strata(given: Panel | Panels | Sequence[Panel | Panels]) -> list[tuple[str, Panel]]:
    if isinstance(given, list | tuple) and given:
        return [pair for own in given for pair in _strata(own)]
    return list(given.items()) if isinstance(given, Panels) else [("", require_panel(given))]


def _table(
    series: Series, settings: Settings, model: str, format: str, samples: int | None, target_name: str | None
) -> pl.DataFrame:
    panel, request = series.panel, series.request
    if samples is not None or format == "chap":
        samples = formats.CHAP_SAMPLES if samples is None else samples
        check_samples(samples, panel, request, in_columns=format == "chap")
        paths = forecast_paths(panel, request, settings, model, samples).paths
        return (formats.for_chap if format == "chap" else formats.path_rows)(panel, request, paths)
    rows = formats.tidy(panel, request, forecast_paths(panel, request, settings, model, 0).quantiles)
    if format == "tidy":
        return _with_status(rows, panel, request, settings)
    if format == "hubverse" and request.corrects(panel):
        last_week = formats.tidy(panel, request, last_period(panel, request, settings)[:, np.newaxis], 0)
        rows = pl.concat([last_week.filter(pl.col("value").is_not_nan()), rows])
    return formats.for_hub(rows, panel, request.target, format, target_name)


def forecast(
    panel: Panel | Panels | Sequence[Panel | Panels],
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
    all_targets: bool = False,
    **options: Unpack[Options],
) -> pl.DataFrame:
    """Quantiles of the panel's counts, shares or levels, or of its "deaths", per day, week or month, for every area.

    By default: four weeks or three months, at the hubs' 23 levels. `samples` gives so many paths instead, each one
    future for all areas and horizons.

    `hub` is a hubverse tasks.json, whose target, levels, horizons and locations are then used, and with `all_targets`
    its samples, categories and peaks too. It takes a list of panels, one for each target. `target_name` names the
    target in a hub format.

    `learn_from` takes other series, as panels or files. Data with versions start from their `nowcast`; without
    versions, give the mean `delay` in days or the number of `incomplete` dates. `tiers` and `loss` are the
    autoregression's.
    """
    _check_output(format, hub, samples, target_name=target_name, all_targets=all_targets, quantiles=quantiles)
    settings, correction = Settings(**options), Correction(nowcast, delay, incomplete)
    find_model(model)
    auxiliary = read_auxiliary(learn_from)

    def prepared(given: Panel, stratum: str = "") -> Series:
        own = known = for_period(require_panel(given).as_of(as_of), per)
        warn_of_tail(known, correction)
        if format in formats.HUB_FORMATS or hub is not None:
            own = formats.cut_for_hubs(known, per or known.period.unit)
        has_county_levels = format == "covidhub" and (own.areas["place"].str.len_chars() == 5).any()
        levels = COUNTY_LEVELS if quantiles is None and has_county_levels else quantiles
        request = make_request(own, [model], target, per, horizon, levels, tiers, loss, correction, auxiliary)
        if model in YARDSTICKS:
            request = replace(request, correction=Correction(nowcast=False))
        return Series(own, request, known.known_on, stratum)

    if hub is not None:
        submission = Submission(read_hub(hub), model, settings, all_targets, target_name, horizon, quantiles)
        return submission.table([prepared(own, stratum) for stratum, own in _strata(panel)])
    answer = for_each(lambda own: _table(prepared(own), settings, model, format, samples, target_name))
    return answer(panel if isinstance(panel, Panels) else require_panel(panel))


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
