"""`backtest sensitivity`: the noise experiment of the autoregression paper (section 3.1), for any model."""

import zlib
from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from itertools import product
from typing import NamedTuple, Unpack

import numpy as np
import polars as pl

from upswing.backtest import charts
from upswing.backtest.folders import in_each_folder, publish
from upswing.backtest.kinds.forecast import LOSSES, model_names
from upswing.backtest.loop import Backtest, Origin, scorable_dates
from upswing.backtest.pages import Page, Sections
from upswing.backtest.scores.forecast import scored_rows
from upswing.backtest.scores.quantiles import summarise, unit_scores, with_baseline
from upswing.backtest.store import Folder, Tables
from upswing.data.calendar import Period
from upswing.data.dates import DateLike
from upswing.data.gathering import for_period
from upswing.data.panel import COUNT, Panel, require_panel
from upswing.data.periods import measure_of, period_values
from upswing.papers.growth.registry import name_list
from upswing.questions.forecast.formats import tidy
from upswing.questions.forecast.registry import find_model
from upswing.questions.forecast.request import ForecastRequest, Tiers, make_request
from upswing.settings import Options, Settings
from upswing.support.errors import UpswingError


class Trial(NamedTuple):
    model: str
    perturbed: str
    days: int
    noise: float
    repeat: int


def _perturbed(panel: Panel, trial: Trial, seed: int) -> Panel:
    """Each running total of the last days times its own factor from 1 - noise to 1 + noise. All models get the same."""
    counts = panel.counts(trial.perturbed).copy()
    recent = counts[:, -panel.steps(trial.days) :]
    generator = np.random.default_rng([seed, zlib.crc32(repr(trial[1:]).encode())])
    recent *= generator.uniform(1 - trial.noise, 1 + trial.noise, recent.shape)
    panel = replace(panel, versions=None)  # The releases would not have the noise.
    return replace(panel, cases=counts) if trial.perturbed == "cases" else replace(panel, deaths=counts)


def _losses(trials: dict[str, Trial], request: ForecastRequest, origin: Origin, name: str) -> pl.DataFrame:
    trial, truth = trials[name], origin.archive
    known = _perturbed(origin.known(), trial, origin.settings.seed)
    rows = tidy(known, request, find_model(trial.model)(known, request, origin.settings))
    units = unit_scores(scored_rows(rows, truth, period_values(truth, request.target, request.per)))
    if units.is_empty():
        raise UpswingError("No count is reported for the periods that this forecast aims at. Choose another --start.")
    losses = summarise(with_baseline(units, units), ["as_of"]).select("pinball", "rmse")
    return pl.DataFrame([trial._asdict()]).hstack(losses)


def _trials(
    panel: Panel, models: list[str], series: list[str], days: Sequence[float], noise: Sequence[float], repeats: int
) -> dict[str, Trial]:
    if len(set(noise)) < 2 or not all(0 <= amplitude <= 1 for amplitude in noise):
        raise UpswingError("--noise takes two or more amplitudes from 0 to 1, such as 0,0.1,0.2.")
    if not days or min(days) < 1 or any(length % 1 for length in days) or not 1 <= repeats <= 1_000:
        raise UpswingError("--days takes whole numbers of 1 or more, and --repeats one from 1 to 1,000.")
    if panel.period is Period.MONTH:  # Spans that reach the same months are one trial.
        days = [panel.steps(length) * panel.period.step for length in days]
    choices = product(
        models, series, sorted(set(map(int, days))), sorted(set(map(float, noise))), range(1, repeats + 1)
    )
    return {"_".join(map(str, choice)): Trial(*choice) for choice in choices}


def _fitted_lines(losses: pl.DataFrame) -> pl.DataFrame:
    long = losses.unpivot(["pinball", "rmse"], index=["model", "perturbed", "days", "noise"], variable_name="loss")
    slope = pl.cov("noise", "value") / pl.col("noise").var()
    return long.group_by("model", "perturbed", "days", "loss", maintain_order=True).agg(
        slope=slope,
        intercept=pl.col("value").mean() - slope * pl.col("noise").mean(),
        r_squared=pl.when(pl.col("value").n_unique() > 1).then(pl.corr("noise", "value") ** 2),
    )


def _sections(panel: Panel, tables: Tables) -> Sections:
    yield "Lines of loss on noise", tables["summary"]
    for loss, title in LOSSES.items():
        yield f"{title} against noise", charts.sensitivity(tables["losses"], tables["summary"], loss, title)


_PAGE = Page(
    "Sensitivity to noise",
    "Each running total of the last days, or at least the last one, was multiplied by its own random factor.",
    _sections,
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
    settings, names = Settings(**options), model_names(models)
    panel = for_period(require_panel(panel).as_of(None), per)
    request = make_request(panel, names, target, per, horizon, quantiles, tiers, loss)
    if measure_of(panel, request.target) != COUNT:
        raise UpswingError(f"The noise is put in running totals, which {panel.measure}s lack. Use `backtest forecast`.")
    series = name_list(perturb or request.target, "--perturb")
    for name in series:
        panel.counts(name)
    trials, period = _trials(panel, names, series, days, noise, repeats), panel.steps(request.per.days)
    latest = len(panel.dates) - 1 - request.horizon * period
    if start is None and latest < 0:
        raise UpswingError(f"The data are shorter than the horizon ({panel.summary()}). Choose a shorter --horizon.")
    dates = scorable_dates(panel, start, None, latest, period)[:1]
    backtest = Backtest("sensitivity", "trials", panel, settings, out, scheduler, **request.as_options())
    backtest.slide(partial(_losses, trials, request), trials, dates)
    losses = backtest.read(trials, dates).select(pl.exclude("method", "date"), "date")
    return publish(out, _PAGE, panel, {"summary": _fitted_lines(losses), "losses": losses})
