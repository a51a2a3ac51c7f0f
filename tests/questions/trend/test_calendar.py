"""Months and holidays."""

from dataclasses import replace

import numpy as np
import polars as pl
import pytest

import upswing
from helpers import panel_of
from upswing.data.dates import day_number, to_date
from upswing.data.holidays import Holidays
from upswing.data.totals import running_totals
from upswing.stats.holidays import holiday_effects

RISING, FALLING = ("growing", "likely growing"), ("declining", "likely declining")


def share(table, *words):
    return table["trend"].is_in(words).mean()


def weeks_to(date, last_factors=(), country=None, weeks=40, dips=(), extra=()):
    """40 flat areas. `dips` are dates whose weeks are halved."""
    dates = np.datetime64(date) - 7 * np.arange(weeks)[::-1]
    means = np.full(weeks, 200.0)
    means[weeks - len(last_factors) :] *= last_factors
    means[[np.searchsorted(dates, np.datetime64(dip)) for dip in dips]] /= 2
    panel = panel_of(np.random.default_rng(0).poisson(means, (40, weeks)), 7, holidays=Holidays(country, extra))
    return replace(panel, dates=dates)


@pytest.mark.parametrize("mean", [3, 60, 5_000])
@pytest.mark.parametrize("follows_lengths", [True, False])
def test_flat_months_are_not_called_whatever_their_lengths(mean, follows_lengths):
    blank = panel_of(np.zeros((40, 40)), 30)
    lengths = blank.calendar.relative_lengths(blank.calendar.positions) if follows_lengths else 1
    panel = panel_of(np.random.default_rng(mean).poisson(mean * lengths, (40, 40)), 30)
    for date in ("2024-01-31", "2024-02-29", "2024-03-31", "2023-02-28"):
        assert share(upswing.trend(panel, as_of=date), "growing", "declining") <= 0.05


def test_monthly_growth_is_per_day_and_ranked_over_a_month():
    panel = panel_of(100 * np.exp(0.3 * np.arange(14)), 30)
    found = upswing.rank(upswing.trend(panel), 1).row(0, named=True)
    assert found["growth_rate"] * 30.4 == pytest.approx(0.3, rel=0.25)
    assert found["expected_increase"] == pytest.approx(found["level"] * np.expm1(found["growth_rate"] * 365.25 / 12))
    assert "% a month" in str(upswing.explain(panel, "a0000"))


def test_the_papers_estimators_refuse_months():
    with pytest.raises(upswing.UpswingError, match="these data are monthly"):
        upswing.estimate(panel_of([5] * 30, 30))


@pytest.mark.parametrize("factors", [(0.5,), (0.7, 0.6), (1,)])
def test_tet_is_no_decline_in_vietnam_and_no_growth_either(factors):
    table = upswing.trend(weeks_to("2025-02-02", factors, "VN"))
    assert share(table, *FALLING, "growing") <= 0.2


@pytest.mark.parametrize("country", [None, "VN"])
def test_a_december_rise_is_called(country):
    assert share(upswing.trend(weeks_to("2026-01-03", (1.3, 1.7), country)), *RISING) >= 0.8


def test_christmas_is_kept_only_where_it_is_kept():
    elsewhere, germany = (upswing.trend(weeks_to("2026-01-03", (0.7, 0.5), country)) for country in (None, "DE"))
    assert elsewhere["growth_rate"].equals(upswing.trend(weeks_to("2026-02-28", (0.7, 0.5)))["growth_rate"])
    assert share(elsewhere, *FALLING) >= 0.8
    assert share(germany, *FALLING) <= 0.2


def test_a_holiday_that_the_data_show_is_learnt_without_a_country():
    panel = weeks_to("2025-03-30", weeks=230, dips=["2021-02-12", "2022-02-02", "2023-01-24", "2024-02-11"])
    assert holiday_effects(weeks_to("2025-02-02", weeks=230)).near(2, 4) == []
    (tet,) = holiday_effects(panel.as_of("2025-01-26")).near(1, 1)
    assert (tet.name, tet.is_learnt) == ("Lunar New Year", True)
    assert tet.change < -0.3


def test_a_dates_effect_rests_on_earlier_dates_alone():
    panel = weeks_to("2025-03-30", country="VN", weeks=120, dips=["2023-01-24", "2024-02-11"])
    changed = replace(panel, cases=running_totals(panel.new * np.where(np.arange(120) > 80, np.arange(120) % 3, 1)))
    one, other = (holiday_effects(each).at(np.arange(81)) for each in (panel, changed))
    np.testing.assert_array_equal(one, other)


def test_a_strike_is_named_and_is_no_decline():
    strike = tuple((day_number(to_date("2025-06-09")) + day, "Strike") for day in range(12))
    panel = weeks_to("2025-06-22", (0.4, 0.4), extra=strike)
    assert upswing.trend(panel).filter(pl.col("trend") == "declining").is_empty()
    assert "Allowed for Strike (2025-06-09)" in str(upswing.explain(panel, "a0000", "trend"))
