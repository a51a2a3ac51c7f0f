from dataclasses import replace

import numpy as np
import polars as pl
import pytest
from hypothesis import Phase, given, settings
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays

import upswing
from helpers import day, panel_of, released
from late_reports import exactly_delayed, randomly_delayed
from upswing import UpswingError, UpswingWarning
from upswing.questions.nowcast import errors, packing
from upswing.questions.nowcast.completion import Correction, completed
from upswing.settings import Settings

STEADY = np.full((2, 70), 1000.0)


def medians(panel, **arguments):
    return upswing.nowcast(panel, quantiles=[0.5], **arguments)


def test_the_table_has_a_row_for_each_area_date_and_level():
    table = upswing.nowcast(exactly_delayed(STEADY, lag=2), back=3, quantiles=[0.9, 0.5])
    assert table.columns == ["area", "as_of", "target_date", "horizon", "reported", "quantile", "value", "flags"]
    assert len(table) == 2 * 3 * 2
    assert table.row(4) == ("a0000", day(71), day(69), 0, 200, 0.5, pytest.approx(1000, rel=0.01), "")


def test_a_week_is_the_seven_days_that_end_on_each_date():
    counts = medians(exactly_delayed(STEADY), per="week", back=2).filter(area="a0000")
    assert counts["reported"].to_list() == [6100, 5300]
    assert counts["value"].to_numpy() == pytest.approx(7000, rel=0.01)
    shares = medians(exactly_delayed(STEADY / 100, measure="share"), per="week")
    assert shares["value"].to_numpy() == pytest.approx(10, rel=0.01)


def test_reports_after_the_longest_delay_are_not_waited_for():
    table = medians(exactly_delayed(STEADY), max_delay=2, back=4).filter(area="a0000")
    # The newest date leans a little on those before it, which have had longer than that.
    assert table["value"].to_numpy() == pytest.approx([900, 700, 700, 700], rel=0.06)
    assert table["value"].to_numpy()[:2] == pytest.approx([900, 700], rel=0.01)


def test_later_releases_are_unseen():
    final = np.random.default_rng(0).poisson(50, (4, 70)).astype(float)
    assert upswing.nowcast(exactly_delayed(final), as_of=day(49)).equals(
        upswing.nowcast(exactly_delayed(final[:, :50]))
    )


@pytest.mark.parametrize("size", [5, 200])
def test_intervals_cover_and_are_whole_numbers_no_lower_than_the_reports(size):
    panel, final = randomly_delayed(size * np.exp(np.sin(np.arange(80) / 14)) * np.ones((150, 1)))
    table = upswing.nowcast(panel, back=5, quantiles=[0.025, 0.975])
    lower, upper = table["value"].to_numpy().reshape(150, 5, 2).transpose(2, 0, 1)
    # The ends count as inside, which adds much to the coverage of small counts.
    assert 0.92 < ((lower <= final[:, -5:]) & (final[:, -5:] <= upper)).mean() < 0.999
    assert (table["value"] % 1 == 0).all() and (table["value"] >= table["reported"]).all()


def test_an_unreported_date_gets_the_recent_level_and_a_flag():
    final = STEADY.copy()
    final[0, -1] = np.nan
    row = medians(exactly_delayed(final), back=1).row(0, named=True)
    assert (row["reported"], row["value"], row["flags"]) == (None, pytest.approx(1000, rel=0.02), "gap")


def test_too_few_releases_get_a_message_or_a_flag():
    with pytest.raises(UpswingError, match=r"--version-column.*--delay"):
        upswing.nowcast(panel_of(STEADY))
    with pytest.raises(UpswingError, match=r"only one day's release.*--delay"):
        upswing.nowcast(released([STEADY]))
    with pytest.warns(UpswingWarning, match="from 2 releases"):
        table = upswing.nowcast(exactly_delayed(STEADY, [1], kept=np.arange(70) > 66), back=1)
    assert set(table["flags"]) == {"few releases"} and table["value"].max() > 1200


def test_a_dump_is_named():
    with pytest.warns(UpswingWarning, match=f"release of {day(60)} changed many old dates"):
        upswing.nowcast(exactly_delayed(STEADY, scale=np.where(np.arange(70) < 60, 0.5, 1)))


def test_saving_memory_changes_no_number(monkeypatch):
    panel = upswing.simulate(60, states=["CT"]).with_delays(5)
    whole = upswing.nowcast(panel)
    monkeypatch.setattr(errors, "_AREAS_AT_ONCE", 3)
    monkeypatch.setattr(packing, "_MOST_UNPACKED", 0)
    assert upswing.nowcast(panel).equals(whole)


@given(arrays(np.float32, (2, 3, 4), elements=st.sampled_from([0, 1, 254, 255, 256, -1, 0.5, 2**30, np.nan, np.inf])))
def test_packing_loses_nothing(values):
    packed = packing.Packed(2, (3, 4))
    packed[1], packed[0] = values[1], values[0]
    np.testing.assert_array_equal([packed[0], packed[1]], values)


def test_each_stratum_gets_its_own():
    panels = upswing.Panels("disease", {"flu": exactly_delayed(STEADY), "rsv": exactly_delayed(STEADY / 2, [0.9])})
    assert medians(panels, back=1)["value"].to_numpy() == pytest.approx([1000, 1000, 500, 500], rel=0.01)


@pytest.mark.parametrize(
    "wrong",
    [{"per": "day"}, {"per": "month"}, {"back": 0}, {"max_delay": 3}, {"quantiles": [1]}, {"delay": 2, "max_delay": 7}],
)
def test_wrong_requests_are_refused(wrong):
    with pytest.raises(UpswingError, match="--"):
        upswing.nowcast(exactly_delayed(STEADY, step=7), **wrong)


@settings(max_examples=25, deadline=None, derandomize=True, phases=[Phase.generate])
@given(
    arrays(float, (9, 2, 12), elements=st.sampled_from([0, 0, 1, 3, 90, -2, 1e7, np.nan])),
    st.sampled_from([1, 7]),
    st.sampled_from(["count", "share", "level"]),
    st.booleans(),
)
def test_any_releases_give_finite_rising_quantiles(grids, step, measure, absent_is_zero):
    grids[:, :, 0] = 1
    panel = released([grid[:, : 4 + number] for number, grid in enumerate(grids)], step, measure=measure)
    panel = panel.with_versions(replace(panel.versions, absent_is_zero=absent_is_zero))
    done = completed(panel, Settings(), Correction())
    assert (np.isfinite(done.panel.values) == np.isfinite(panel.values)).all() and np.isfinite(done.log_spread(3)).all()
    for table in (upswing.nowcast(panel), upswing.nowcast(panel, delay=3), upswing.nowcast(panel, incomplete=2)):
        assert table["value"].is_finite().all()
        assert table.select((pl.col("value").diff() >= 0).all().over("area", "horizon")).to_series().all()


def test_the_command_reads_a_line_list(command, tmp_path):
    cases = upswing.simulate(40, states=["DE"], disease="flat").line_list()
    cases.write_csv(tmp_path / "cases.csv")
    columns = ["--date-column", "onset_date", "--version-column", "report_date"]
    done = command(
        "nowcast", str(tmp_path / "cases.csv"), "--line-list", *columns, "--back", "40", "--quantiles", "0.5"
    )
    table = pl.read_csv(done.out.encode())
    assert table["reported"].sum() == len(cases) < table["value"].sum()


def test_a_few_changes_to_the_oldest_dates_are_not_carried_into_the_tail():
    final = np.tile(np.where(np.arange(70) < 12, 1.0, 1000), (2, 1))
    snapshots = [final[:, :n].copy() for n in range(50, 71)]
    for snapshot in snapshots[1::2]:
        snapshot[0, :6] += 1
    table = upswing.nowcast(released(snapshots), back=7)
    assert table["value"].to_numpy() == pytest.approx(1000, rel=0.05)
