from dataclasses import replace

import numpy as np
import polars as pl
import pytest

import upswing
from late_reports import SHARES, exactly_delayed, randomly_delayed
from upswing.questions.nowcast.completion import Correction, completed
from upswing.settings import Settings


def with_kinds(panel, n_totals):
    """The last areas are totals."""
    kinds = ["place"] * (len(panel.areas) - n_totals) + ["total"] * n_totals
    return replace(panel, areas=panel.areas.with_columns(kind=pl.Series(kinds)))


def finals(panel, **correction):
    return completed(panel, Settings(), Correction(**correction)).panel.values


@pytest.fixture(scope="module")
def cases():
    rows = upswing.simulate(60, states=["DE", "RI"]).line_list(5)
    return rows.with_columns(region=pl.col("area").str.slice(0, 2).replace({"10": "South", "44": "North"}))


def read(cases, **options):
    columns = {"date_column": "onset_date", "version_column": "report_date", "parent_column": "region"}
    return upswing.read(cases, line_list=True, **columns, **options)


@pytest.mark.parametrize("correction", [{}, {"delay": 5}, {"incomplete": 7}])
def test_areas_add_up_to_their_parents_and_to_the_whole(cases, correction):
    panel = read(cases, totals=True)
    values, totals = finals(panel, **correction), np.flatnonzero(~panel.is_place)
    assert len(totals) == 3 and values.sum() > 1.02 * panel.values.sum()
    for total in totals:
        parent = panel.areas["parent"][int(total)]
        members = panel.is_place & (panel.feature_keys("parent") == parent if parent else True)
        assert values[members].sum(axis=0) == pytest.approx(values[total], rel=1e-4)


def test_listing_the_totals_does_not_change_the_areas(cases):
    panel = read(cases, totals=True)
    assert finals(panel)[panel.is_place] == pytest.approx(finals(read(cases)), rel=1e-3)


def test_the_parts_of_a_total_are_found_without_parents():
    final = np.random.default_rng(0).poisson(200, (4, 70)).astype(float)
    values = finals(with_kinds(exactly_delayed(np.vstack([final, final[1] + final[3]])), 1))
    assert values[4] == pytest.approx(values[1] + values[3], rel=1e-5)


def test_a_total_of_more_than_the_listed_areas_keeps_its_own_delays():
    final = np.array([[1000.0], [1000], [9000]]) * np.ones(70)
    panel = with_kinds(exactly_delayed(final, np.array([SHARES, SHARES, SHARES / 2])), 1)
    assert finals(panel) == pytest.approx(final, rel=0.02)


def test_an_area_that_has_not_reported_does_not_lower_the_others():
    final = np.full((3, 70), 1000.0)
    final[0, -3:] = np.nan
    assert finals(exactly_delayed(final))[1:] == pytest.approx(1000, rel=0.01)


def test_a_collapse_of_the_sum_takes_no_area_below_its_report():
    expected = np.full((200, 70), 3.0)
    expected[1:, -6:] = 0
    panel, _ = randomly_delayed(expected)
    assert (finals(panel) >= panel.values - 1e-4).all()
