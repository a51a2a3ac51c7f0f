"""Known cases in the real files. These skip where the files are absent."""

import numpy as np
import polars as pl
import pytest

import upswing
from helpers import row
from upswing.papers.growth.tlgrf import block_design
from upswing.settings import Settings


@pytest.fixture(scope="module")
def jhu(data):
    return upswing.read(data / "counts/jhu-us-counties.csv.gz", as_of="2021-12-31")


def test_tlgrf_agrees_with_grf(data):
    panel = upswing.read(data / "counts/nyt-us-counties-2020.csv.gz", data / "features", as_of="2020-06-28")
    reference = pl.read_csv(data / "reference/grf-2020-06-28.csv", schema_overrides={"fips": pl.String})
    both = reference.join(upswing.estimate(panel, "tlgrf"), left_on="fips", right_on="area", suffix="_ours").drop_nulls(
        "growth_rate_ours"
    )
    assert len(block_design(panel, Settings())[0].area) == 54_819
    assert len(both) > 0.99 * len(reference)
    assert np.corrcoef(both["growth_rate"], both["growth_rate_ours"])[0, 1] >= 0.99
    assert (both["growth_rate"] - both["growth_rate_ours"]).abs().mean() <= 0.003
    assert 0.5 <= both["std_error_ours"].median() / both["std_error"].median() <= 2


@pytest.mark.parametrize(
    ("files", "where", "places", "total"),
    [
        (["layouts/nyt-us-counties.csv.gz"], None, 2_858, 1_103_545),
        (
            ["layouts/time_series_covid19_confirmed_US.csv.gz", "layouts/time_series_covid19_deaths_US.csv.gz"],
            None,
            3_232,
            4_290_259,
        ),
        (["layouts/covid_confirmed_usafacts.csv.gz", "layouts/covid_deaths_usafacts.csv.gz"], None, 3_143, 10_912_157),
        (["other/italy-provinces.csv.gz"], None, 107, 2_336_279),
        (["other/flu-hospital-admissions.csv"], None, 52, 2_868_132),
        (["other/germany-influenza.tsv"], {"Altersgruppe": "00+"}, 16, 2_736_382),
        (["other/hungary-chickenpox.csv"], None, 20, 405_519),
        (["other/us-measles.csv"], None, 323, 4_585),
    ],
)
def test_publishers_files_read_without_column_options(data, files, where, places, total):
    panel = upswing.read([data / name for name in files], where=where)
    assert (panel.is_place.sum(), np.nansum(panel.cases[:, -1])) == (places, total)
    assert len(upswing.estimate(panel, trees=10)) == len(panel.areas)


def test_nebraska_is_stale_in_august_2021(jhu):
    for date in ("2021-08-01", "2021-08-31"):
        counties = upswing.estimate(jhu, "steady", as_of=date).filter(pl.col("area").str.starts_with("31"))
        assert counties["status"].to_list() == ["stale"] * 93


def test_floridas_trend_does_not_follow_the_weekday(jhu):
    week = [
        upswing.estimate(jhu, as_of=f"2021-08-{date:02}", trees=40).filter(pl.col("area").str.starts_with("12"))
        for date in range(9, 16)
    ]
    assert pl.concat(week).group_by("area").agg(pl.col("trend").n_unique() == 1)["trend"].mean() >= 0.8


def test_manhattans_split_is_a_break(jhu):
    for date in ("2020-09-01", "2020-09-15", "2020-09-28"):
        manhattan = row(upswing.estimate(jhu, "steady", as_of=date), "36061")
        assert manhattan["status"] == "too little history"
        assert "break" in manhattan["flags"]


def test_harris_countys_backlog_does_not_multiply_its_forecast(jhu):
    before, after = (
        row(upswing.forecast(jhu, as_of=date, horizon=1, quantiles=[0.5], trees=40), "48201")
        for date in ("2020-09-19", "2020-09-20")
    )
    assert "backlog" in after["flags"]
    assert after["value"] < 1.3 * before["value"]


def test_utahs_districts_are_estimated(jhu):
    districts = upswing.estimate(jhu, "steady").filter(pl.col("area").str.starts_with("UT-"), status="ok")
    assert len(districts) == 6
