"""How often the last dates are taken for incomplete: on complete data, where it is false, and on first releases."""

from dataclasses import replace

import numpy as np
import world

import upswing
from harness import DATA, JHU, show
from upswing.data.totals import running_totals
from upswing.questions.nowcast.tail import incomplete_tail

UNITS_NEEDED, DATES_READ = 4, 92


def ending_on(panel, date):
    """Only the last dates, which is all that the check reads, and much quicker."""
    dates = slice(max(date + 1 - DATES_READ, 0), date + 1)
    return replace(panel, dates=panel.dates[dates], cases=running_totals(panel.new[:, dates]), deaths=None, marks={})


def as_known(panel, date):
    return replace(panel.when_latest(date), versions=None)


def tally(title, panel, snapshot, start="1900", end="2100", every=1):
    inside = panel.was_latest & (panel.dates >= np.datetime64(start)) & (panel.dates <= np.datetime64(end))
    dates = [date for date in np.flatnonzero(inside) if date >= UNITS_NEEDED * panel.period.per_unit][::every]
    warned = [str(panel.dates[date]) for date in dates if incomplete_tail(snapshot(panel, date))]
    examples = ", ".join(warned[:6]) if snapshot is ending_on else ""
    return {"data": title, "dates": len(dates), "warned": len(warned), "on": examples}


counties, flu = upswing.read(JHU), upswing.read(DATA / "other/flu-hospital-admissions.csv")
germany = upswing.read(DATA / "versions/germany-hospitalisations.parquet", where={"age_group": "00+"})
england = upswing.read(DATA / "versions/england-districts.parquet")
rows = [
    tally("US counties, to 2021-06-30", counties, ending_on, end="2021-06-30", every=3),
    tally("US counties, later", counties, ending_on, start="2021-07-01", every=3),
    tally("Flu admissions, to 2025-06-30", flu, ending_on, end="2025-06-30"),
    tally("Flu admissions, later", flu, ending_on, start="2025-07-01"),
    tally("Germany, each release alone", germany, as_known, every=3),
    tally("England, each release alone", england, as_known, every=3),
]
rows += [
    tally(name, panel := world.read(name), ending_on, every=1 + len(panel.dates) // 300) for name in world.COUNTRIES
]
show("Last dates taken for incomplete", rows)
