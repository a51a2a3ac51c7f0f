"""`trend` on other diseases and countries: 24 dates over the last two thirds of each panel, with --least 40.

Each panel's country is left out of the network's training.
"""

import numpy as np
import polars as pl
import world

import upswing
from harness import show
from upswing.backtest.scores.trend import outcomes, scored_rows, summarise
from upswing.questions.trend import network

DATES, LEAST, FEWEST_ROWS = 24, 40, 100

rows = []
for name, country in world.COUNTRIES.items():
    panel = world.read(name)
    dates = np.linspace(len(panel.dates) // 3, len(panel.dates) - 4, DATES).round().astype(int)
    if len(truth := outcomes(panel, dates, LEAST)) < FEWEST_ROWS:
        continue
    with world.without(country, network):
        found = pl.concat(upswing.trend(panel.until(date)) for date in dates).drop_nulls("growth_rate")
    scored = scored_rows(found, truth, ["trend"], panel.period)
    relative = (scored["growth_rate"].fill_null(0) - scored["outcome"]).abs().mean() / scored["outcome"].abs().mean()
    scores = (
        summarise(scored, unit=panel.period)
        .select("growing_wrong", "rises_caught", "coverage_95", "rows")
        .row(0, named=True)
    )
    rows.append({"panel": name, "period": str(panel.period), "of no change's error": relative} | scores)
show("The trend on other countries' panels", rows)
show("Means over panels", pl.DataFrame(rows).drop("panel").group_by("period", maintain_order=True).mean())
