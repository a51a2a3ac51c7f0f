"""The detectors on simulated months: false alarms without any outbreak, and outbreaks found in the last month."""

import numpy as np
import polars as pl

import upswing
from harness import show
from upswing.data.calendar import Calendar, Period

AREAS, MONTHS, SEEDED, OUTBREAK = 150, 120, 30, 5  # The outbreak's size is in standard deviations.
CALENDAR = Calendar(Period.MONTH, int(np.datetime64("2010-01-31").astype(int)), MONTHS)


def as_panel(counts):
    areas, dates = np.repeat([f"area {n:03}" for n in range(AREAS)], MONTHS), np.tile(CALENDAR.dates, AREAS)
    return upswing.read(pl.DataFrame({"area": areas, "date": dates, "cases": counts.ravel()}), counts="new")


def trial(mean, dispersion, season):
    random, months = np.random.default_rng(2013), CALENDAR.positions
    phases = 2 * np.pi * months / 12 + random.normal(0, 0.5, (AREAS, 1))
    means = mean * CALENDAR.relative_lengths(months) * np.exp(season * np.sin(phases))
    counts = random.poisson(means if dispersion == 1 else random.gamma(means / (dispersion - 1), dispersion - 1))
    counts[:SEEDED, -1] += random.poisson(OUTBREAK * np.sqrt(means[:SEEDED, -1] * dispersion))
    row, panel = {"mean": str(mean), "variance / mean": dispersion, "seasonal": bool(season)}, as_panel(counts)
    for method, first in (("adaptive", 0), ("farrington", 63)):
        rows = upswing.alarms(panel, method, start=CALENDAR.dates[first]).filter(status="ok")
        quiet, last = rows.filter(pl.col("date") < panel.last_date), rows.filter(date=panel.last_date).sort("area")
        row[f"{method}: false"] = 100 * quiet["alarm"].mean()
        if not first:
            row["in its first two years"] = 100 * quiet.filter(pl.col("date") < pl.date(2012, 1, 1))["alarm"].mean()
        row[f"{method}: found"] = 100 * last["alarm"][:SEEDED].mean()
    return row


laws = [(0.3, 1), (5, 1), (2000, 1), (0.3, 3), (1, 3), (5, 8), (50, 10), (2000, 100)]
show("Alarms at 0.01, %", [trial(*law, season) for season in (0, 1) for law in laws], 2)
