"""What the headline and the notices say, worked out without a browser."""

import numpy as np
import pytest

import upswing
from helpers import brief_of, long_table, panel_of


@pytest.fixture
def brief(tmp_path):
    def of(panel, **options):
        return brief_of(upswing.report(panel, tmp_path, weeks=1, trees=5, **options))["reports"][0]

    return of


def test_without_a_total_an_epidemic_leads_the_headline(brief):
    levels = np.tile([20.0] * 15 + [400.0] * 15, (3, 1))
    assert brief(panel_of(levels, 7, measure="level"))["headline"].partition(": ")[2] == (
        "an epidemic in 3 areas; none of 3 areas is growing or likely growing"
    )


def test_an_epidemic_that_the_total_hides_leads_too_and_the_rest_is_said_to_be_of_the_whole(brief):
    counts = [[20] * 15 + [400] * 15, [600] * 30]
    assert brief(panel_of(counts, 7))["headline"].startswith("Cases: an epidemic in a0000; overall, ")


@pytest.mark.parametrize(
    ("measure", "swing", "last", "is_suggested"),
    [("count", 0.02, 0.7, True), ("count", 0.2, 0.7, False), ("count", 0.2, 0.4, True), ("level", 0.02, 0.7, False)],
)
def test_a_holiday_is_suggested_only_for_a_fall_beyond_the_noise_in_what_people_report(
    brief, measure, swing, last, is_suggested
):
    values = 1000 * np.exp(np.random.default_rng(0).normal(0, swing, 52))  # to the week that holds Christmas
    values[-4:] = 1000, 1000, 1000, 1000 * last
    notices = brief(panel_of(values.round(), 7, measure=measure), nowcast=False)["notices"]
    assert any("If Christmas" in notice for notice in notices) == is_suggested


def test_the_total_that_was_asked_for_is_named_in_the_language(brief):
    panel = upswing.read(long_table(7, A=[50, 40] * 10, B=[20, 30] * 10), totals=True)
    assert "Todas las áreas" in brief(panel, language="es")["scope"]
    assert "not an area" not in upswing.check(panel).table["finding"]


@pytest.mark.parametrize(("times", "is_named"), [(1.1, False), (6, True)])
def test_an_epidemic_that_has_passed_but_fills_the_chart_is_named(brief, times, is_named):
    weeks = np.arange(52 * 5)
    means = 200 * np.exp(1.5 * np.cos(2 * np.pi * (weeks + 21) / 52))
    means[-30:-12] *= times
    headline = brief(panel_of(np.random.default_rng(0).poisson(means), 7))["headline"]
    assert ("an earlier epidemic peaked in the week to" in headline) == is_named


def test_the_table_is_in_the_order_of_what_is_expected_once_all_reports_are_in(brief):
    counts = np.tile([[900.0], [500], [400], [300]], 30)
    counts[:, -1] = 90, 150, 120, 100
    (table,) = (section["blocks"][0] for section in brief(panel_of(counts, 7))["sections"] if section["id"] == "table")
    assert [row[0] for row in table["rows"]] == ["a0000", "a0001", "a0002", "a0003"]
