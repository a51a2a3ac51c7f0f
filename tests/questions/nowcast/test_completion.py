from dataclasses import replace

import numpy as np
import pytest

from helpers import panel_of
from late_reports import SHARES, exactly_delayed, randomly_delayed
from upswing import UpswingError
from upswing.data.holidays import Holidays
from upswing.questions.nowcast.completion import Correction, completed
from upswing.settings import Settings

STEADY = np.full((3, 70), 1000.0)


def complete(panel, **correction):
    return completed(panel, Settings(), Correction(**correction))


@pytest.mark.parametrize("step", [1, 7])
@pytest.mark.parametrize("lag", [0, 3, 9])
def test_steady_delays_are_undone(step, lag):
    done = complete(exactly_delayed(STEADY, step=step, lag=lag))
    assert done.panel.versions is None
    assert done.panel.values == pytest.approx(1000, rel=0.01)
    assert done.known_share[0, -5:] == pytest.approx([1, *SHARES[::-1]], abs=0.01)
    assert done.flags["nowcast"].all() and not done.flags["few releases"].any()


def test_there_is_nothing_to_do_without_versions_or_when_turned_off():
    panel, late = panel_of(STEADY), exactly_delayed(STEADY)
    done, off = complete(panel), complete(late, nowcast=False)
    assert done.panel is panel and (done.known_share == 1).all() and not done.log_spread(7).any()
    assert off.panel.versions is None and (off.panel.values == late.values).all()


def test_values_that_are_revised_down_are_expected_to_fall():
    assert complete(exactly_delayed(STEADY, [1.3, 1.2, 1.05])).panel.values == pytest.approx(1000, rel=0.01)


def test_a_rise_in_the_reports_comes_through():
    final = STEADY * np.exp(0.05 * np.arange(70))
    assert complete(exactly_delayed(final)).panel.values == pytest.approx(final, rel=0.02)


def test_a_slow_area_learns_its_own_delays():
    shares = np.array([SHARES] * 5 + [SHARES / 2])
    assert complete(exactly_delayed(np.full((6, 70), 1000.0), shares)).panel.values == pytest.approx(1000, rel=0.03)


def test_delays_that_have_changed_are_followed():
    shares = np.where(np.arange(120)[:, np.newaxis] < 80, SHARES, [0.1, 0.3, 0.5, 0.8])
    snapshots = exactly_delayed(np.full((3, 120), 1000.0), by_date=shares)
    # The mean of all the delays would make this about 660.
    assert complete(snapshots).panel.values[:, -1] == pytest.approx(1000, rel=0.06)


def test_zero_so_far_is_not_zero_expected_and_a_flat_epidemic_stays_flat():
    panel, _ = randomly_delayed(np.full((600, 70), 0.5))
    values = complete(panel).panel.values
    assert (values[panel.values[:, -1] == 0, -1] > 0.02).all()
    assert (values >= panel.values - 1e-6).all()
    assert values[:, -7:].mean(axis=0) == pytest.approx(0.5, rel=0.15)  # Chance alone moves a date's mean by 6%.


def test_the_spread_is_that_of_the_errors():
    panel, final = randomly_delayed(np.full((300, 70), 30.0))
    done = complete(panel)
    errors = np.log(final[:, -7:].sum(axis=1) / done.panel.values[:, -7:].sum(axis=1))
    assert 0.6 < np.std(errors / done.log_spread(7)) < 1.1  # It errs on the wide side.
    assert (done.log_spread(70) < done.log_spread(14)).all() and (done.log_spread(14) < done.log_spread(3)).all()


@pytest.mark.parametrize("last", range(63, 70))
def test_slow_weekends_are_no_decline(last):
    panel, _ = randomly_delayed(STEADY, effort=np.where(np.arange(70) % 7 < 5, 1.3, 0.2))
    assert complete(panel.when_latest(last)).panel.values[:, -5:].mean() == pytest.approx(1000, rel=0.06)


@pytest.mark.parametrize("last", [67, 68, 69])
def test_a_holiday_lowers_the_known_share(last):
    usual, _ = randomly_delayed(STEADY)
    holiday, _ = randomly_delayed(STEADY, effort=np.where(np.arange(70) == 67, 0.1, 1))
    expected = complete(usual.when_latest(last)).known_share[0, -5:].sum()
    actual = holiday.when_latest(last).values[:, -5:].mean(axis=0).sum() / 1000
    found = complete(holiday.when_latest(last)).known_share[0, -5:].sum()
    assert 0.3 < (expected - found) / (expected - actual) < 1  # Only a part of the shortfall is taken for a backlog.


@pytest.mark.parametrize("kept", [np.arange(70) % 7 == 6, np.arange(70) % 7 > 1, ~np.isin(np.arange(70), [50, 66, 67])])
def test_days_without_a_release_do_no_harm(kept):
    assert complete(exactly_delayed(STEADY, kept=kept)).panel.values == pytest.approx(1000, rel=0.03)


def test_a_dump_of_old_cases_is_not_expected_again():
    panel = exactly_delayed(STEADY, scale=np.where(np.arange(70) < 64, 0.5, 1))
    done = complete(panel)
    assert done.panel.values == pytest.approx(1000, rel=0.01)
    assert (done.log_spread(7) < 0.05).all()


def test_few_releases_are_flagged_and_unsure():
    one, three, many = (complete(exactly_delayed(STEADY, kept=np.arange(70) >= 70 - n)) for n in (1, 3, 70))
    assert one.flags["few releases"].all() and three.flags["few releases"].all()
    assert one.panel.values[0, -1] == pytest.approx(200)
    assert min(one.log_spread(7)[0], three.log_spread(7)[0]) > 5 * many.log_spread(7)[0]


def test_gaps_stay_gaps():
    final = STEADY.copy()
    final[0, [30, -1]] = np.nan
    assert (np.isnan(complete(exactly_delayed(final)).panel.values) == np.isnan(final)).all()


@pytest.mark.parametrize("unit", [1e-4, 1e-2])
def test_shares_are_completed_in_any_unit(unit):
    done = complete(exactly_delayed(STEADY * unit, [0.8, 0.9], step=7, measure="share"))
    assert done.panel.values == pytest.approx(1000 * unit, rel=0.01)


def test_a_share_whose_denominators_come_sooner_is_completed():
    positives, tests = exactly_delayed(STEADY / 10), exactly_delayed(STEADY, [0.5, 0.7, 0.9, 0.95])
    values = positives.versions.values | {"denominators": tests.versions.values["cases"]}
    panel = replace(positives, measure="share").with_versions(replace(positives.versions, values=values))
    done = complete(panel).panel
    assert panel.values[0, -1] == pytest.approx(4)
    assert done.values == pytest.approx(10, rel=0.02) and done.denominators == pytest.approx(1000, rel=0.02)


@pytest.mark.parametrize("stated", [{"delay": 5}, {"incomplete": 14}])
def test_the_user_can_describe_the_delays(stated):
    panel, _ = randomly_delayed(STEADY)
    done = complete(replace(panel, versions=None), **stated)
    assert done.panel.values[:, -7:].mean() == pytest.approx(1000, rel=0.05)
    assert (done.log_spread(7) > 0.05).all() and done.flags["nowcast"].all()


def test_a_stated_delay_makes_a_share_unsure_but_no_higher():
    done = complete(panel_of(np.full((1, 30), 5.0), measure="share"), delay=5)
    assert done.panel.values == pytest.approx(5) and done.log_spread(7) > 0.05


@pytest.mark.parametrize(
    "wrong",
    [
        {"delay": -1},
        {"delay": np.nan},
        {"incomplete": 1.5},
        {"incomplete": 70},
        {"delay": 2, "incomplete": 2},
        {"nowcast": False, "delay": 2},
    ],
)
def test_wrong_corrections_are_refused(wrong):
    with pytest.raises(UpswingError, match="Give"):
        complete(panel_of(STEADY), **wrong)


def test_a_listed_holiday_is_allowed_for_though_its_release_is_only_a_little_low():
    panel, _ = randomly_delayed(STEADY, effort=np.where(np.arange(70) == 69, 0.53, 1))
    listed = replace(panel, holidays=Holidays(extra=((int(panel.days[-1]), "Strike"),)))
    plain, told = (complete(own).panel.values[:, -5:].mean() for own in (panel, listed))
    assert plain + 20 < told < 1000


@pytest.mark.parametrize("step", [1, 7])
@pytest.mark.parametrize("growth", [0.3, -0.3])
def test_a_barely_reported_date_follows_a_steady_wave(step, growth):
    final = 300 * np.exp(growth * np.arange(-139 // step, 1) * step / 7)[np.newaxis]
    done = completed(exactly_delayed(final, np.array([0.15, 0.6, 0.9]), step=step), Settings(), Correction())
    assert done.panel.new[0, -1] == pytest.approx(300, rel=0.03)


@pytest.mark.parametrize("growth", [0.3, -0.3])
def test_small_areas_follow_the_wave_that_their_sum_shows(growth):
    panel, final = randomly_delayed(np.tile(2 * np.exp(growth * np.arange(-69, 1) / 7), (400, 1)))
    assert complete(panel).panel.values[:, -4:].sum() == pytest.approx(final[:, -4:].sum(), rel=0.08)
