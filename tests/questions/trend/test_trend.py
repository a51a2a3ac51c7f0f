"""The margins come from chance: a share of 150 areas has a standard error of about 2 points."""

from dataclasses import replace

import numpy as np
import polars as pl
import pytest
from hypothesis import given
from hypothesis import strategies as st

import upswing
from helpers import day, panel_of, released, row

AREAS, DAYS = 150, 140
PARENTS = [f"p{number // 30}" for number in range(AREAS)]


def counted(means, seed=0):
    return panel_of(np.random.default_rng(seed).poisson(means), parents=PARENTS)


def flat(weekly):
    return np.full((AREAS, DAYS), weekly / 7)


def called(table):
    return table["trend"].is_in(["growing", "declining"]).mean()


@pytest.mark.parametrize("rate", [-0.04, 0.05])
@pytest.mark.parametrize("step", [1, 7])
def test_steady_growth_in_one_area_is_found(rate, step):
    days = np.arange(0, 112, step)
    new = (5_000 * step * np.exp(rate * (days - 60))).round()
    found = upswing.trend(panel_of(new, step)).row(0, named=True)
    assert found["growth_rate"] == pytest.approx(rate, rel=0.15)
    assert found["growth_lower"] < rate < found["growth_upper"]
    assert found["level"] == pytest.approx(new[-7 // step :].sum(), rel=0.03)
    assert found["trend"] == ("growing" if rate > 0 else "declining")
    assert found["doubling_days"] == pytest.approx(np.log(2) / found["growth_rate"])


@pytest.mark.parametrize("weekly", [1, 5, 50])
@pytest.mark.parametrize("fault", ["none", "dip", "earlier dip", "backlog"])
def test_flat_areas_are_not_called(weekly, fault):
    means = flat(weekly)
    means[:, -4:] *= 0.4 if fault == "dip" else 1
    means[:, -12:-8] *= 0.4 if fault == "earlier dip" else 1
    means[:, -3] += 2 * weekly if fault == "backlog" else 0
    assert called(upswing.trend(counted(means))) <= 0.05


def test_a_weekly_reporter_is_flat_on_every_weekday():
    weeks = np.random.default_rng(0).poisson(50, (AREAS, DAYS // 7))
    panel = panel_of(np.kron(weeks, np.eye(7)[2]), parents=PARENTS)
    for back in range(7):
        table = upswing.trend(panel, as_of=day(DAYS - 1 - back))
        assert called(table) <= 0.05
        assert table["level"].median() == pytest.approx(50, rel=0.05)


def test_an_outbreak_after_a_calm_past_is_called_where_it_is():
    means = flat(100)
    means[0, -21:] *= np.exp(0.07 * np.arange(21))
    table = upswing.trend(counted(means))
    assert table["trend"][0] == "growing"
    assert called(table[1:]) <= 0.05


def test_a_small_area_borrows_and_its_interval_shows_it(panel):
    table = upswing.trend(panel).filter(status="ok").with_columns(width=pl.col("growth_upper") - pl.col("growth_lower"))
    small, large = table.sort("level").head(40), table.sort("level").tail(40)
    assert small["own_weight"].mean() < 0.4 < large["own_weight"].mean()
    assert small["width"].median() > large["width"].median()


def test_words_and_numbers_agree(panel):
    table = upswing.trend(panel, generation_time=(5, 2)).filter(status="ok")
    assert (table["doubling_days"].is_null() == (table["trend"] == "not changing")).all()
    assert ((table["p_growing"] > 0.5) == (table["growth_rate"] > 0)).all()
    assert ((table["p_growing"] > 0.975) == (table["growth_lower"] > 0)).all()
    assert ((table["reproduction_lower"] > 1) == (table["growth_lower"] > 0)).all()


@pytest.mark.parametrize(("deviation", "expected"), [(0, lambda r: np.exp(5 * r)), (5, lambda r: 1 + 5 * r)])
def test_r_has_its_known_limits(small_panel, deviation, expected):
    table = upswing.trend(small_panel, generation_time=(5, deviation))
    np.testing.assert_allclose(table["reproduction_number"], expected(table["growth_rate"].to_numpy()))


def test_nothing_later_touches_it_and_threads_change_nothing(small_panel):
    later = small_panel.cases.copy()
    later[:, 80:] *= 3
    then = small_panel.dates[79]
    one = upswing.trend(small_panel, as_of=then, threads=1)
    assert one.equals(upswing.trend(replace(small_panel, cases=later), as_of=then, threads=2))


def test_the_unit_of_a_level_changes_only_the_level():
    values = np.random.default_rng(0).lognormal(0.1 * np.arange(30), 0.4, (12, 30))
    values[:, ::4] = np.nan
    one, other = (upswing.trend(panel_of(values * unit, 7, measure="level")) for unit in (1e-3, 1e6))
    np.testing.assert_allclose(one["growth_rate"], other["growth_rate"], atol=1e-4)
    np.testing.assert_allclose(one["level"] * 1e9, other["level"], rtol=1e-2)


def test_a_share_is_flat_though_its_denominators_grow():
    visits = np.tile(2_000 * np.exp(0.15 * np.arange(20)), (8, 1)).round()
    ill = np.random.default_rng(0).binomial(visits.astype(int), 0.04)
    table = upswing.trend(panel_of(ill, 7, measure="share", denominators=visits))
    assert called(table) == 0
    np.testing.assert_allclose(table["level"], 4, rtol=0.08)


def test_an_area_that_stops_reporting_is_stale_and_no_fall_in_the_others():
    new = np.random.default_rng(0).poisson(np.array([[5_000], [3], [3], [40]]), (4, 30)).astype(float)
    new[0, -5:] = np.nan
    table = upswing.trend(panel_of(new, 7))
    assert table["status"].to_list() == ["stale", "ok", "ok", "ok"]
    assert called(table[1:]) == 0


def test_an_area_without_recent_cases_takes_no_direction_from_others():
    new = np.tile(20 * np.exp(0.3 * np.arange(14)), (6, 1)).round()
    new[0] = 0
    found = row(upswing.trend(panel_of(new, 7)), "a0000")
    assert (found["trend"], found["flags"]) == ("not changing", "no recent cases")


def test_late_reports_are_no_decline():
    final = np.random.default_rng(0).poisson(60, (20, 90))
    known = 1 - np.exp(-(np.arange(90)[::-1] + 1) / 5)
    panel = released([(final[:, :length] * known[-length:]).round() for length in range(1, 91)])
    assert called(upswing.trend(panel)) == 0
    assert upswing.trend(panel)["level"].median() == pytest.approx(420, rel=0.05)
    assert upswing.trend(panel, nowcast=False)["level"].median() < 400


@given(
    st.lists(
        st.lists(st.sampled_from([0, 0, 1, 3, 40, 1e6, -5, np.nan]), min_size=30, max_size=30), min_size=1, max_size=4
    ),
    st.integers(1, 30),
    st.sampled_from([1, 7]),
    st.sampled_from(["count", "level"]),
)
def test_any_values_give_finite_numbers_or_a_status(values, length, step, measure):
    table = upswing.trend(panel_of(np.array(values)[:, :length], step, measure=measure))
    numbers = table.filter(status="ok").select("level", "growth_lower", "growth_upper", "p_growing", "own_weight")
    assert np.isfinite(numbers.to_numpy()).all()
    assert table.filter(pl.col("status") != "ok")["growth_rate"].count() == 0


def test_a_wrong_generation_time_is_refused_before_reading(command):
    done = command("trend", "absent.csv", "--generation-time", "5")
    assert (done.code, "mean and standard deviation" in done.err) == (2, True)


def test_one_towns_outbreak_is_not_lent_to_a_stray_case_elsewhere():
    new = np.zeros((12, 8))
    new[0], new[1:, -3] = [0, 0, 1, 3, 8, 17, 40, 85], 1
    table = upswing.trend(panel_of(new, 7))
    assert table["trend"].to_list() == ["growing", *["not changing"] * 11]
    assert table["level"][1:].max() < 1


def test_rows_that_were_large_by_chance_teach_no_decline():
    means = np.full((340, 200), 5 / 7)
    means[:, -7:-3] *= 0.4
    assert max(called(upswing.trend(panel_of(np.random.default_rng(seed).poisson(means)))) for seed in range(3)) <= 0.05


def test_an_area_that_stopped_before_the_lookback_is_stale():
    values = np.full((2, 60), 40.0)
    values[0, 10:] = np.nan
    assert upswing.trend(panel_of(values, 7, measure="level"), lookback=10)["status"].to_list() == ["stale", "ok"]


def test_one_case_in_an_incomplete_week_is_a_recent_case():
    new = np.zeros((2, 60))
    new[0], new[1, -6] = 10, 1
    assert "no recent cases" not in upswing.trend(panel_of(new), delay=10)["flags"][1]
