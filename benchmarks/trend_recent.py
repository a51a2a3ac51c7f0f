"""`recent` where the truth is known: how often it calls a flat area, and how often it finds a steady rise."""

import numpy as np
import polars as pl

import upswing
from harness import show
from upswing.data.calendar import Period, as_dates, later

AREAS, PERIODS, FIRST_DAY = 400, 30, 19_023  # 2022-01-31


def recent(means, period, dispersion, seed):
    """Negative binomial counts, whose variance is the mean plus `dispersion` times its square."""
    generator, dates = np.random.default_rng(seed), later(FIRST_DAY, np.arange(means.shape[1]), period)
    means = means * np.diff(dates, prepend=later(FIRST_DAY, -1, period)) / period.unit.days
    counts = generator.poisson(means * (generator.gamma(1 / dispersion, dispersion, means.shape) if dispersion else 1))
    rows = {"area": np.repeat([f"a{area}" for area in range(AREAS)], len(dates)), "cases": counts.ravel()}
    return upswing.trend(upswing.read(pl.DataFrame(rows | {"date": np.tile(as_dates(dates), AREAS)}), counts="new"))


rows = []
for period in Period:
    units = np.tile(np.arange(1 - PERIODS * period.per_unit, 1) / period.per_unit, (AREAS, 1))
    for size in (2, 20, 500):
        for dispersion in (0, 0.1):
            flat = recent(size + 0 * units, period, dispersion, size)
            rising = recent(size * np.exp(0.25 * units.clip(-8)), period, dispersion, size)
            rate = 0.25 / period.unit.days
            rows.append(
                {
                    "data": period.adjective,
                    "cases a week or month": size,
                    "dispersion": dispersion,
                    "flat: rose or fell": flat["recent"].is_in(["rose", "fell"]).mean(),
                    "flat: steady": (flat["recent"] == "steady").mean(),
                    "+28%: rose": (rising["recent"] == "rose").mean(),
                    "+28%: covered": ((rising["recent_lower"] < rate) & (rate < rising["recent_upper"])).mean(),
                }
            )
show("What `recent` says of simulated areas", rows)
