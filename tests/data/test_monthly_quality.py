import numpy as np
import pytest

import upswing
from helpers import panel_of, released
from upswing.data.quality.incidence import incidence
from upswing.data.quality.repair import BACKLOG, CATCH_UP, STALE, repair
from upswing.data.quality.status import area_status
from upswing.questions.nowcast.completion import Correction, completed
from upswing.questions.nowcast.tail import incomplete_tail
from upswing.settings import Settings


def status_of(panel):
    return area_status(panel, incidence(panel, Settings()), repair(panel))


def test_a_season_that_leaps_from_zero_and_returns_to_it_has_no_fault():
    new = np.tile([0, 0, 0, 0, 40, 400, 3000, 900, 200, 0, 0, 0], 3)
    panel = panel_of(new, 30)
    assert not (repair(panel).events & (BACKLOG | CATCH_UP | STALE)).any()
    assert repair(panel).new[0].tolist() == new.tolist()
    assert status_of(panel).row(0) == (0, "too few cases", panel.last_date, "")


def test_missing_months_are_flagged_for_a_while_and_then_make_an_area_stale():
    new = np.full((3, 12), 50.0)
    new[0, -3] = new[1, -4] = new[2, -3:] = np.nan
    assert status_of(panel_of(new, 30)).select("status", "flags").rows() == [
        ("ok", "gaps"),
        ("ok", ""),
        ("stale", "gaps"),
    ]


def test_a_last_month_sags_unless_the_season_always_ends_then():
    assert "has 20% of what the months" in incomplete_tail(panel_of([500] * 31 + [100], 30)).text
    assert incomplete_tail(panel_of(np.tile([500] * 11 + [100], 3), 30)) is None


@pytest.mark.parametrize("lag", [0, 10, 29])
def test_months_are_completed_from_their_releases(lag):
    snapshots = [[1000] * months + [900, 600] for months in range(1, 30)]
    whole = completed(released(snapshots, 30, lag), Settings(), Correction())
    assert whole.panel.new[0, -3:] == pytest.approx(1000, rel=0.03)


def test_months_are_completed_from_a_stated_delay():
    for correction in (Correction(delay=15), Correction(incomplete=1)):
        whole = completed(panel_of([1000] * 20 + [520], 30), Settings(), correction)
        assert whole.panel.new[0, -1] == pytest.approx(1000, rel=0.06)


def test_check_and_nowcast_speak_of_months():
    panel = released([[1000] * months + [900, 600] for months in range(1, 30)], 30, 10)
    assert "In the last 8 months, 1 area had new counts monthly." in str(upswing.check(panel))
    medians = upswing.nowcast(panel, quantiles=[0.5])
    assert medians["reported"].to_list() == [1000, 900, 600]
    assert medians["value"].to_numpy() == pytest.approx(1000, rel=0.03)
    with pytest.raises(upswing.UpswingError, match="Use --per month"):
        upswing.nowcast(panel, per="week")
