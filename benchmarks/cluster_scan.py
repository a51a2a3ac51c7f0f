"""The space-time scan against an independent one on SaTScan's sample data, and its p-values without a cluster."""

from dataclasses import replace

import numpy as np
import polars as pl
from scipy import stats

import upswing
from harness import DATA, show
from upswing.support.progress import SHOWN

SHOWN.set(False)
SCAN, NULL_SCANS, PERMUTATIONS = {"clusters": True, "max_radius": 3, "max_days": 7}, 500, 99
panel = upswing.read(DATA / "alarms/nycfever-cases.csv", DATA / "alarms/nycfever-geo.csv")
found = upswing.alarms(panel, **SCAN)
show("Ours", found.select("areas", "start", "observed", "expected", "log_likelihood_ratio", "p_value").head(3), 6)
show("The reference", pl.read_csv(DATA / "reference/nycfever-clusters.csv"), 6)

means = np.outer(panel.new.sum(axis=1), panel.new.sum(axis=0)) / panel.new.sum()
random, p_values = np.random.default_rng(2013), []
for seed in range(NULL_SCANS):
    even = replace(panel, cases=random.poisson(means).cumsum(axis=1).astype(float))
    p_values.append(upswing.alarms(even, **SCAN, permutations=PERMUTATIONS, seed=seed)["p_value"].min() or 1)
shares = {f"at most {level}": np.mean(np.array(p_values) <= level) for level in (0.01, 0.05, 0.1, 0.25, 0.5, 0.75)}
# The p-values come in steps, which the test of uniformity must not take for a fault.
smoothed = p_values - random.random(NULL_SCANS) / (PERMUTATIONS + 1)
show(
    f"{NULL_SCANS} scans without a cluster",
    [shares | {"Kolmogorov-Smirnov p": stats.kstest(smoothed, "uniform").pvalue}],
)
