"""`backtest forecast` and `backtest sensitivity`, which replay the same models."""

from collections.abc import Sequence
from pathlib import Path
from typing import Unpack

import polars as pl

from upswing.backtest import pages as backtest_pages
from upswing.backtest.folders import Folder, in_each_folder, publish
from upswing.backtest.kinds.forecast_runs import complete_forecasts, forecast_scores
from upswing.backtest.kinds.sensitivity import plan_trials, sensitivity_scores
from upswing.backtest.loop import backtest_dates
from upswing.backtest.store import Store, input_hash
from upswing.data.dates import DateLike
from upswing.data.panel import COUNT, Panel, require_panel
from upswing.data.periods import measure_of
from upswing.papers.growth.registry import name_list
from upswing.questions.forecast.registry import find_model
from upswing.questions.forecast.request import Tiers, make_request
from upswing.questions.forecast.teachers import LearnFrom, read_teachers
from upswing.questions.nowcast.correction import Correction
from upswing.settings import Options, Settings
from upswing.support.errors import UpswingError

_WARM_UP_DAYS = 28


def _models(models: str | Sequence[str]) -> list[str]:
    names = name_list(models, "--model")
    for name in names:
        find_model(name)
    return names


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
    """Forecast as of every `every`-th date (by default one a week), and score against the values that came.

    With versions, each forecast sees the first release that had its date, and starts from that release's `nowcast`.
    """
    settings, names, panel = Settings(**options), _models(models), require_panel(panel).as_of(None)
    teachers = read_teachers(learn_from)
    request = make_request(panel, names, target, per, horizon, quantiles, tiers, loss, Correction(nowcast), teachers)
    stride = panel.steps(7) if every is None else every
    dates = backtest_dates(panel, start, end, stride, panel.steps(_WARM_UP_DAYS), panel.steps(request.per.step))
    more = {"no_nowcast": not nowcast, "learn_from": [input_hash(teacher)[:12] for teacher in teachers]}
    store = Store(Path(out), "forecast", panel, settings, **request.as_options(), **more)
    complete_forecasts(store, panel, request, settings, names, dates, scheduler)
    return publish(
        out, backtest_pages.forecast_page(panel), panel, forecast_scores(store, panel, request, names, dates)
    )


@in_each_folder
def backtest_sensitivity(
    panel: Panel,
    models: str | Sequence[str] = "forest",
    *,
    out: Folder,
    start: DateLike | None = None,
    perturb: str | Sequence[str] | None = None,
    days: Sequence[float] = (2, 5),
    noise: Sequence[float] = (0, 0.05, 0.1, 0.15, 0.2, 0.25, 0.3),
    repeats: int = 1,
    target: str | None = None,
    per: str | None = None,
    horizon: int | None = None,
    quantiles: Sequence[float] | None = None,
    tiers: Tiers | None = None,
    loss: str = "mse",
    scheduler: str | None = None,
    **options: Unpack[Options],
) -> dict[str, pl.DataFrame]:
    """Forecast as of `start` with noise in the last `days` of `perturb`, and fit a line of loss on `noise`.

    By default the target itself is perturbed, as of the latest date whose whole horizon can be scored.
    """
    settings, names, panel = Settings(**options), _models(models), require_panel(panel).as_of(None)
    request = make_request(panel, names, target, per, horizon, quantiles, tiers, loss)
    if measure_of(panel, request.target) != COUNT:
        raise UpswingError(f"The noise is put in running totals, which {panel.measure}s lack. Use `backtest forecast`.")
    series = name_list(perturb or request.target, "--perturb")
    for name in series:
        panel.counts(name)
    trials, period = plan_trials(names, series, days, noise, repeats), panel.steps(request.per.step)
    latest = len(panel.dates) - 1 - request.horizon * period
    if start is None and latest < 0:
        raise UpswingError(f"The data are shorter than the horizon ({panel.summary()}). Choose a shorter --horizon.")
    date = int(backtest_dates(panel, start, None, 1, latest, period)[0])
    store = Store(Path(out), "sensitivity", panel, settings, **request.as_options())
    return publish(
        out,
        backtest_pages.SENSITIVITY,
        panel,
        sensitivity_scores(store, panel, request, settings, trials, date, scheduler),
    )
