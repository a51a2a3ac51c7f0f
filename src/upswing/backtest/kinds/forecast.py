"""`backtest forecast`: each model's quantiles against the values that came."""

from collections.abc import Sequence
from functools import partial
from typing import Unpack

import polars as pl

from upswing.backtest import charts
from upswing.backtest.folders import in_each_folder, publish
from upswing.backtest.in_sample import in_sample_caveat
from upswing.backtest.loop import Backtest, Origin, every_nth, scorable_dates
from upswing.backtest.pages import Page, Sections
from upswing.backtest.scores.forecast import BASELINE, forecast_scores
from upswing.backtest.store import Folder, Tables
from upswing.data.calendar import Period
from upswing.data.dates import DateLike
from upswing.data.gathering import for_period
from upswing.data.panel import Panel, require_panel
from upswing.geography.boundaries import us_map
from upswing.papers.growth.registry import name_list
from upswing.questions.forecast.auxiliary import LearnFrom, read_auxiliary
from upswing.questions.forecast.formats import tidy
from upswing.questions.forecast.registry import find_model
from upswing.questions.forecast.request import ForecastRequest, Tiers, make_request
from upswing.questions.nowcast.correction import Correction
from upswing.settings import Options, Settings

LOSSES = {"pinball": "Pinball loss", "rmse": "RMSE"}
_WARM_UP_UNITS = 4


def model_names(models: str | Sequence[str]) -> list[str]:
    names = name_list(models, "--model")
    for name in names:
        find_model(name)
    return names


def _forecast(request: ForecastRequest, origin: Origin, name: str) -> pl.DataFrame:
    known = origin.known()
    return tidy(known, request, find_model(name)(known, request, origin.settings))


def _sections(per: Period, panel: Panel, tables: Tables) -> Sections:
    yield "All forecasts", tables["summary"]
    if tables["daily"]["date"].n_unique() > 1:
        yield "WIS by forecast date", charts.lines(tables["daily"], "date", "wis", "model", "", "WIS")
    yield "Calibration", charts.calibration(tables["calibration"])
    models = tables["summary"]["model"]  # In this order, each has one colour on the whole page.
    daily = tables["by_target_date"].sort(pl.col("model").cast(pl.Enum(models)))
    for loss, title in LOSSES.items():
        zeros = daily.select(
            pl.lit("all zeros").alias("model"), "target_date", pl.col(f"zero_{loss}").alias(loss)
        ).unique("target_date")
        both = pl.concat([daily.select(zeros.columns), zeros])
        yield f"{title}, beside a forecast of all zeros", charts.lines(both, "target_date", loss, "model", "", title)
    yield f"By horizon, in {per}s", tables["by_horizon"]
    yield "By size of area", tables["by_size"]
    yield "Largest absolute errors", tables["largest_absolute_errors"]
    yield "Largest percentage errors", tables["largest_percent_errors"]
    if shapes := us_map(panel.areas):
        for model in models:
            yield f"Mean residual of the median: {model}", charts.residual_map(tables["by_area"], model, shapes)


def _page(panel: Panel, per: Period, caveat: str) -> Page:
    if panel.versions is None:
        seen = "The data have no versions, so each forecast saw revised values, which forecasters at the time did not."
    else:
        seen = "Each forecast saw only the release of its day, and is scored on the dates that have since settled."
    lead = f"WIS is the weighted interval score: lower is better. Relative WIS is against Upswing's baseline. {seen}"
    return Page("Forecast backtest", f"{lead} {caveat}".strip(), partial(_sections, per))


@in_each_folder
def backtest_forecast(
    panel: Panel,
    models: str | Sequence[str] = ("forest", "baseline"),
    *,
    out: Folder,
    start: DateLike | None = None,
    end: DateLike | None = None,
    every: int | None = None,
    target: str | None = None,
    per: str | None = None,
    horizon: int | None = None,
    quantiles: Sequence[float] | None = None,
    tiers: Tiers | None = None,
    loss: str = "mse",
    scheduler: str | None = None,
    learn_from: LearnFrom = None,
    nowcast: bool = True,
    **options: Unpack[Options],
) -> dict[str, pl.DataFrame]:
    """Forecast as of every `every`-th date (by default one a week, or a month), and score against the values that came.

    With versions, each forecast sees the first release that had its date, and starts from that release's `nowcast`.
    """
    settings, names = Settings(**options), model_names(models)
    panel = for_period(require_panel(panel).as_of(None), per)
    auxiliary = read_auxiliary(learn_from)
    request = make_request(panel, names, target, per, horizon, quantiles, tiers, loss, Correction(nowcast), auxiliary)
    first, ahead = _WARM_UP_UNITS * panel.period.per_unit, panel.steps(request.per.days)
    dates = every_nth(panel, scorable_dates(panel, start, end, first, ahead), every)
    more = {"no_nowcast": not nowcast, "learn_from": auxiliary}
    backtest = Backtest("forecast", "forecasts", panel, settings, out, scheduler, **request.as_options(), **more)
    backtest.slide(partial(_forecast, request), [*names, BASELINE], dates)
    forecasts = {name: backtest.batches(name, dates) for name in [*names, BASELINE]}
    uses_network = request.per is not Period.DAY and {"forest", "network"} & set(names)
    caveat = in_sample_caveat(panel, dates) if uses_network else ""
    return publish(out, _page(panel, request.per, caveat), panel, forecast_scores(forecasts, panel, request, names))
