"""Shares and levels."""

import numpy as np
import polars as pl
import pytest

import upswing
from helpers import day, exponential, long_table, row

NAN = np.nan


@pytest.mark.parametrize(
    ("header", "values", "measure", "whole"),
    [
        ("percent_positive", ["0.3", "0.1"], "share", 100),
        ("proportion", ["0.3", "0.1"], "share", 1),
        ("value", ["3%", "1.5%"], "share", 100),
        ("rate_per_100k", ["30", "10"], "level", 100),
        ("value", ["0.3", "1.1"], "level", 100),
        ("cases", ["0.5", "1.5"], "count", 100),
    ],
)
def test_the_measure_is_inferred_and_said(header, values, measure, whole):
    table = pl.DataFrame({"area": "A", "date": [day(0), day(1)], header: values})
    panel = upswing.read(table, value_column=header, counts="new" if measure == "count" else None)
    assert (panel.measure, panel.whole) == (measure, whole)
    assert panel.values[0].tolist() == [float(value.strip("%")) for value in values]
    assert ("(--measure)" in " ".join(panel.account.lines())) == (measure != "count")


def test_a_share_is_unknown_before_its_first_row():
    np.testing.assert_array_equal(upswing.read(long_table(A=[1, 2], B=[None, 3]), measure="share").values[1], [NAN, 3])


def test_denominators_are_summed_with_their_counts():
    table = long_table(A=[5, 6], B=[1, 2]).with_columns(tests=pl.Series([50, 20, 10, None]))
    panel = upswing.read(table, denominator_column="tests", counts="new", totals=True)
    np.testing.assert_array_equal(panel.values, [[10, 30], [10, NAN], [10, 30]])
    assert (panel.measure, panel.label) == ("share", "% of tests")
    with pytest.raises(upswing.UpswingError, match="no share of it"):
        upswing.read(table, value_column="tests", denominator_column="cases")


def test_a_percentage_is_not_divided_by_its_denominator_again():
    table = long_table(A=[10, 30]).rename({"cases": "percent"}).with_columns(tests=pl.Series([50, 20]))
    panel = upswing.read(table, value_column="percent", denominator_column="tests", counts="new")
    assert (panel.values.tolist(), panel.new.tolist()) == ([[10, 30]], [[5, 6]])


SAMPLES = pl.DataFrame(
    {
        "site": "Plant",
        "collected": [day(number) for number in (0, 3, 3, 8, 10, 15)],
        "copies": ["800", "100", "300", "<LOD", None, "<500"],
        "result": ["Detected"] * 4 + ["Not detected", "Detected"],
    }
)


def test_samples_keep_their_days_and_their_non_detects():
    panel = upswing.read(SAMPLES, value_column="copies")
    assert panel.to_frame().drop_nulls("value")["value"].to_list() == [800, 200, 0, 0, 250]
    assert panel.marks["non-detect"][:, 1].tolist() == [8, 10, 15]
    weekly = upswing.read(SAMPLES, value_column="copies", weekly=True)
    assert (weekly.values.tolist(), weekly.marks["non-detect"][:, 1].tolist()) == ([[500, 0, 250]], [1, 2])
    assert upswing.read(SAMPLES, value_column="copies", weekly=True, as_of=day(15)).last_date == day(13)


def test_steady_or_leaping_levels_have_none_of_the_faults_of_counts():
    levels = {"Zero": [900] * 30 + [0] * 30, "Leap": [50] * 59 + [9_000], "Gone": [70] * 30}
    panel = upswing.read(long_table(**levels), measure="level")
    faults = upswing.check(panel).table.filter(pl.col("date").is_not_null())
    assert faults.select("finding", "area", "date").rows() == [("stale", "Gone", day(30))]
    growth = upswing.estimate(panel, "steady")
    assert growth.select("status", "flags").rows() == [("stale", "gaps"), ("ok", ""), ("too few cases", "")]


@pytest.mark.parametrize("method", ["steady", "window-7", "outlook"])
@pytest.mark.parametrize("unit", [1e-4, 1e6])
def test_the_papers_methods_run_on_samples_in_any_unit_with_a_warning(method, unit):
    samples = [value if number % 7 in (1, 4) else None for number, value in enumerate(exponential(0.03, 90, unit))]
    with pytest.warns(upswing.UpswingWarning, match="made for counts"):
        growth = row(upswing.estimate(upswing.read(long_table(A=samples), measure="level"), method, trees=4), "A")
    assert (growth["status"], growth["flags"].replace("short history", "")) == ("ok", "")
    assert growth["growth_rate"] == pytest.approx(0.03, abs=0.01)


def test_a_side_table_describes_the_sites():
    sites = pl.DataFrame(
        {
            "plant": ["P1", "P2"],
            "DisplayName": ["Bay", "Hill"],
            "lat": [-36.5, -37],
            "lon": [174.8, 175],
            "region_id": 7,
        }
    ).with_columns(Region=pl.lit("North"), Population=pl.Series([400, 90]))
    panel = upswing.read(long_table(P1=[1.5], P2=[2.5]), sites, measure="level")
    assert panel.areas.row(0)[:6] == ("P1", "Bay", "North", 400, -36.5, 174.8)
    assert (
        upswing.read(long_table(P1=[1], P2=[2]), sites[:, :2].vstack(sites[:, :2]), counts="new").areas["name"][1]
        == "Hill"
    )


@pytest.mark.parametrize(
    ("name", "header", "label"),
    [("flu-admissions", "value", "admissions"), ("flu-admissions", "cases", "cases"), ("flu", "value", "cases")],
)
def test_a_bare_header_takes_its_label_from_the_name_of_the_file(tmp_path, name, header, label):
    long_table(A=[5, 9, 4, 8]).rename({"cases": header}).write_csv(tmp_path / f"{name}.csv")
    assert upswing.read(tmp_path / f"{name}.csv", counts="new").label == label


def test_fractions_among_or_in_place_of_percentages_are_not_passed_over():
    table = pl.DataFrame({"area": "A", "date": [day(0), day(1), day(2)]})
    with pytest.raises(upswing.UpswingError, match=r"also 0\.065, which could be out of 1"):
        upswing.read(table.with_columns(value=pl.Series(["7.1%", "0.065", "0"])))
    assert upswing.read(table.with_columns(value=pl.Series(["7.1%", "6.5", "0"]))).values.tolist() == [[7.1, 6.5, 0]]
    small = upswing.read(table.with_columns(percent=pl.Series([0.07, 0.06, 0.1])), value_column="percent")
    assert "out of 100, by their name, though none is above 1 (--out-of)" in small.account.lines()[0]
