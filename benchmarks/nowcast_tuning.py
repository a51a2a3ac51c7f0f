"""The nowcast's main settings, chosen with each real source left out in turn and then scored on it.

A setting's loss is the mean over sources of its log WIS, plus how far its coverage lies outside the wanted ranges.
For speed each archive is replayed once, so its dumps, batch sizes and longest delay are found with hindsight.
"""

from dataclasses import replace
from itertools import product
from unittest.mock import patch

import numpy as np
import polars as pl

from harness import RUNS, show
from nowcast_sets import FINE_LEVELS, means, tuning_trials
from upswing.data.calendar import Period
from upswing.data.quality.triangle import Triangle
from upswing.questions.nowcast import credibility, errors, history
from upswing.questions.nowcast.request import make_request
from upswing.questions.nowcast.table import tidy
from upswing.questions.nowcast.tuning import TUNED
from upswing.support.files import replacing

# The first of each is the present setting. The second is that of release 1.1.0, or the nearest to it.
LEVEL_WEIGHTS = {"more": (0.25, 0.03, 0.2, 0.25), "less": (0.1, 0.015, 0.3, 0.35)}
MEMORIES = {"short": (28, 6, 14, 13), "long": (42, 7, 28, 26)}
WIDTHS = {"wider": (0.07, 0.2), "narrower": (0, 0.33)}
SETTING = ["level", "memory", "width"]


def apply(level, memory, width):
    credibility.PACE_NOISE, credibility.SHARE_NOISE, daily_cv, weekly_cv = LEVEL_WEIGHTS[level]
    lasting, drift, daily, weekly = MEMORIES[memory]
    errors.WIDEN, errors.NARROW = WIDTHS[width]
    TUNED[Period.DAY] = TUNED[Period.DAY]._replace(
        level_cv=daily_cv, lasting_half_life=lasting, drift_half_life=drift, error_half_life=daily
    )
    TUNED[Period.WEEK] = TUNED[Period.WEEK]._replace(level_cv=weekly_cv, error_half_life=weekly)


def replayed(trial, panel, dates):
    """The nowcasts of all dates, from one pass through the archive."""
    tuned, whole = TUNED[panel.period], len(panel.dates)
    with patch.dict(TUNED, {panel.period: tuned._replace(learnt=whole, replayed=whole)}):
        learnt = history.learn(Triangle(panel, panel.versions), ages=trial.back + 7)
    request = make_request(panel, "cases", trial.per, trial.back, None, FINE_LEVELS)
    for known in map(panel.as_of, dates):
        ago = round((panel.known_on - known.known_on).days / panel.step)
        if ago in learnt.estimates and len(known.dates) + ago == whole:
            estimates = {
                back - ago: each for back, each in learnt.estimates.items() if 0 <= back - ago < tuned.replayed
            }
            dumps = {back - ago: areas for back, areas in learnt.dumps.items() if back >= ago}
            yield tidy(known, request, replace(learnt, estimates=estimates, dumps=dumps))


def outside(column, least, most):
    return (pl.col(column) - pl.col(column).clip(least, most)).abs()


trials, tables = tuning_trials(thinning=3), []
for setting in product(LEVEL_WEIGHTS, MEMORIES, WIDTHS):
    if not (path := RUNS / "nowcast-tuning" / f"{'-'.join(setting)}.parquet").exists():
        apply(*setting)
        named = dict(zip(SETTING, setting, strict=True))
        rows = [
            {"data": title, "source": trial.source} | named | means(trial, replayed) for title, trial in trials.items()
        ]
        with replacing(path) as partial:
            pl.DataFrame(rows).write_parquet(partial)
    tables.append(pl.read_parquet(path))
table = pl.concat(tables)
loss = pl.col("wis").log() + outside("inside_50", 0.45, 0.6) + outside("inside_95", 0.9, 0.97)
losses = table.group_by("source", *SETTING).agg(loss=loss.mean())
left_out = []
for source in np.setdiff1d(table["source"], ["simulations"]).tolist():
    best = losses.filter(pl.col("source") != source).group_by(SETTING).agg(pl.col("loss").mean()).sort("loss").head(1)
    left_out.append(table.filter(source=source).join(best, on=SETTING, how="semi"))
show("Each source, with the settings that the others chose", pl.concat(left_out).drop("source"))
show("The settings, on all sources", losses.group_by(SETTING).agg(pl.col("loss").mean()).sort("loss"))
