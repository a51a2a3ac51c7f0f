import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import upswing
from helpers import day, panel_of, released
from upswing.data.totals import last_values, running_totals

NAN = np.nan


@given(st.lists(st.integers(0, 10**6).map(lambda number: number / 100) | st.just(NAN), min_size=1, max_size=200))
def test_values_come_back_as_they_were_given(values):
    np.testing.assert_array_equal(panel_of(values, measure="level").values[0], values)


def test_a_share_with_denominators_is_a_percentage():
    panel = panel_of([5, 0, 3], measure="share", denominators=np.array([[50.0, 0, 12]]))
    np.testing.assert_array_equal(panel.values[0], [10, NAN, 25])
    np.testing.assert_array_equal(panel.as_of(day(0)).values[0], [10])


def test_as_of_gives_the_last_release_by_that_date():
    panel = released([[4, 2], [5, 6, 1], [5, 5, 8, 3]], step=7, lag=4)
    assert panel.values.tolist() == [[5, 5, 8, 3]]
    assert panel.as_of(day(17)).values.tolist() == [[4, 2]]
    then = panel.as_of(day(18))
    assert (then.values.tolist(), then.last_date, then.known_on) == ([[5, 6, 1]], day(14), day(18))
    assert then.as_of(day(11)).values.tolist() == [[4, 2]]
    with pytest.raises(upswing.UpswingError, match="first release is that of 2021-01-15"):
        panel.as_of(day(10))


def test_areas_and_early_dates_that_come_later_are_unseen():
    panel = released([[[NAN, NAN], [NAN, 2]], [[1, 1, 1], [7, 2, 2]]])
    then = panel.as_of(day(1))
    assert (then.areas["area"].to_list(), then.dates.tolist(), then.values.tolist()) == (["a0001"], [day(1)], [[2]])


def test_only_dates_on_which_a_release_ended_can_be_replayed():
    panel = released([[4, 2], [5, 6, 1, 1]], lag=3)
    assert panel.was_latest.tolist() == [False, True, False, True]
    assert panel.when_latest(1).values.tolist() == [[4, 2]]
    assert panel.until(1).values.tolist() == [[5, 6]]


@given(st.lists(st.integers(0, 9) | st.just(np.nan), min_size=1, max_size=12), st.integers(1, 14))
def test_the_last_values_come_back_from_their_totals_across_gaps(new, n_dates):
    new = np.array([new], float)
    np.testing.assert_array_equal(last_values(running_totals(new), n_dates), new[:, -n_dates:])
