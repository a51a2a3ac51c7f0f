"""Brazil's dengue season of 2022/23 from June 2022, as in Mosqlimate's second sprint, without Brazil in training."""

import datetime as dt

import numpy as np
import polars as pl
import world

import upswing
from harness import DATA, show

LEVELS = np.array([0.025, 0.05, 0.1, 0.25, 0.5, 0.75, 0.9, 0.95, 0.975])
AS_OF, FIRST, LAST = dt.date(2022, 6, 25), dt.date(2022, 10, 15), dt.date(2023, 10, 7)

panel = upswing.read(pl.read_parquet(DATA / "world/brazil-dengue-weekly.parquet").filter(pl.col("area") != "ES"))
origin, first, last = (panel.index_of(date) for date in (AS_OF, FIRST, LAST))
with world.without("Brazil"):
    quantiles = world.quantiles_of(panel.until(origin), last - origin, LEVELS)[:, first - origin - 1 :]
came = panel.new[:, first : last + 1]
errors = came[..., np.newaxis] - quantiles
row = {"areas": len(came), "mean WIS": np.nanmean(2 * errors * (LEVELS - (errors < 0)))}
show("A season ahead", [row | {"95% coverage": np.mean((errors[..., 0] >= 0) & (errors[..., -1] <= 0))}])
