"""The default detector, on counts whose truth is known."""

from dataclasses import replace

import numpy as np
import polars as pl
import pytest
from polars.testing import assert_frame_equal

import upswing
from helpers import day, panel_of, row
from upswing.questions.alarms import blocks


def clumped(mean, dispersion, shape, seed=0):
    random, mean = np.random.default_rng(seed), np.broadcast_to(mean, shape)
    return (
        random.poisson(mean) if dispersion == 1 else random.negative_binomial(mean / (dispersion - 1), 1 / dispersion)
    )


def season(weeks):
    return np.exp(np.cos(2 * np.pi * np.arange(weeks) / 52.18))


def first_area(new, step=7, **options):
    return row(upswing.alarms(panel_of(new, step), **options), "a0000")


@pytest.mark.parametrize(("mean", "dispersion", "fewest"), [(0.1, 2, 0), (3, 1, 0.5), (10, 4, 0.5), (500, 20, 0.5)])
def test_alpha_is_the_rate_of_false_alarms(mean, dispersion, fewest):
    counts = clumped(mean * season(300), dispersion, (60, 300))
    table = upswing.alarms(panel_of(counts, 7), start=day(7 * 150))
    for alpha in (0.01, 0.05):  # With 9,000 weeks, a third of alpha is three standard errors.
        assert fewest * alpha <= (table["p_value"] <= alpha).mean() <= 1.33 * alpha
    assert table["alarm"].sum() <= 1.33 * table["chance"].sum() + 5
    assert (table["alarm"] == (table["observed"] > table["upper"])).all()


@pytest.mark.parametrize("mean", [0.3, 5, 300])
def test_a_short_history_makes_it_careful(mean):
    table = upswing.alarms(panel_of(clumped(mean, 3, (600, 7)), 7), start=day(0))
    assert table.filter(pl.col("date") < day(14))["status"].unique().to_list() == ["too little history"]
    judged = table.filter(status="ok")
    assert judged["alarm"].mean() < 0.02 and judged["flags"].str.contains("short history").all()


@pytest.mark.parametrize("step", [1, 7])
def test_the_blocks_of_areas_leave_no_trace(step, monkeypatch):
    counts = clumped(np.geomspace(0.1, 500, 40)[:, np.newaxis], 3, (40, 80)).astype(float)
    counts[5, :30] = counts[20, 50:55] = np.nan
    together = upswing.alarms(panel_of(counts, step), start=day(70 * step))
    monkeypatch.setattr(blocks, "AREAS_AT_ONCE", 3)
    assert_frame_equal(upswing.alarms(panel_of(counts, step), start=day(70 * step)), together)


def test_what_is_usual_in_winter_is_an_alarm_in_summer():
    counts = clumped(20 * season(262), 1, (1, 262))
    winter, summer = counts.copy(), counts[:, :236].copy()
    winter[0, -1] = summer[0, -1] = 50
    assert not first_area(winter)["alarm"] and first_area(summer)["alarm"]


def test_a_past_outbreak_does_not_hide_the_next():
    counts = clumped(3, 1, (1, 200))
    counts[0, -1] = 12
    before = first_area(counts)
    counts[0, [146, 147, 148, 190, 191]] += 60
    after = first_area(counts)
    assert after["alarm"] and after["expected"] == pytest.approx(before["expected"], rel=0.2)


def test_two_high_weeks_say_more_than_one_but_an_ended_outbreak_says_nothing():
    counts = clumped(100, 1, (1, 200))
    counts[0, -3:] = 100, 100, 120
    alone = first_area(counts)
    counts[0, -2] = 120
    assert not alone["alarm"] and first_area(counts)["alarm"]
    counts[0, -2:] = 300, 100
    assert not first_area(counts)["alarm"]


def test_a_sparse_area_borrows_the_season_of_the_others():
    counts = clumped(30 * season(210), 1, (8, 210))
    counts[0] = clumped(0.1 * season(210), 1, (210,))
    expected = upswing.alarms(panel_of(counts, 7), start=day(7 * 158)).filter(area="a0000")["expected"]
    assert np.corrcoef(expected, season(210)[158:])[0, 1] > 0.95


def test_a_lone_first_case_is_flagged_and_two_are_an_alarm():
    counts = np.zeros((1, 150))
    counts[0, -1] = 1
    assert (first_area(counts)["alarm"], first_area(counts)["flags"]) == (False, "first case")
    assert first_area(counts, min_cases=1)["alarm"] and first_area(2 * counts)["alarm"]


def test_busy_mondays_are_usual_and_a_busy_sunday_is_not():
    counts = clumped(20 * np.tile([3, 1, 1, 1, 1, 0.2, 0.2], 20), 1, (20, 140))
    counts[0, -1] = 20
    table = upswing.alarms(panel_of(counts), start=day(42))
    assert table.filter(pl.col("date").dt.weekday() == 1)["alarm"].mean() < 0.025
    assert table.filter(area="a0000")["alarm"][-1]
    exceeded = (pl.col("observed") > pl.col("upper")) | (pl.col("recent_observed") > pl.col("recent_upper"))
    assert table.select(pl.col("alarm") == exceeded.fill_null(False)).to_series().all()


def test_a_case_a_day_adds_up():
    counts = clumped(0.1, 1, (1, 200))
    counts[0, -7:] = 1, 1, 2, 1, 1, 1, 0
    found = first_area(counts, 1)
    assert (found["alarm"], found["observed"], found["recent_observed"], found["recent_days"]) == (True, 0, 7, 7)


@pytest.mark.parametrize("moved", [-1, 1, 7])
def test_a_weekly_reporter_may_change_its_day(moved):
    totals, reports = clumped(30, 1, (140,)).cumsum(), np.arange(3, 140, 7)
    reports[16] += moved
    counts = np.zeros(140)
    counts[np.unique(reports)] = np.diff(totals[np.unique(reports)], prepend=0)
    table = upswing.alarms(panel_of(counts), start=day(105), alpha=0.001)
    assert not table["alarm"].any()
    counts[reports[-1]] *= 1.6
    assert first_area(counts, 1, alpha=0.001)["alarm"]


def test_more_tests_explain_more_cases():
    tests = clumped(1000, 30, (1, 100)).astype(float)
    tests[0, -1] = 4000
    positive = np.random.default_rng(0).binomial(tests.astype(int), 0.05)
    found = row(upswing.alarms(panel_of(positive, 7, measure="share", denominators=tests)), "a0000")
    assert not found["alarm"] and found["expected"] == pytest.approx(200, rel=0.1)
    assert first_area(positive)["alarm"]


def test_a_backlog_is_set_aside_but_a_leap_in_a_rare_disease_is_an_alarm():
    steady, rare = clumped(20, 1, (1, 100)), clumped(0.2, 1, (1, 100))
    steady[0, 90] = rare[0, 90] = 400
    table = upswing.alarms(panel_of(steady), start=day(90), alpha=0.001)
    assert (table["status"][0], table["observed"][0], table["alarm"].any()) == ("backlog", 400, False)
    leap = first_area(rare[:, :91], 1)
    assert (leap["alarm"], leap["flags"]) == (True, "leap")
    marked = replace(panel_of(rare[:, :91]), marks={"backlog of cases": np.array([[0, 90]])})
    assert upswing.alarms(marked)["status"].item() == "backlog"


@pytest.mark.parametrize("step", [1, 7])
def test_levels_are_judged_in_their_own_units(step):
    levels = np.random.default_rng(0).gamma(10, 0.1, (20, 200))
    levels[0, -1] = 4
    small, large = (
        upswing.alarms(panel_of(unit * levels, step, measure="level"), start=day(step * 100)).sort("area", "date")
        for unit in (1e-3, 1e6)
    )
    assert small["alarm"].mean() < 0.02 and small.filter(area="a0000")["alarm"][-1]
    assert small["expected"].mean() == pytest.approx(1e-3, rel=0.05)
    np.testing.assert_allclose(small["upper"] * 1e9, large["upper"], rtol=0.01)


def test_an_epidemic_from_nothing_is_an_alarm_and_in_time_the_new_usual():
    means = np.concatenate([np.full(10, 0.2), [60, 250], np.full(28, 500)])
    table = upswing.alarms(panel_of(clumped(means, 5, (1, 40)), 7), start=day(70))
    assert table["alarm"].head(2).all()
    assert table["expected"].tail(15).to_numpy() == pytest.approx(500, rel=0.3)


def test_heavy_tails_are_learned():
    levels = np.random.default_rng(0).lognormal(0, 1.2, (60, 200))
    assert upswing.alarms(panel_of(levels, 7, measure="level"), start=day(700))["alarm"].mean() < 0.025


def test_one_visit_after_a_run_of_zeros_is_no_alarm():
    visits = np.concatenate([clumped(3, 1, (30,)), np.zeros(25), [1]])
    assert not upswing.alarms(panel_of(0.4 * visits, 7, measure="share"))["alarm"].item()


def test_a_share_that_is_mostly_zero_is_expected_at_its_mean_and_owes_nothing_to_later_dates():
    visits = clumped(0.3, 1, (30, 150))
    visits[0, :110] = 0
    panel = panel_of(0.4 * visits, 7, measure="share")
    table = upswing.alarms(panel, start=day(700))
    assert table["expected"].mean() == pytest.approx(0.4 * 0.3, rel=0.15) and table["alarm"].mean() < 0.015
    assert_frame_equal(table.filter(date=day(700)), upswing.alarms(panel, as_of=day(700)))
