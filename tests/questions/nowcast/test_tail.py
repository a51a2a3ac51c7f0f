from dataclasses import replace

import numpy as np
import pytest

import upswing
from helpers import day, panel_of
from late_reports import exactly_delayed
from upswing.data.holidays import Holidays
from upswing.questions.nowcast.tail import incomplete_tail

DAYS, WEEKS = np.arange(70), np.arange(-29, 1)
STEADY = np.full((3, 70), 200.0)


@pytest.mark.parametrize(("step", "n_dates"), [(1, 3), (7, 1)])
def test_a_sag_is_noticed_only_without_versions(step, n_dates):
    panel = exactly_delayed(STEADY, step=step) if step == 1 else exactly_delayed(STEADY, np.array([0.3]), step=step)
    assert incomplete_tail(panel) is None
    tail = incomplete_tail(replace(panel, versions=None))
    assert tail.n_dates == n_dates
    assert "in all areas at once" in tail.text


@pytest.mark.parametrize(
    "new",
    [
        STEADY * np.exp(-0.07 * (DAYS - 69)),
        STEADY * np.exp(-0.1 * np.maximum(DAYS - 55, 0)),
        STEADY * np.where(DAYS % 7 > 3, 0.1, 1),
        np.vstack([STEADY, 1000 * STEADY[0] * (DAYS < 66)]),
        np.ones((1, 70)) * (DAYS < 66),
        STEADY * 0,
        STEADY * np.where(DAYS == 69, np.nan, 1),
    ],
    ids=["a decline", "a steep turn", "long weekends", "one large area", "few cases", "no cases", "no reports"],
)
def test_other_low_dates_are_complete(new):
    assert incomplete_tail(panel_of(new)) is None


def test_a_holiday_or_an_erratic_series_is_not_incomplete():
    low = np.where(np.arange(182) == 181, 40, 200)  # to 4 July
    assert incomplete_tail(panel_of(low)).n_dates == 1
    assert incomplete_tail(panel_of(low, holidays=Holidays(country="US"))) is None
    assert incomplete_tail(panel_of(np.tile([900, 500, 700, 300], 8), 7)) is None


def test_one_incomplete_day_is_named_and_makes_no_decline():
    panel = panel_of(np.where(DAYS == 69, 40, np.random.default_rng(0).poisson(250, 70)))
    with pytest.warns(upswing.UpswingWarning, match=f"The last day is probably incomplete: {day(69)}"):
        found, ahead = upswing.trend(panel).row(0, named=True), upswing.forecast(panel, horizon=1, quantiles=[0.5])
    assert (found["trend"], found["flags"], found["date"]) == ("not changing", "short history; incomplete", day(69))
    assert ahead["value"].item() > upswing.forecast(panel, horizon=1, quantiles=[0.5], nowcast=False)["value"].item()
    assert "probably incomplete" in str(upswing.check(panel))
    assert upswing.trend(panel, nowcast=False)["level"].item() < found["level"]


@pytest.mark.parametrize("measure", ["count", "level"])
def test_an_early_reporter_is_named_and_turns_no_area(measure):
    new = np.random.default_rng(0).poisson(1_000 * np.exp(0.08 * WEEKS), (9, 30)).astype(float)
    new[0, -1], new[1:, -1] = 200, np.nan
    panel = panel_of(new, 7, measure=measure)
    with pytest.warns(upswing.UpswingWarning, match="only a0000 of 9 areas"):
        table = upswing.trend(panel)
    assert table["p_growing"].to_list() == upswing.trend(panel, as_of=panel.dates[-2])["p_growing"].to_list()
    assert table["flags"].str.contains("incomplete").to_list() == [True] + [False] * 8


def test_an_early_report_of_a_leap_is_kept():
    new = np.full((9, 30), 100.0)
    new[0, -1], new[1:, -1] = 300, np.nan
    assert incomplete_tail(panel_of(new, 7)) is None
