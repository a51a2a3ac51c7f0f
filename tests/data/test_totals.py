"""The kernels that turn running totals into counts, against their definitions."""

from dataclasses import replace

import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from helpers import panel_of
from upswing.data.calendar import Period
from upswing.data.periods import period_counts, whole_unit_values
from upswing.data.totals import carried_forward, own_values, running_totals

DAYS = st.lists(st.just(np.nan) | st.integers(-500, 10**6).map(lambda cents: cents / 100), min_size=1, max_size=30)


@given(DAYS)
def test_own_values_undo_running_totals_and_a_gap_keeps_the_total_before_it(new):
    totals = running_totals(np.array([new]))
    np.testing.assert_allclose(own_values(totals)[0], new, atol=1e-8)
    np.testing.assert_array_equal(carried_forward(totals)[0], np.nancumsum(new))


@given(DAYS, st.booleans())
def test_a_week_needs_all_its_new_counts_or_the_totals_at_both_its_ends(new, cumulative):
    totals = running_totals(np.array([new]))
    panel = replace(panel_of(np.ones((1, len(new)))), cases=totals, given_cumulative=cumulative)
    weeks = np.full(len(new), np.nan)
    for end in range(6 + cumulative, len(new)):
        weeks[end] = totals[0, end] - totals[0, end - 7] if cumulative else sum(new[end - 6 : end + 1])
    np.testing.assert_allclose(period_counts(panel, "cases", Period.WEEK)[0], weeks, atol=1e-8)
    np.testing.assert_allclose(whole_unit_values(panel)[0], weeks[panel.calendar.unit_ends()], atol=1e-8)
