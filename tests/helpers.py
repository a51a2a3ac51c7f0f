"""Small panels and files for the tests."""

import ctypes
import datetime as dt
import json
import os
from pathlib import Path

import numpy as np
import polars as pl
import pytest

import upswing
from upswing.data.calendar import Calendar, Period, as_dates
from upswing.data.dates import day_number
from upswing.data.panel import AREA_SCHEMA, PLACE
from upswing.data.totals import running_totals
from upswing.data.versions import Versions
from upswing.support import compiler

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


def calendar_of(step):
    """Days, weeks or (with a step of 30) months, from the one that holds MONDAY."""
    return Calendar.spanning(Period.of_step(step), day_number(MONDAY), day_number(MONDAY))


def panel_of(new, step=1, parents=None, **fields):
    """A panel straight from [areas, dates] of each date's own values. Its areas are a0000, a0001 and so on."""
    new = np.atleast_2d(np.asarray(new, float))
    codes = [f"a{number:04}" for number in range(len(new))]
    columns = dict.fromkeys(AREA_SCHEMA) | {"area": codes, "name": codes, "parent": parents, "kind": [PLACE] * len(new)}
    areas = pl.DataFrame({name: own or [None] * len(new) for name, own in columns.items()}, AREA_SCHEMA)
    dates = as_dates(calendar_of(step).ends(np.arange(new.shape[1])))
    first_rows = np.zeros(len(new), np.int64)
    return upswing.Panel(areas, dates, step, running_totals(new), None, first_rows, given_cumulative=False, **fields)


def released(snapshots, step=1, lag=0, **fields):
    """A panel with a release for each [areas, dates] of `snapshots`, `lag` days after that snapshot's last date."""
    snapshots = [np.atleast_2d(np.asarray(snapshot, float)) for snapshot in snapshots]
    known, changes = np.full(snapshots[-1].shape, np.nan), []
    for number, snapshot in enumerate(snapshots):
        before = known[:, : snapshot.shape[1]]
        area, date = np.nonzero((snapshot != before) & ~(np.isnan(snapshot) & np.isnan(before)))
        changes.append((np.full(len(area), number), area, date, snapshot[area, date]))
        before[:] = snapshot
    release, area, date, values = map(np.concatenate, zip(*changes, strict=True))
    ends = np.array([snapshot.shape[1] - 1 for snapshot in snapshots])
    versions = Versions(calendar_of(step).ends(ends) + lag, ends, release, area, date, {"cases": values})
    return panel_of(known, step, **fields).with_versions(versions)


def site_data(page):
    """All that a report's scripts are given, from the path of its page."""
    script = next(page.parent.glob("assets/data-*.js")).read_text()
    return json.loads(json.loads(script.removeprefix("const DATA = JSON.parse(").removesuffix(");")))


def brief_of(page):
    """All that its brief says, worked out without a browser."""
    import quickjs

    from upswing.reports.resources import brief_script

    return json.loads(quickjs.Context().eval(brief_script(site_data(page))))


def compiled(source, folder):
    """A library of C that may include the package's headers."""
    command = compiler.system_compiler() or pytest.skip("needs a C compiler")
    (folder / "source.c").write_text(source)
    compiler.compile_library(command, [folder / "source.c"], folder / "library.so")
    return ctypes.CDLL(str(folder / "library.so"))
