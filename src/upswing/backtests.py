"""The four backtests. Each resumes in its folder, writes its tables and a page there, and returns the tables."""

import os
from collections.abc import Sequence
from pathlib import Path
from typing import Unpack

import numpy as np
import polars as pl

from upswing.data.panel import DateLike, Panel, require_panel
from upswing.estimating.registry import find_method, name_list
from upswing.evaluate.forecast_runs import complete_forecasts, forecast_scores
from upswing.evaluate.growth_runs import GrowthRuns
from upswing.evaluate.growth_scores import growth_scores
from upswing.evaluate.replay import LARGEST, Replay
from upswing.evaluate.runner import backtest_dates
from upswing.evaluate.sensitivity import plan_trials, sensitivity_scores
from upswing.evaluate.store import Store, Tables
from upswing.forecasting.registry import find_model
from upswing.forecasting.request import Tiers, make_request
from upswing.inputs.matching import Matcher
from upswing.inputs.reading import area_attributes
from upswing.inputs.side.investigations import read_investigations
from upswing.inputs.tables.loading import Source
from upswing.settings import HORIZON_DAYS, Options, Settings
from upswing.site import backtest_pages
from upswing.support.errors import UpswingError
from upswing.support.files import replacing

Folder = str | os.PathLike[str]
_WARM_UP_DAYS = 28


def _publish(out: Folder, page: backtest_pages.Page, panel: Panel, tables: Tables) -> Tables:
    for name, table in tables.items():
        with replacing(Path(out) / f"{name}.csv") as partial:
            table.write_csv(partial)
    backtest_pages.write_page(Path(out), page, panel, tables)
    return tables


def _growth_dates(
    panel: Panel, settings: Settings, start: DateLike | None, end: DateLike | None, every: int
) -> np.ndarray:
    settled = panel.steps(settings.window) + panel.steps(settings.smoothing)
    return backtest_dates(panel, start, end, every, settled, panel.steps(HORIZON_DAYS))


def _models(models: str | Sequence[str]) -> list[str]:
    names = name_list(models, "--model")
    for name in names:
        find_model(name)
    return names


def backtest_growth(
    panel: Panel,
    methods: str | Sequence[str] = ("outlook", "steady"),
    *,
    out: Folder,
    start: DateLike | None = None,
    end: DateLike | None = None,
    every: int = 1,
    scheduler: str | None = None,
    **options: Unpack[Options],
) -> dict[str, pl.DataFrame]:
    """Estimate as of every `every`-th date from `start` to `end`, and score against the week that followed."""
    settings, names, panel = Settings(**options), name_list(methods, "--method"), require_panel(panel).as_of(None)
    for name in names:
        find_method(name)
    dates = _growth_dates(panel, settings, start, end, every)
    runs = GrowthRuns(Store(Path(out), "growth", panel, settings), panel, settings)
    runs.complete(names, dates, scheduler)
    return _publish(out, backtest_pages.GROWTH, panel, growth_scores(runs, names, dates))


def backtest_forecast(
    panel: Panel,
    models: str | Sequence[str] = ("forest", "baseline"),
    *,
    out: Folder,
    start: DateLike | None = None,
    end: DateLike | None = None,
    every: int | None = None,
    target: str | None = None,
    per: str = "week",
    horizon: int | None = None,
    quantiles: Sequence[float] | None = None,
    tiers: Tiers | None = None,
    loss: str = "mse",
    scheduler: str | None = None,
    **options: Unpack[Options],
) -> dict[str, pl.DataFrame]:
    """Forecast as of every `every`-th date (by default one a week), and score against the counts that came."""
    settings, names, panel = Settings(**options), _models(models), require_panel(panel).as_of(None)
    request = make_request(panel, names, target, per, horizon, quantiles, tiers, loss)
    stride = panel.steps(7) if every is None else every
    dates = backtest_dates(panel, start, end, stride, panel.steps(_WARM_UP_DAYS), panel.steps(request.days))
    store = Store(Path(out), "forecast", panel, settings, **request.as_options())
    complete_forecasts(store, panel, request, settings, names, dates, scheduler)
    return _publish(out, backtest_pages.FORECAST, panel, forecast_scores(store, panel, request, names, dates))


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
    per: str = "week",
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
    series = name_list(perturb or request.target, "--perturb")
    for name in series:
        panel.counts(name)
    trials, period = plan_trials(names, series, days, noise, repeats), panel.steps(request.days)
    latest = len(panel.dates) - 1 - request.horizon * period
    if start is None and latest < 0:
        raise UpswingError(f"The data are shorter than the horizon ({panel.summary()}). Choose a shorter --horizon.")
    date = int(backtest_dates(panel, start, None, 1, latest, period)[0])
    store = Store(Path(out), "sensitivity", panel, settings, **request.as_options())
    return _publish(
        out,
        backtest_pages.SENSITIVITY,
        panel,
        sensitivity_scores(store, panel, request, settings, trials, date, scheduler),
    )


def backtest_ranking(
    panel: Panel,
    investigations: Source,
    methods: str | Sequence[str] = ("outlook", LARGEST),
    *,
    out: Folder,
    within: str | None = None,
    start: DateLike | None = None,
    end: DateLike | None = None,
    thresholds: Sequence[float] = (10, 30),
    attributes: Source | None = None,
    date_order: str | None = None,
    scheduler: str | None = None,
    **options: Unpack[Options],
) -> dict[str, pl.DataFrame]:
    """Compare an agency's picks with each method's, on the days when it opened an investigation.

    The method "largest" picks by incidence alone. `attributes` is a table by area, for t-tests between the picks.
    """
    settings, names, panel = Settings(**options), name_list(methods, "--method"), require_panel(panel).as_of(None)
    for name in set(names) - {LARGEST}:
        find_method(name)
    parent = None if within is None else Matcher(panel.areas).require_parent(within)
    dates = _growth_dates(panel, settings, start, end, 1)
    listed, compared = (
        read_investigations(investigations, panel.areas, parent, date_order),
        area_attributes(panel, attributes),
    )
    replay = Replay(GrowthRuns(Store(Path(out), "ranking", panel, settings), panel, settings), listed, parent, dates)
    tables = replay.tables(names, thresholds, compared, scheduler) | {"unmatched": listed.unmatched}
    return _publish(out, backtest_pages.RANKING, panel, tables)
