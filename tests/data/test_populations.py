import datetime as dt

import numpy as np
import polars as pl
import pytest

import upswing

pytestmark = pytest.mark.filterwarnings("ignore::upswing.UpswingWarning")
WEEKS = [dt.date(2024, 1, 7) + dt.timedelta(weeks=week) for week in range(12)]
# Birch gives no population at first, and Cedar joins late.
TABLE = pl.DataFrame(
    {"area": area, "parent": parent, "date": date, "cases": 5 + (7 * week + size) % 11, "population": people}
    for area, parent, size, first in [("Ash", "N", 1000, 0), ("Birch", "N", 3000, 0), ("Cedar", "S", 500, 7)]
    for week, date in list(enumerate(WEEKS))[first:]
    for people in [None if area == "Birch" and week < 6 else size + 100 * (week // 3)]
)
LATER = pl.col("date") + dt.timedelta(days=10)
REVISED = TABLE.with_columns(as_of=LATER + dt.timedelta(days=14), population=pl.col("population") + 7)
CASES = {
    "plain": (TABLE, {}),
    "newest first": (TABLE.reverse(), {}),
    "totals": (TABLE, {"totals": True}),
    "totals of fixed populations": (
        TABLE.with_columns(population=pl.col("population").max().over("area")),
        {"totals": True},
    ),
    "totals of levels": (TABLE, {"totals": True, "measure": "level"}),
    "one series": (TABLE.filter(area="Ash").drop("area", "parent"), {}),
    "two files": ([TABLE.filter(pl.col("date") > WEEKS[7]), TABLE.filter(pl.col("date") <= WEEKS[7])], {}),
    "releases": (pl.concat([TABLE.with_columns(as_of=LATER), REVISED]), {"totals": True, "versions": "replace"}),
}


@pytest.mark.parametrize("case", CASES)
def test_an_earlier_date_has_the_populations_that_were_known_then(case):
    source, options = CASES[case]
    options |= {} if "measure" in options else {"counts": "new"}
    whole = upswing.read(source, **options)
    for date in WEEKS[4::2]:
        then, cut = upswing.read(source, as_of=date, **options), whole.as_of(date)
        assert cut.areas.rows() == then.areas.rows()
        np.testing.assert_allclose(cut.values, then.values)


def test_the_populations_of_two_dates():
    panel = upswing.read(TABLE, counts="new", totals=True)
    people = [dict(own.areas["area", "population"].rows()) for own in (panel.as_of(WEEKS[4]), panel)]
    assert people[0] == {"Ash": 1100, "Birch": None, "N": 1100, "Total": 1100}
    assert people[1] == {"Ash": 1300, "Birch": 3300, "Cedar": 800, "N": 4600, "S": 800, "Total": 5400}


@pytest.mark.parametrize("label", ["cases", "admissions"])
def test_a_long_table_brings_them_back(label):
    panel = upswing.read(TABLE, counts="new", label=label)
    again = upswing.read(panel.to_frame())
    assert again.populations.equals(panel.populations)
    assert again.areas.equals(panel.areas)


def test_populations_that_never_change_need_no_history():
    assert upswing.read(TABLE.with_columns(population=9), counts="new").populations is None
