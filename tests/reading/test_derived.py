"""Moving sums, logarithms and cumulative rates are not taken for the values that they were made from."""

import numpy as np
import pytest

import upswing
from helpers import long_table


def read(header, values=(70, 64, 75, 68, 80, 72, 77), step=1, **options):
    return upswing.read(long_table(step, A=values).rename({"cases": header}), value_column=header, **options)


@pytest.mark.parametrize(
    ("header", "step", "measure"),
    [
        ("cases_last_7_days", 1, "level"),
        ("7T_Hospitalisierung_Faelle", 1, "level"),
        ("cases_7day_sum", 1, "level"),
        ("Cases (14 days)", 7, "level"),
        ("cases past 2 weeks", 7, "level"),
        ("cases_last_7_days", 7, "count"),
        ("deaths_within_28_days", 1, "count"),
        ("cases 0-14", 1, "count"),
    ],
)
def test_sums_whose_windows_overlap_are_levels(header, step, measure):
    panel = read(header, step=step)
    assert panel.measure == measure
    assert ("overlaps the next (--measure)" in " ".join(panel.account.lines())) == (measure == "level")
    assert read(header, step=step, measure="count").measure == read(header, step=step, counts="new").measure == "count"


@pytest.mark.parametrize(("name", "base"), [("log10", 10), ("Log2", 2), ("ln", np.e)])
def test_logarithms_are_turned_back_and_a_non_detect_stays_zero(name, base):
    panel = read(f"{name}_copies", [4.5, 0, -0.5, 3])
    np.testing.assert_allclose(panel.values[0], [base**4.5, 0, base**-0.5, base**3])
    assert panel.label == "copies"
    assert "holds logarithms" in panel.account.lines()[0]
    np.testing.assert_allclose(upswing.read(panel.to_frame()).values, panel.values)


def test_a_logarithm_of_unknown_base_is_warned_of_and_an_impossible_one_is_refused():
    with pytest.warns(upswing.UpswingWarning, match="Write log10, log2 or ln"):
        assert read("log_copies", [4.5, 3.5]).values[0].tolist() == [4.5, 3.5]
    with pytest.raises(upswing.UpswingError, match="45000 is too large for one"):
        read("log10_copies", [45_000, 3.5])


@pytest.mark.parametrize(
    ("header", "fault"),
    [("Cumulative Rate", "be cumulative"), ("Ct_value", "hold cycle thresholds"), ("percent_change", "hold changes")],
)
def test_values_that_do_not_follow_the_disease_are_warned_of(header, fault):
    with pytest.warns(upswing.UpswingWarning, match=f"{header!r} seems to {fault}"):
        read(header, [1.5, 2.5, 4])
