"""`forest` on each weekly file with only its last 3, 6 or 12 months, against Upswing's baseline on the same."""

from dataclasses import replace

import numpy as np
import polars as pl
from past_curves import weekly_files

import upswing
from harness import RUNS, show
from upswing.backtest.folders import stratum_folder
from upswing.backtest.scores.quantiles import observed, unit_scores

HISTORIES = {"3 months": 13, "6 months": 26, "12 months": 52, "all": None}
ROUNDS, TREES = 16, 50


def scores(replay):
    rounds, parts = list(replay.rounds()), []
    for number in np.linspace(0, len(rounds) - 1, ROUNDS).round().astype(int):
        for model in ("forest", "baseline"):
            rows = upswing.forecast(rounds[number][0], model=model, trees=TREES)
            parts.append(
                unit_scores(observed(rows, replay.panel, replay.panel.values)).with_columns(model=pl.lit(model))
            )
    return pl.concat(parts)


table = []
for name, replay in weekly_files().items():
    table.append({"data": name})
    for history, weeks in HISTORIES.items():
        path = RUNS / "short-histories" / f"{stratum_folder(name)}-{weeks}.parquet"
        if not path.exists():
            path.parent.mkdir(parents=True, exist_ok=True)
            scores(replace(replay, weeks=weeks)).write_parquet(path)
        forest, baseline = (pl.read_parquet(path).filter(model=model) for model in ("forest", "baseline"))
        table[-1][history] = f"{forest['wis'].sum() / baseline['wis'].sum():.2f} ({forest['coverage_95'].mean():.0%})"
show("Relative WIS (95% coverage) by the length of the history", table)
