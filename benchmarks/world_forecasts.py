"""Forecasts on the 17 panels of world/, each without its country in training. Name methods to run only those."""

import sys
from contextlib import nullcontext
from functools import cache

import numpy as np
import polars as pl
import world
import world_peers

from harness import RUNS, show

METHODS = {"upswing": world.quantiles_of, "chronos-2": world_peers.chronos, "autoets": world_peers.auto_ets}
read = cache(world.read)


def scores(method, name):
    path = RUNS / f"world/{method}/{name}.npy"
    if not path.exists():
        path.parent.mkdir(parents=True, exist_ok=True)
        with world.without(world.COUNTRIES[name]) if method == "upswing" else nullcontext():
            rounds = world.rounds(read(name))
            np.save(path, sum(world.sums(known, came, METHODS[method](known, came.shape[1])) for known, came in rounds))
    sums = np.load(path)
    return dict(zip(("logs", "counts", "coverage_95"), sums[::2] / sums[1::2], strict=True))


for method in sys.argv[1:] or METHODS:
    table = pl.DataFrame([{"panel": name} | scores(method, name) for name in sorted(world.COUNTRIES)])
    show(f"{method}: WIS over the flat rule's", table)
    by_period = table.group_by(period=pl.col("panel").str.split("-").list.last())
    show(f"{method}: geometric means", by_period.agg(pl.exclude("panel").log().mean().exp()).sort("period"))
