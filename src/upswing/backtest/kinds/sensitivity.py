"""The noise experiment of the autoregression paper (section 3.1), for any model."""

import zlib
from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from itertools import product
from typing import NamedTuple

import numpy as np
import polars as pl

from upswing.backtest.kinds.forecast_runs import scored_rows
from upswing.backtest.loop import Task, pending, run
from upswing.backtest.scores.quantiles import summarise, unit_scores, with_baseline
from upswing.backtest.store import Store, Tables
from upswing.data.panel import Panel
from upswing.data.periods import period_values
from upswing.questions.forecast.formats import tidy
from upswing.questions.forecast.registry import find_model
from upswing.questions.forecast.request import Request
from upswing.settings import Settings
from upswing.support.errors import UpswingError

TRIALS = "trials"


class Trial(NamedTuple):
    model: str
    perturbed: str
    days: int
    noise: float
    repeat: int

    @property
    def name(self) -> str:
        return "_".join(map(str, self))


def perturbed(panel: Panel, trial: Trial, seed: int) -> Panel:
    """Each running total of the last days times its own factor from 1 - noise to 1 + noise. All models get the same."""
    counts = panel.counts(trial.perturbed).copy()
    recent = counts[:, -panel.steps(trial.days) :]
    generator = np.random.default_rng([seed, zlib.crc32(repr(trial[1:]).encode())])
    recent *= generator.uniform(1 - trial.noise, 1 + trial.noise, recent.shape)
    panel = replace(panel, versions=None)  # The releases would not have the noise.
    return replace(panel, cases=counts) if trial.perturbed == "cases" else replace(panel, deaths=counts)


def _run_trial(trials: dict[str, Trial], request: Request, settings: Settings, panel: Panel, task: Task) -> Tables:
    trial = trials[task.name]
    known = perturbed(panel.when_latest(task.date), trial, settings.seed)
    rows = tidy(known, request, find_model(trial.model)(known, request, settings))
    units = unit_scores(scored_rows(rows, panel, period_values(panel, request.target, request.per)))
    if units.is_empty():
        raise UpswingError("No count is reported for the periods that this forecast aims at. Choose another --start.")
    losses = summarise(with_baseline(units, units), ["as_of"]).select("pinball", "rmse", date="as_of")
    return {TRIALS: pl.DataFrame([trial._asdict()]).hstack(losses)}


def plan_trials(
    models: list[str], series: list[str], days: Sequence[float], noise: Sequence[float], repeats: int
) -> list[Trial]:
    if len(set(noise)) < 2 or not all(0 <= amplitude <= 1 for amplitude in noise):
        raise UpswingError("--noise takes two or more amplitudes from 0 to 1, such as 0,0.1,0.2.")
    if not days or min(days) < 1 or any(length % 1 for length in days) or not 1 <= repeats <= 1_000:
        raise UpswingError("--days takes whole numbers of 1 or more, and --repeats one from 1 to 1,000.")
    choices = product(
        models, series, sorted(set(map(int, days))), sorted(set(map(float, noise))), range(1, repeats + 1)
    )
    return [Trial(*choice) for choice in choices]


def sensitivity_scores(
    store: Store,
    panel: Panel,
    request: Request,
    settings: Settings,
    trials: list[Trial],
    date: int,
    scheduler: str | None,
) -> Tables:
    by_name, dates = {trial.name: trial for trial in trials}, np.array([date])
    tasks = [Task(name, date) for name in by_name if len(pending(store, panel, TRIALS, name, dates))]
    run(store, panel, partial(_run_trial, by_name, request, settings), tasks, scheduler)
    stored = (store.read(TRIALS, name, panel.dates[dates]) for name in by_name)
    losses = pl.concat(rows for rows in stored if rows is not None)
    long = losses.unpivot(["pinball", "rmse"], index=["model", "perturbed", "days", "noise"], variable_name="loss")
    slope = pl.cov("noise", "value") / pl.col("noise").var()
    lines = long.group_by("model", "perturbed", "days", "loss", maintain_order=True).agg(
        slope=slope,
        intercept=pl.col("value").mean() - slope * pl.col("noise").mean(),
        r_squared=pl.when(pl.col("value").n_unique() > 1).then(pl.corr("noise", "value") ** 2),
    )
    return {"summary": lines, "losses": losses}
