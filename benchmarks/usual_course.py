"""Fits the coefficients of the usual course, and tries the rule on diseases that were left out of its fit."""

from dataclasses import replace

import numpy as np
import polars as pl
from past_curves import other_curves, weekly_files
from scipy.optimize import minimize

from harness import show
from upswing.data.calendar import Period
from upswing.questions.forecast.baselines import baseline
from upswing.questions.forecast.course import rule
from upswing.questions.forecast.course.coefficients import CENTRE, LOG_SPREAD
from upswing.questions.forecast.course.curves import weekly_curves
from upswing.questions.forecast.request import ForecastRequest
from upswing.settings import Settings

# Five levels stand in for the hubs' 23.
LEVELS, LEVEL_WEIGHTS = np.array([0.025, 0.25, 0.5, 0.75, 0.975]), np.array([2.5, 5.5, 5, 5.5, 2.5])
SHAPE, RIDGE, MOST_ROWS, SHORT_SHARE = rule.logistic(LEVELS), 0.06, 8_000, 0.25


def loss(errors):
    return ((LEVELS - (errors < 0)) * errors) @ LEVEL_WEIGHTS


def examples(name, replay, share):
    """A row for each forecast. A weight makes the sum of its losses the replay's relative WIS, times `share`."""
    parts = []
    for known, came in replay.rounds():
        curves, areas = weekly_curves(known, "cases", 1), np.arange(len(came))
        flat = baseline(known, ForecastRequest("cases", Period.WEEK, 4, tuple(LEVELS)), Settings(threads=1))
        for week in range(4):
            signals = rule.signals_at(curves, (), areas, np.full(len(areas), len(curves.days) - 1), week + 1)
            outcome = {"start": curves.padded[:, -1], "pseudocount": curves.pseudocount[:, 0], "came": came[:, week]}
            outcome |= {"week": week, "baseline": loss(came[:, [week]] - flat[:, week])}
            parts.append(pl.DataFrame(signals | outcome))
    rows = pl.concat(parts).filter(pl.col("came").is_not_nan())
    labels = {"data": pl.lit(name), "disease": pl.lit(replay.disease), "is_whole": replay.weeks is None}
    return rows.with_columns(weight=share / pl.col("baseline").sum(), **labels)


def fit_week(rows):
    """Minimises WIS, with its corner rounded off, on a sample that is drawn in proportion to each row's weight."""
    stake = (rows["weight"] * rows["start"]).to_numpy()
    chance = np.minimum(1, MOST_ROWS * stake / stake.sum())
    drawn = np.random.default_rng(0).random(len(rows)) < chance
    rows, weights = rows.filter(drawn), (stake / chance)[drawn, np.newaxis] * LEVEL_WEIGHTS * 10
    of_centre, of_spread, split = rows.select(*CENTRE).to_numpy(), rows.select(*LOG_SPREAD).to_numpy(), len(CENTRE)
    ratio = ((rows["came"] + rows["pseudocount"]) / rows["start"]).to_numpy()[:, np.newaxis]

    def objective(coefficients):
        offsets = np.exp(of_spread @ coefficients[split:])[:, np.newaxis] * SHAPE
        roots = np.maximum(1 + rule.POWER * ((of_centre @ coefficients[:split])[:, np.newaxis] + offsets), 1e-3)
        quantiles = roots ** (1 / rule.POWER)
        errors = ratio - quantiles
        sizes = np.sqrt(errors**2 + 1e-4)
        slopes = -weights * (LEVELS - 0.5 + 0.5 * errors / sizes) * quantiles / roots
        value = (weights * ((LEVELS - 0.5) * errors + 0.5 * sizes)).sum() + RIDGE * (coefficients[:split] ** 2).sum()
        by_centre = of_centre.T @ slopes.sum(axis=1) + 2 * RIDGE * coefficients[:split]
        return value, np.concatenate([by_centre, of_spread.T @ (slopes * offsets).sum(axis=1)])

    start = np.zeros(split + len(LOG_SPREAD))
    start[split] = -1.5
    return minimize(objective, start, jac=True, method="BFGS", options={"gtol": 1e-3}).x.round(2)


def fit(rows):
    """[weeks ahead, coefficients]."""
    return np.array([fit_week(rows.filter(week=week)) for week in range(4)])


def relative_wis(rows, coefficients):
    own = coefficients[rows["week"].to_numpy()]
    centre = (rows.select(*CENTRE).to_numpy() * own[:, : len(CENTRE)]).sum(axis=1, keepdims=True)
    spread = np.exp((rows.select(*LOG_SPREAD).to_numpy() * own[:, len(CENTRE) :]).sum(axis=1, keepdims=True))
    ratios = np.maximum(1 + rule.POWER * (centre + spread * SHAPE), 0) ** (1 / rule.POWER)
    start, pseudocount, came = (rows.select(name).to_numpy() for name in ("start", "pseudocount", "came"))
    return loss(came - np.maximum(start * ratios - pseudocount, 0)).sum() / rows["baseline"].sum()


files, others = weekly_files(), other_curves()
# The admissions span three seasons, and are what most users of the hubs forecast.
shares = {"US flu admissions": 3, "Salmonella": 0.5}
parts = [examples(name, replay, shares.get(name, 1)) for name, replay in (files | others).items()]
parts += [
    examples(name, replace(replay, weeks=weeks, every=2 * replay.every + 1), SHORT_SHARE)
    for name, replay in files.items()
    for weeks in (13, 26, 52)
]
rows = pl.concat(parts)
fitted = fit(rows)
for title, names, columns in (("CENTRE", CENTRE, fitted.T), ("LOG_SPREAD", LOG_SPREAD, fitted.T[len(CENTRE) :])):
    print(title, "=", {name: tuple(column.tolist()) for name, column in zip(names, columns, strict=False)}, flush=True)
table = []
for (disease,), own in rows.filter("is_whole").group_by("disease", maintain_order=True):
    without = fit(rows.filter(pl.col("disease") != disease))
    table += [
        {"data": name, "as fitted": relative_wis(each, fitted), "without its disease": relative_wis(each, without)}
        for (name,), each in own.group_by("data", maintain_order=True)
    ]
show("The usual course alone: WIS over that of Upswing's baseline", table, 2)
