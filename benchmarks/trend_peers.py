"""`trend` beside EpiEstim and a negative binomial GAM in R, on a sample of the JHU rows. Needs Rscript with both."""

import subprocess
from pathlib import Path

import numpy as np
import polars as pl

import upswing
from harness import JHU, RUNS, run_command, show
from upswing.backtest.scores.trend import outcomes, scored_rows, summarise

SAMPLE, HISTORY_DAYS = 500, 56

panel, folder = upswing.read(JHU), RUNS / "trend-jhu"
upswing.backtest_trend(panel, "trend", out=folder, start="2020-06-06", end="2022-05-21", every=14)
ours = pl.read_parquet(folder / "estimates/trend").with_columns(method=pl.lit("trend"))
dates = np.array([panel.index_of(date) for date in ours["date"].unique().sort()])
truth = outcomes(panel, dates, 200).sample(SAMPLE, seed=0)

cells = [
    (panel.areas["area"].index_of(area), panel.index_of(date)) for date, area in truth.select("date", "area").rows()
]
recent = np.array([panel.new[area, date + 1 - HISTORY_DAYS : date + 1] for area, date in cells])
given, found = RUNS / "trend-peers-counts.csv", RUNS / "trend-peers-rates.csv"
pl.DataFrame(np.nan_to_num(recent).clip(0).astype(int)).write_csv(given)
subprocess.run(["Rscript", Path(__file__).with_suffix(".R"), given, found], check=True)
peers = pl.read_csv(found).join(truth.select("date", "area").with_row_index("row").cast({"row": pl.Int64}), on="row")

rows = scored_rows(
    pl.concat([ours, peers], how="diagonal"), truth, ["trend", *peers["method"].unique(maintain_order=True)]
)
median = rows.group_by("method").agg(median_error=7 * (pl.col("outcome") - pl.col("growth_rate")).abs().median())
seconds, _ = run_command("trend", JHU, "--as-of", "2022-01-22")
national = dict(peers.select("method", pl.col("seconds") * len(panel.areas)).unique().rows()) | {"trend": seconds}
table = summarise(rows).select("method", "error", "estimated").join(median, on="method", maintain_order="left")
table = table.with_columns(national_seconds=pl.col("method").replace_strict(national))
show("Beside R", table.with_columns(times_trend=pl.col("national_seconds") / seconds))
