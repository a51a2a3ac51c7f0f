"""Each fault of real surveillance data, and the right result for it."""

import numpy as np
import polars as pl
import pytest
from hypothesis import given
from hypothesis import strategies as st

import upswing
from helpers import day, exponential, from_new, from_totals, long_table, new_counts, row
from upswing.data.quality.repair import repair, share_repair

FLAT = [100] * 70


def estimate(panel, area="A", **options):
    return row(upswing.estimate(panel, **options), area)


def next_week(panel, area="A"):
    return row(upswing.forecast(panel, horizon=1, quantiles=[0.5]), area)


def test_a_fall_is_flagged_and_never_forecast():
    panel = from_new(A=[*FLAT, -300, 100])
    assert estimate(panel)["flags"].startswith("revised down")
    assert estimate(panel)["incidence"] == pytest.approx(2_200 - 400 * 2 / 7)
    assert repair(panel).new.min() == 0
    assert next_week(panel)["value"] == pytest.approx(700, rel=0.05)


def test_a_dip_that_comes_back_is_no_outbreak():
    assert repair(from_new(A=[*FLAT, -5_000, 5_200, 100])).new[0].tolist() == pytest.approx([0, *FLAT[1:], 0, 200, 100])


def test_a_backlog_is_flagged_and_kept_but_its_pull_is_limited():
    panel = from_new(A=[*FLAT, 1_400], B=exponential(0.02, 71, 40))
    growth = upswing.estimate(panel)
    assert "backlog" in row(growth, "A")["flags"]
    assert row(growth, "A")["incidence"] == pytest.approx(2_200 + 1_300 / 7)
    assert row(growth, "A")["growth_rate"] < estimate(panel, method="steady")["growth_rate"] - 0.01
    assert upswing.rank(growth, 1)["area"].to_list() == ["B"]
    assert next_week(panel)["value"] < 900
    assert "backlog" in next_week(panel)["flags"]


def test_fast_growth_and_a_new_level_are_not_backlogs():
    assert estimate(from_new(A=exponential(0.25, 40, 1)), method="steady")["flags"] == ""
    assert repair(from_new(A=[*FLAT, 900, 900, 900])).new[0, -2:].tolist() == [900, 900]


def test_listed_anomalies_count_as_backlogs(write):
    counts = long_table(**{"08077": np.cumsum([*FLAT, 280])}).rename({"area": "fips"})
    listed = write(f"date,end_date,county,state,geoid,type,description\n{day(70)},,,Colorado,USA-08,cases,Old cases.\n")
    assert upswing.estimate(upswing.read(counts), "steady")["flags"][0] == ""
    assert upswing.estimate(upswing.read(counts, listed), "steady")["flags"][0] == "backlog"


def test_weekly_reports_give_the_same_answer_on_every_weekday():
    daily = exponential(0.03, 84)
    weekly = np.where(np.arange(84) % 7 == 4, np.convolve(daily, np.ones(7))[:84], 0)
    panel = from_new(A=weekly, B=daily / 2, C=daily * 2)
    for date in range(74, 81):
        growth = upswing.estimate(panel, as_of=day(date))
        assert row(growth, "A")["flags"].startswith("batched")
        assert row(growth, "A")["trend"] == "growing"
        assert upswing.rank(growth, 3)["area"].to_list() == ["C", "A", "B"]


def test_an_area_that_stops_is_stale_and_its_catch_up_is_no_outbreak():
    panel = from_new(A=[*FLAT, *[0] * 40, 4_100, *[100] * 30], B=[90] * 141)
    silent = upswing.estimate(panel, as_of=day(82))
    assert [row(silent, "A")[name] for name in ("status", "trend", "last_report")] == ["stale", None, day(69)]
    assert upswing.rank(silent, threshold=-1e9)["area"].to_list() == ["B"]
    assert next_week(panel.as_of(day(82)))["status"] == "stale"
    resumed = estimate(panel, as_of=day(112))
    assert resumed["status"] == "too little history"
    assert "catch-up" in resumed["flags"]
    assert next_week(panel.as_of(day(112)))["value"] == pytest.approx(700, rel=0.25)
    assert estimate(panel)["status"] == "ok"


def test_a_small_area_is_stale_when_its_whole_parent_is():
    totals = {"Big": np.cumsum([*FLAT, *[0] * 20]), "Tiny": np.cumsum([1, *[0] * 9] * 7 + [0] * 20)}
    table = long_table(**totals, Other=np.cumsum([50] * 90), Quiet=totals["Tiny"])
    panel = upswing.read(
        table.with_columns(state=pl.when(pl.col("area").is_in(list(totals))).then(pl.lit("N")).otherwise(pl.lit("S")))
    )
    assert [estimate(panel, area)["status"] for area in ("Tiny", "Quiet")] == ["stale", "too few cases"]


def test_missing_rows_are_zero_before_the_first_and_unreported_after():
    panel = from_totals(A=[1, 2, 3, None, 5], B=[None, 4, None, None, 9])
    np.testing.assert_array_equal(panel.cases, [[1, 2, 3, np.nan, 5], [0, 4, np.nan, np.nan, 9]])
    assert panel.as_of(day(0)).areas["area"].to_list() == ["A"]
    assert estimate(panel, "B")["flags"] == "gaps"


def test_a_missing_new_count_is_not_taken_for_zero_by_the_models():
    panel = upswing.read(long_table(A=[*FLAT, None, None, 100]), counts="new")
    assert repair(panel).new[0, -3:].tolist() == [100, 100, 100]


def test_new_counts_that_never_come_at_weekends_are_batches_and_not_gaps():
    panel = upswing.read(long_table(A=[300, 100, 100, 100, 100, None, None] * 12), counts="new")
    assert estimate(panel, method="steady")["flags"] == ""
    assert next_week(panel)["value"] == pytest.approx(700, rel=0.05)


def test_a_list_of_only_the_days_with_cases_has_zeros_between():
    panel = upswing.read(long_table(A=[1, None, None, 2, None, 1, None, 1]), counts="new")
    assert new_counts(panel, "A") == [1, 0, 0, 2, 0, 1, 0, 1]


def test_a_file_that_starts_mid_epidemic_waits_for_a_whole_window():
    panel = from_totals(A=50_000 + 100 * np.arange(30))
    early = estimate(panel, as_of=day(20))
    assert (early["status"], early["incidence"]) == ("too little history", None)
    assert (estimate(panel)["status"], estimate(panel)["incidence"]) == ("ok", 2_200)
    assert next_week(panel.as_of(day(20)))["value"] == pytest.approx(700, rel=0.05)


def test_a_split_area_has_a_break_and_no_decline():
    panel = from_totals(
        A=[*(500 * np.arange(70)), *(7_000 + 100 * np.arange(3))], B=[*[None] * 70, *(28_000 + 400 * np.arange(3))]
    )
    assert [estimate(panel, area)["status"] for area in "AB"] == ["too little history"] * 2
    assert estimate(panel)["flags"] == "break; revised down"
    assert next_week(panel)["value"] == pytest.approx(700, rel=0.1)


def test_a_health_district_is_estimated_and_its_counties_are_not_zeros():
    table = (
        long_table(**{"Bear River": np.cumsum(FLAT), "Cache": [0] * 70})
        .rename({"area": "county"})
        .with_columns(state=pl.lit("Utah"))
    )
    panel = upswing.read(table)
    assert estimate(panel, "UT-bear-river")["status"] == "ok"
    assert [estimate(panel, "49005")[name] for name in ("incidence", "flags")] == [None, "reported elsewhere"]


@pytest.mark.parametrize("method", ["outlook", "tlgrf", "grf", "tlgrf-time-only", "ctcv"])
def test_all_zeros_or_a_single_area_never_stops_a_run(method):
    assert estimate(from_new(A=[0] * 50), method=method)["status"] == "too few cases"
    assert estimate(from_new(A=[0]), method=method)["growth_rate"] is None
    assert estimate(from_new(A=exponential(0.04)), method=method)["growth_rate"] > 0.02


def test_check_lists_every_fault_with_its_date():
    findings = upswing.check(
        from_totals(A=[*np.cumsum([*FLAT, -50, 100, 100, 2_000]), None, None], B=np.cumsum([*FLAT[:60], *[0] * 16]))
    )
    faults = findings.table.filter(pl.col("date").is_not_null()).select("finding", "area", "date", "value").rows()
    assert faults == [
        ("revised down", "A", day(70), -50),
        ("backlog", "A", day(73), 2_000),
        ("gap", "A", day(74), 2),
        ("stale", "B", day(60), 16),
    ]
    assert "2 areas, daily" in str(findings)


@given(
    st.lists(
        st.lists(st.sampled_from([0, 0, 5, 60, 900, -700, None]), min_size=30, max_size=30), min_size=3, max_size=3
    ),
    st.integers(1, 28),
)
def test_a_shared_repair_equals_that_of_the_earlier_panel_alone(changes, last):
    totals = np.where(np.isnan(np.array(changes, float)), None, np.abs(np.nancumsum(np.array(changes, float), axis=1)))
    later = from_totals(A=totals[0], B=totals[1], C=totals[2], D=np.arange(30))
    shared, alone = later.until(last), later.until(last)
    share_repair(later, shared)
    np.testing.assert_equal(tuple(repair(shared)), tuple(repair(alone)))


def test_a_shared_repair_keeps_to_its_threads(monkeypatch):
    asked = set()
    monkeypatch.setattr("upswing.support.parallel.thread_count", lambda threads: asked.add(threads) or 1)
    later = from_new(A=[5] * 30)
    share_repair(later, later.until(20), threads=1)
    assert asked == {1}
