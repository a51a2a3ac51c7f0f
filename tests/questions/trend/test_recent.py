"""What has happened, and the estimates' agreement with what a reader can check."""

import numpy as np
import polars as pl
import pytest

import upswing
from helpers import calendar_of, day, long_table, panel_of
from late_reports import exactly_delayed
from upswing.cli.trend import _lead


def only(new, step=7, **fields):
    return upswing.trend(panel_of(new, step, **fields)).row(0, named=True)


@pytest.mark.parametrize("step", [1, 7, 30])
@pytest.mark.parametrize(("rate", "word"), [(0.01, "rose"), (-0.01, "fell"), (0, "steady")])
def test_a_steady_pace_is_found_whatever_the_periods_lengths(step, rate, word):
    calendar, positions = calendar_of(step), np.arange(70 if step == 1 else 14)
    days = calendar.ends(positions) - calendar.ends(positions[-1])
    found = only((2_000 * calendar.relative_lengths(positions) * np.exp(rate * days)).round(), step)
    assert found["recent"] == word
    assert found["recent_rate"] == pytest.approx(rate, abs=4e-4)
    assert found["recent_lower"] < rate < found["recent_upper"]


@pytest.mark.parametrize("mean", [1, 20, 500])
def test_few_flat_areas_rose_or_fell(mean):
    counts = np.random.default_rng(0).negative_binomial(10, 10 / (10 + mean), (1_000, 20))
    assert upswing.trend(panel_of(counts, 7))["recent"].is_in(["rose", "fell"]).mean() <= 0.05


@pytest.mark.parametrize(
    ("last", "word"),
    [([500, 500, 500, 900], "unclear"), ([700, 1_000, 1_400, 1_300], "rose"), ([900, 1_500, 900, 500], "unclear")],
)
def test_one_odd_week_or_a_whole_wave_is_no_rise(last, word):
    assert only([500] * 12 + last)["recent"] == word


def test_an_outbreak_from_nothing_rose_and_nothing_is_steady():
    table = upswing.trend(panel_of([[0] * 12 + [1, 6, 36], [0] * 15, [0] * 14 + [1]], 7))
    assert table["recent"].to_list() == ["rose", "steady", "unclear"]


def test_two_weeks_are_too_few():
    found = only([100, 200])
    assert (found["recent"], found["recent_rate"]) == ("unclear", None)


def test_late_reports_neither_make_a_fall_nor_slow_a_rise():
    for rate, word in ((0, "steady"), (0.04, "rose")):
        found = upswing.trend(exactly_delayed(400 * np.exp(rate * np.arange(-69, 1))[np.newaxis])).row(0, named=True)
        assert (found["recent"], found["recent_rate"]) == (word, pytest.approx(rate, abs=0.003))


def test_a_share_at_its_last_digit_is_steady_there():
    found = only([2, 1.5, 1, 0.6, 0.3, 0.15, 0.07, 0.03, 0.02] + [0.01] * 5, measure="share")
    assert (found["recent"], found["trend"], found["level"]) == ("steady", "not changing", pytest.approx(0.01))


def test_the_level_of_a_well_measured_share_is_near_its_last_value():
    assert only([*np.exp(0.2 * np.arange(12)), 7.0], measure="share")["level"] == pytest.approx(7, rel=0.12)


def test_a_total_grows_as_its_parts_do():
    weeks = np.arange(-15, 1)
    table = long_table(7, a=(900 * np.exp(0.2 * weeks)).round(), b=(300 * np.exp(-0.1 * weeks)).round())
    found = upswing.trend(upswing.read(table, counts="new", totals=True))
    parts = found.filter(pl.col("area").is_in(["a", "b"]))
    expected = np.average(parts["growth_rate"], weights=parts["level"])
    assert found.filter(flags="total")["growth_rate"].item() == pytest.approx(expected)


def test_people_are_told_what_has_happened_and_then_what_is_happening():
    panel = panel_of((1_000 * 1.3 ** np.arange(-11, 1)).round(), 7)
    heading, words = _lead(upswing.trend(panel))
    assert heading == f"a0000, on {day(77)}"
    assert words.startswith("Rose about 30% a week over the last four weeks")
    assert "\nNow: growing" in words
    assert words in str(upswing.explain(panel, "a0000", "trend"))
    assert _lead(upswing.trend(panel_of(np.full((2, 12), 1_000), 7))) == [
        "Areas over the last four weeks: 2 steady.",
        f"On {day(77)}: 2 with no clear direction.",
    ]
