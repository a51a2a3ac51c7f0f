"""The trends that are found in a flat epidemic whose reports take 5 days on average. Every one of them is false."""

import polars as pl

import upswing
from harness import show

STATES = ["CO", "GA", "MN", "NY", "OH", "TX"]  # 714 counties, from the smallest to some of the largest
simulation = upswing.simulate(126, states=STATES, disease="flat")
panel = simulation.with_delays(5)
ways = {"nowcast": {}, "uncorrected": {"nowcast": False}, "--delay 5": {"delay": 5}}
rows = []
for name, way in ways.items():
    for date in panel.dates[-7:]:  # each weekday
        trends = upswing.trend(panel, as_of=date, **way)["trend"].fill_null("")
        shares = {label: (trends == label).mean() for label in ("declining", "likely declining", "growing")}
        rows.append({"reports": name} | shares)
summary = pl.DataFrame(rows).group_by("reports", maintain_order=True)
show(
    "Shares of the areas", summary.agg(pl.all().mean(), pl.col("declining").max().alias("declining, on the worst day"))
)
