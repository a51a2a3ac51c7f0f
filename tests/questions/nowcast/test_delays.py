import numpy as np
import pytest

from helpers import panel_of
from late_reports import SHARES, exactly_delayed, randomly_delayed
from upswing.questions.nowcast.delays import describe_delays

STEADY = np.full((10, 70), 100.0)
DAYS = np.arange(70)


def test_delays_are_described_and_slow_areas_named():
    delays = describe_delays(exactly_delayed(STEADY, np.array([SHARES] * 9 + [SHARES / 5])))
    assert delays.known_after == pytest.approx({1: 0.46, 3: 0.828, 7: 1, 14: 1})
    assert delays.slow_areas.tolist() == [9]
    assert "46% after 1 day, 83% after 3 days" in str(delays) and "a0009 18%" in str(delays)


def test_weekly_delays_are_described_by_their_true_age():
    delays = describe_delays(exactly_delayed(STEADY, step=7, lag=4))
    assert delays.known_after == pytest.approx({4: 0.2, 11: 0.5, 18: 0.7})


def test_chance_makes_no_area_slow_and_one_release_shows_no_delays():
    assert not len(describe_delays(randomly_delayed(np.full((200, 70), 0.3))[0]).slow_areas)
    assert describe_delays(panel_of(STEADY)) is None
    assert describe_delays(exactly_delayed(STEADY, kept=DAYS == 69)) is None
