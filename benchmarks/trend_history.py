"""R in hindsight against simulations' true R, from day 40. With --speed, the time for all US counties' histories."""

import sys

import polars as pl

import upswing
from harness import DATA, JHU, seconds, show

# Each set's file, generation time, and the error of EpiEstim's weekly windows, centred. rtestim's lags add half a day.
SETS = {
    "seir-1-": ("seir", (8, 5.66), 0.017),
    "seir-0.02-": ("seir", (8, 5.66), 0.059),
    "seir-0.002-": ("seir", (8, 5.66), 0.197),
    "SARS-.-poisson": ("rtestim", (8.9, 3.8), 0.028),
    "SARS-.-nb": ("rtestim", (8.9, 3.8), 0.168),
    "measles-.-poisson": ("rtestim", (15.4, 3.9), None),
    "measles-.-nb": ("rtestim", (15.4, 3.9), None),
}

rows = []
for name, (file, generation_time, epiestim) in SETS.items():
    series = pl.read_csv(DATA / f"rt/rt-{file}-series.csv", infer_schema_length=None).rename({"series": "area"})
    series = series.filter(pl.col("area").str.contains(name)).with_columns(date=(pl.col("day") + 18_000).cast(pl.Date))
    panel = upswing.read(series.select("area", "date", "cases"), counts="new")
    found = upswing.trend(panel, history=True, generation_time=generation_time).join(series, on=["area", "date"])
    found, truth = found.filter(pl.col("day") >= 40), pl.col("true_r")
    scores = found.select(
        error=(pl.col("reproduction_number") - truth).abs().mean(),
        coverage_95=truth.is_between("reproduction_lower", "reproduction_upper").mean(),
        width=(pl.col("reproduction_upper") - pl.col("reproduction_lower")).mean(),
        estimated=pl.col("reproduction_number").is_not_null().mean(),
    )
    rows.append({"set": name, "EpiEstim": epiestim} | scores.row(0, named=True))
show("R in hindsight", rows, digits=4)
if "--speed" in sys.argv:
    counties = upswing.read(JHU)
    taken = seconds(lambda: upswing.trend(counties, history=True, generation_time=(5, 2)))
    show("All counties' histories", [{"areas": len(counties.areas), "dates": len(counties.dates), "seconds": taken}])
