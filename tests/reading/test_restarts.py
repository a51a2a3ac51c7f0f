"""Totals of the year or season so far."""

import numpy as np
import polars as pl
import pytest
from hypothesis import given
from hypothesis import strategies as st

import upswing
from helpers import day, long_table, new_counts

SO_FAR = long_table(7, A=[30, 40, 50, 5, 12, 20], B=[8, 9, 9, 9, 2, 3], C=[1, 4, 6, None, 0, 1])


def test_the_header_says_so_and_a_late_area_begins_again_when_it_does():
    table = SO_FAR.rename({"cases": "Cases YTD"})
    panel = upswing.read(table, value_column="Cases YTD")
    assert new_counts(panel, "A") == [30, 10, 10, 5, 7, 8]
    assert new_counts(panel, "B") == [8, 1, 0, 0, 2, 1]
    np.testing.assert_array_equal(panel.cases[2], [1, 4, 6, np.nan, 6, 7])
    assert "totals of the year or season so far, by the header (--counts)" in panel.account.lines()[0]
    np.testing.assert_array_equal(upswing.read(table, config=panel.plan).cases, panel.cases)


def test_under_another_header_the_fall_is_warned_of():
    with pytest.warns(upswing.UpswingWarning, match=f"fall by over half on {day(21)}.*--counts year-to-date"):
        assert upswing.read(SO_FAR, counts="cumulative").cases[0, -1] == 20


def test_a_day_of_zeros_is_no_restart():
    assert not any(
        "by over half" in note for note in upswing.read(long_table(A=[50, 60, 0, 70]), counts="cumulative").notes
    )


def test_a_revision_in_one_area_stays_one():
    panel = upswing.read(long_table(7, A=[30, 40, 50], B=[3, 1, 2]), counts="year-to-date")
    assert new_counts(panel, "B") == [3, -2, 1]


@given(st.lists(st.integers(5, 9), min_size=24, max_size=24), st.integers(0, 11))
def test_the_new_counts_come_back_and_later_dates_change_nothing(counts, last):
    new = np.reshape(counts, (2, 3, 4))
    table = long_table(7, **dict(zip("AB", new.cumsum(axis=2).reshape(2, -1), strict=True)))
    panel = upswing.read(table, counts="year-to-date", total_area="none")
    np.testing.assert_array_equal(panel.cases, new.reshape(2, -1).cumsum(axis=1))
    early = upswing.read(table, counts="year-to-date", total_area="none", as_of=panel.dates[last])
    np.testing.assert_array_equal(early.cases, panel.cases[:, : last + 1])


def test_releases_are_refused():
    with pytest.raises(upswing.UpswingError, match="without releases"):
        upswing.read(SO_FAR.with_columns(as_of=pl.col("date")), counts="year-to-date")
