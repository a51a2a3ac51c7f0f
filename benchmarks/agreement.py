"""TLGRF against grf itself on one day, and against the authors' own daily errors."""

import numpy as np
import polars as pl

import upswing
from harness import DATA, FEATURES, NYT, NYT_SPAN, RUNS, show

panel = upswing.read(NYT, FEATURES)
reference = pl.read_csv(DATA / "reference/grf-2020-06-28.csv", schema_overrides={"fips": pl.String})
ours = upswing.estimate(panel, "tlgrf", as_of="2020-06-28").drop_nulls("growth_rate")
both = reference.join(ours, left_on="fips", right_on="area", suffix="_ours")
agreement = {
    "counties": len(both),
    "correlation": np.corrcoef(both["growth_rate"], both["growth_rate_ours"])[0, 1],
    "mean absolute difference": (both["growth_rate"] - both["growth_rate_ours"]).abs().mean(),
    "median standard error": both["std_error_ours"].median(),
    "grf's": both["std_error"].median(),
}
show("Against grf, NYT 2020-06-28", [agreement], 4)

daily = upswing.backtest_growth(panel, "tlgrf", out=RUNS / "nyt-smoothing-7", every=3, **NYT_SPAN)["daily"]
authors = pl.read_csv(DATA / "reference/authors-tlgrf-daily-errors.csv", try_parse_dates=True)
gaps = daily.join(authors, on="date").select(
    dates=pl.len(),
    ours=pl.col("mae").mean(),
    authors=pl.col("mae_right").mean(),
    mean_gap=(pl.col("mae") - pl.col("mae_right")).abs().mean(),
)
show("Daily MAE against the authors'", gaps, 4)
