"""Labels that are written only on the first of their rows."""

import numpy as np
import polars as pl
import pytest

import upswing
from helpers import long_table

TABLE = long_table(A=[5, 3, 6, 2], B=[1, 4, 2, 7], C=[9, 8, 9, 6])


def outlined(table, *columns):
    return table.with_columns(pl.when(pl.col(own).ne_missing(pl.col(own).shift())).then(own) for own in columns)


@pytest.mark.parametrize("column", ["area", "date"])
def test_an_empty_label_is_the_one_above(column):
    panel = upswing.read(outlined(TABLE.sort(column), column), counts="new")
    np.testing.assert_array_equal(panel.cases, upswing.read(TABLE, counts="new").cases)
    assert f"An empty cell of {column!r} repeats the one above it" in panel.account.lines()[0]


def test_parents_and_years_too():
    weeks = [(2023, 51), (2023, 52), (2024, 1), (2024, 2)]
    rows = [(state, area, *week, 3) for state, area in [("N", "Ash"), ("N", "Elm"), ("S", "Oak")] for week in weeks]
    table = pl.DataFrame(rows, ["parent", "area", "year", "week", "new_cases"], orient="row")
    panel, whole = upswing.read(outlined(table, "parent", "area", "year")), upswing.read(table)
    assert panel.to_frame().equals(whole.to_frame())


def test_codes_that_are_merely_missing_are_not_filled():
    table = TABLE.sort("date").with_columns(name="area", area=pl.when(pl.col("area") == "A").then(pl.lit("X1")))
    assert upswing.read(table, counts="new").areas["name"].sort().to_list() == ["A", "B", "C"]
