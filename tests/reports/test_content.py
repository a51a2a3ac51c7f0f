"""The numbers that a report stores."""

import json
from dataclasses import replace

import numpy as np
import polars as pl
import pytest

import upswing
from helpers import exponential, panel_of, released, site_data


@pytest.fixture
def content(tmp_path):
    def of(panel, **options):
        return site_data(upswing.report(panel, tmp_path, **{"weeks": 1, "trees": 4} | options))["reports"][0]

    return of


def of_area(report, column, area):
    return column[report["areas"]["area"].index(area)]


def of_places(report, column):
    return [value for value, is_place in zip(column, report["areas"]["isPlace"], strict=True) if is_place]


@pytest.mark.parametrize("method", ["trend", "outlook"])
def test_each_week_on_the_slider_is_the_commands_answer_as_of_its_own_date(content, small_panel, method):
    panel = replace(small_panel, deaths=None)
    report, options = content(panel, method=method, weeks=2), {"as_of": panel.dates[-8], "trees": 4}
    then = upswing.trend(panel, **options) if method == "trend" else upswing.estimate(panel, **options)
    assert of_places(report, report["periods"][0]["growth_rate"]) == pytest.approx(
        then["growth_rate"], abs=1e-4 if method == "trend" else 3e-3
    )
    picks = upswing.rank(then, 1).row(0, named=True)
    increase = of_area(report, report["periods"][0]["increase"], picks["area"])
    assert increase == pytest.approx(picks["expected_increase"], rel=0.05, abs=1)


def test_no_later_release_touches_an_earlier_week(content):
    final = np.random.default_rng(0).poisson(200, (3, 30))
    snapshots = [np.column_stack([final[:, : end - 1], final[:, end - 1] // 2]) for end in range(15, 31)]
    report = content(released(snapshots, step=7, lag=4), weeks=3)
    revised = content(released([*snapshots[:-1], 3 * snapshots[-1]], step=7, lag=4), weeks=3)
    assert revised["periods"][:2] == report["periods"][:2]
    assert of_area(report, report["periods"][0]["history"]["cases"], "a0000")[-1] == final[0, 27] // 2
    reported, expected = report["series"]["cases"]["history"], report["periods"][-1]["expected"]
    assert of_area(report, reported, "a0000")[-1] == final[0, -1] // 2
    assert of_area(report, expected, "a0000")[-1] == pytest.approx(final[0, -1], rel=0.15)
    assert "expected" not in content(released(snapshots, step=7), nowcast=False)["periods"][-1]


def test_each_parent_and_the_whole_have_a_history_and_a_forecast(content):
    counts = np.random.default_rng(1).poisson(500, (4, 20))
    report = content(panel_of(counts, 7, parents=["North", "North", "South", "South"]))
    series = report["series"]["cases"]
    north = next(parent["total"] for parent in report["parents"] if parent["code"] == "North")
    assert of_area(report, series["history"], north) == counts[:2].sum(axis=0).tolist()
    assert of_area(report, series["history"], report["whole"]) == counts.sum(axis=0).tolist()
    assert of_area(report, series["fan"], report["whole"])[0][2] == pytest.approx(2000, rel=0.2)


def test_the_whole_of_irregular_samples_is_the_mean_of_the_sites_weeks(content):
    values = np.full((2, 70), np.nan)
    values[0, 1::7], values[1, 4::7] = 100, 500
    panel = panel_of(values, measure="level")
    report = content(replace(panel, areas=panel.areas.with_columns(population=pl.Series([3000.0, 1000.0]))))
    assert set(of_area(report, report["series"]["cases"]["history"], report["whole"])) == {200}
    assert content(panel)["whole"] is None


def texts(report, name):
    column = report["periods"][-1][name]
    return of_places(report, [column["texts"][number] for number in column["numbers"]])


def test_the_level_and_the_usual_range_are_those_of_season(content):
    counts = np.random.default_rng(0).poisson(200 * np.exp(np.cos(np.arange(50) * np.pi / 6)), (2, 50))
    counts[1, -3:] *= 5
    report, rows = content(panel_of(counts, 30)), upswing.season(panel_of(counts, 30), peak_areas=0)
    assert texts(report, "intensity") == rows["intensity"].to_list()
    assert (texts(report, "unusual"), texts(report, "excess_since")[1]) == (["", "epidemic"], "2024-12-31")
    stated = of_places(report, report["periods"][-1]["usual_upper"])
    assert stated == pytest.approx(rows["usual_upper"], rel=0.1)
    assert stated == [line[-4] for line in of_places(report, report["series"]["cases"]["usualUpper"])]

    rounded = content(panel_of(counts, 30), suppress_below=7)
    lines = [rounded["periods"][-1][name] for name in ("usual_lower", "usual_upper", "moderate", "high", "highest")]
    assert not (
        np.nan_to_num(np.array(np.c_[np.transpose(lines), rounded["series"]["cases"]["usualUpper"]], float)) % 7
    ).any()


def test_without_earlier_years_only_a_plain_rise_is_an_epidemic(content):
    means = [
        np.full(60, 6),
        np.full(60, 300),
        np.r_[np.full(50, 4), 20 * 1.3 ** np.arange(10)],
        np.r_[2, 900, [15] * 58],
    ]
    report = content(panel_of(np.random.default_rng(0).poisson(means), 7))
    assert texts(report, "unusual") == ["", "", "epidemic", ""]
    assert "intensity" not in report["periods"][-1]


def test_a_publisher_s_category_is_that_of_the_value_s_own_disease(content):
    table = (
        panel_of([[1.0, 2, 3], [4, 5, 6]], 7, measure="share").to_frame().select("area", "date", percent_rsv="value")
    )
    table = table.with_columns(
        flu_classification=pl.lit("Minimal"),
        rsv_classification=pl.Series(["Low", "Low", "Very High", "Low", "Low", "Data Unavailable"]),
    )
    panel = upswing.read(table, cases_column="percent_rsv")
    assert texts(content(panel), "category") == ["very high", ""]
    assert texts(content(panel, as_of=panel.dates[1]), "category") == ["low", "low"]


def test_the_track_record_counts_what_followed_each_word(content):
    rising, turning = exponential(0.3, 16, 50).round(), exponential(0.3, 16, 50).round()
    turning[-2:] = 40
    report = content(panel_of([rising, rising + 5, turning], 7), weeks=3)
    assert report["trendRecord"] == [{"trend": "growing", "said": 3, "rose": 2, "fell": 1}]
    assert [(own["ahead"], own["made"]) for own in report["forecastRecord"]] == [(1, 6), (2, 3)]
    assert report["forecastRecord"][1]["in95"] <= 2


def test_a_stated_delay_completes_each_week_from_its_own_data(content):
    report = content(panel_of(np.full((2, 70), 100)), weeks=2, delay=3)
    assert all(of_area(report, week["expected"], "a0000")[-1] > 800 for week in report["periods"])
    assert of_area(report, report["series"]["cases"]["history"], "a0000")[-1] == 700


def test_a_disease_is_rare_by_its_counts(content):
    sporadic = np.random.default_rng(2).poisson(0.1, (20, 40))
    sporadic[7, -1] = 12
    report = content(panel_of(sporadic, 7))
    assert report["rare"]
    assert [(own["area"], own["observed"]) for own in report["periods"][-1]["alarms"]["raised"]] == [("a0007", 12)]
    assert not content(panel_of(sporadic + 30, 7))["rare"]


def by_week_with_deaths(panel, years):
    counts = np.random.default_rng(3).poisson(1000, (len(panel.areas), 52 * years))
    return replace(panel_of(counts, 7), areas=panel.areas, deaths=(counts // 50).cumsum(axis=1).astype(float))


def test_a_national_site_with_years_of_cases_and_deaths_is_under_15_mb(tmp_path):
    page = upswing.report(
        by_week_with_deaths(upswing.simulate(28).panel, years=5), tmp_path, weeks=1, trees=1, lookback=14
    )
    a_week = len(json.dumps(site_data(page)["reports"][0]["periods"]))
    assert sum(path.stat().st_size for path in tmp_path.rglob("*")) + 7 * a_week < 15e6


@pytest.mark.filterwarnings("ignore::upswing.UpswingWarning")
def test_a_page_leads_with_the_rise_and_does_not_take_one_early_report_for_the_total(content):
    new = np.tile((100 * 1.2 ** np.arange(14)).round(), (6, 1))
    new[0, -1], new[1:, -1] = 50, np.nan
    report = content(panel_of(new, 7))
    period, whole = report["periods"][-1], report["whole"]
    assert period["sagging"]
    assert of_area(report, period["expected"], whole)[-1] > new[:, -2].sum()
    assert of_area(report, period["recentRate"], whole) == pytest.approx(np.log(1.2) / 7, rel=0.05)


def test_very_many_days_are_reported_on_as_their_whole_weeks(content, small_panel, monkeypatch):
    by_day = content(small_panel)
    monkeypatch.setattr("upswing.reports.report._MOST_DAILY_VALUES", 1_000)
    with pytest.warns(upswing.UpswingWarning, match="made from whole weeks"):
        by_week = content(small_panel)
    assert by_week["periods"][-1]["date"] == by_day["periods"][-1]["date"]
    for own, other in zip(*(each["series"]["cases"]["history"] for each in (by_week, by_day)), strict=True):
        assert own[-10:] == other[-10:]
