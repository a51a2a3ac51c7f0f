"""Small panels and files for the tests."""

import datetime as dt
import os
from pathlib import Path

import numpy as np
import polars as pl

import upswing

ROOT = Path(__file__).parent.parent
DATA = Path(os.environ.get("UPSWING_DATA", ROOT.parent / "shared" / "data"))
MONDAY = dt.date(2021, 1, 4)


def day(number):
    return MONDAY + dt.timedelta(days=int(number))


def long_table(step=1, **counts):
    """A row for each count of each area; None leaves the row out."""
    rows = [
        (area, day(step * place), float(count))
        for area, own in counts.items()
        for place, count in enumerate(own)
        if count is not None
    ]
    return pl.DataFrame(rows, ["area", "date", "cases"], orient="row")


def from_new(step=1, **new):
    """A panel that was given as the running totals of these new counts."""
    return from_totals(step, **{area: np.cumsum(own) for area, own in new.items()})


def from_totals(step=1, **totals):
    return upswing.read(long_table(step, **totals), counts="cumulative")


def exponential(rate, days=70, first=200):
    return first * np.exp(rate * np.arange(days))


def row(table, area):
    return table.row(by_predicate=pl.col("area") == area, named=True)


def new_counts(panel, area, target="cases"):
    return np.diff(panel.counts(target)[panel.areas["area"].index_of(area)], prepend=0).tolist()
