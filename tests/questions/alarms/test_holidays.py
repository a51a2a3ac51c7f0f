import numpy as np
import polars as pl
import pytest

import upswing
from helpers import panel_of
from upswing.data.holidays import Holidays

TET = ["2021-02-15", "2022-02-07", "2023-01-23", "2024-02-12", "2025-02-03", "2026-02-23"]  # the weeks that end then
WEEKS = 275


def judged(kept, made_up, added=0):
    """The last two years, if each Tet keeps that much of the weeks that hold most of it."""
    dates = panel_of(np.zeros(WEEKS), 7).dates
    own = np.searchsorted(dates, np.array(TET, "datetime64[D]"))
    means = np.full(WEEKS, 400.0)
    means[own] *= kept
    means[own + 1] += made_up * (1 - kept) * 400
    means[own[-1]] += added
    counts = np.random.default_rng(0).poisson(means, (40, WEEKS))
    rows = upswing.alarms(panel_of(counts, 7, holidays=Holidays("VN")), start=dates[own[-2]])
    return [rows.filter(pl.col("date").is_in(dates[own[-2:] + later].tolist())) for later in (0, 1, 2)]


@pytest.mark.parametrize(("kept", "made_up"), [(1, 0), (0.5, 0), (0.5, 1)])
def test_a_holiday_raises_no_alarms_then_or_after_whether_or_not_reports_dip(kept, made_up):
    assert pl.concat(judged(kept, made_up))["alarm"].mean() <= 0.02


def test_a_learnt_dip_lowers_what_is_expected_and_is_flagged():
    during = judged(0.5, 0)[0]
    assert during["expected"].mean() < 300
    assert during["flags"].str.contains("holiday").all()
    assert judged(1, 0)[0]["expected"].mean() == pytest.approx(400, rel=0.05)
