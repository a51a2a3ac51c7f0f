"""One national day of TLGRF beside three other forests, on 2 threads. Peers are scaled from two tree counts."""

import math

import numpy as np
from econml.grf import RegressionForest
from lightgbm import LGBMRegressor
from sklearn.ensemble import RandomForestRegressor

import upswing
from harness import FEATURES, JHU, run_command, seconds, show
from upswing.forest.ensemble import ForestSettings
from upswing.papers.growth.tlgrf import block_design, fit_blocks
from upswing.settings import Settings

DAY, TREES, THREADS = "2021-12-31", 200, 2
blocks, tables, labels = block_design(upswing.read(JHU, FEATURES, as_of=DAY), Settings())
mtry = math.ceil(math.sqrt(len(labels))) + 20


def ours():
    forest, leaves = fit_blocks(blocks, tables, ForestSettings(trees=TREES, threads=THREADS))
    forest.mean(leaves, blocks.slope)


# Each chooses its splits on a quarter of the rows, as an honest half-sample does.
PEERS = {
    "scikit-learn": (
        (2, 8),
        lambda trees: RandomForestRegressor(
            trees, max_features=mtry, min_samples_leaf=5, max_samples=0.25, n_jobs=THREADS
        ),
    ),
    "EconML": (
        (2, 6),
        lambda trees: RegressionForest(
            trees, max_features=mtry, min_samples_leaf=5, max_samples=0.5, inference=False, n_jobs=THREADS
        ),
    ),
    "LightGBM": (
        (1, 2),
        lambda trees: LGBMRegressor(
            boosting_type="rf",
            num_leaves=2**15,
            histogram_pool_size=2_048,  # MB; without a cap, so many leaves exhaust the memory
            n_estimators=trees,
            subsample=0.25,
            subsample_freq=1,
            min_child_samples=5,
            feature_fraction_bynode=mtry / len(labels),
            n_jobs=THREADS,
            verbose=-1,
        ),
    ),
}

ours()
times = {"Upswing's forest": seconds(ours, 3)}
times["The whole command"], memory = run_command(
    "estimate", JHU, "--features", FEATURES, "--method", "tlgrf", "--as-of", DAY, "--threads", THREADS
)
wide = np.empty((len(blocks.slope), len(labels)), np.float32, order="F")
for number, (column, groups) in enumerate((column, table.groups) for table in tables for column in table.columns):
    wide[:, number] = column if groups is None else column[groups]
filled = np.nan_to_num(wide, nan=-1e9)  # EconML takes no missing values.


def scaled(name):
    (few, more), make = PEERS[name]
    x = filled if name == "EconML" else wide
    first, second = (
        seconds(lambda trees=trees: make(trees).fit(x, blocks.slope).predict(x[blocks.today])) for trees in (few, more)
    )
    return first + (second - first) / (more - few) * (TREES - few)


for name in PEERS:
    times[name] = scaled(name)
fastest = min(times[name] for name in PEERS)
rows = [
    {"what": name, "seconds": taken, "times as fast as the fastest peer": fastest / taken}
    for name, taken in times.items()
]
show(
    f"{len(blocks.slope):,} blocks, {len(labels)} features, {TREES} trees; the command peaks at {memory:.2f} GB",
    rows,
    1,
)
