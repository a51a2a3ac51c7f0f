import numpy as np
import pytest

import upswing
from helpers import panel_of
from upswing.questions.trend.inputs import network_inputs
from upswing.questions.trend.network import correction
from upswing.questions.trend.periods import whole_periods
from upswing.questions.trend.signals import Cells
from upswing.questions.trend.tiers import filter_tiers


def seasonal_months(years):
    means = 300 * np.exp(1.5 * np.sin(2 * np.pi * np.arange(12 * years) / 12))
    return panel_of(np.random.default_rng(0).poisson(means, (5, 12 * years)), 30)


def filtered_at(panel, period):
    periods = whole_periods(panel, 1_000, 1)
    rows = Cells(np.arange(5), np.full(5, period))
    return periods, filter_tiers(panel, periods, 1), rows


def test_the_inputs_of_a_period_do_not_change_with_later_states():
    periods, tiers, rows = filtered_at(seasonal_months(6), 50)
    before = network_inputs(periods, tiers, rows, np.full(5, 600), True)
    for tier in tiers.values():
        tier.states[:, 51:], tier.counts[:, 51:] = 0.5, 7
    assert np.array_equal(network_inputs(periods, tiers, rows, np.full(5, 600), True), before)


@pytest.mark.parametrize(("month", "sign"), [(3, -1), (9, 1)])
def test_the_network_expects_a_regular_season_to_turn(month, sign):
    found = correction(network_inputs(*filtered_at(seasonal_months(6), 60 + month), np.full(5, 600), True))
    assert (sign * found > 0.05).all()


def test_three_weeks_of_doubling_give_a_damped_growth():
    table = upswing.trend(panel_of([[10, 20, 40]], 7))
    assert 0 < table["growth_rate"].item() < np.log(2) / 7
