import numpy as np
import pytest

import upswing
from helpers import day, panel_of
from late_reports import exactly_delayed, randomly_delayed
from upswing import UpswingError

STEADY = np.full((2, 40), 1000.0)


def test_the_nowcast_beats_the_ladder_which_beats_no_correction(tmp_path):
    panel, _ = randomly_delayed(np.full((10, 70), 30.0))
    tables = upswing.backtest_nowcast(panel, out=tmp_path, back=7, every=9)
    nowcast, ladder, uncorrected = tables["summary"]["relative_wis"]
    assert nowcast < ladder < uncorrected == 1
    assert tables["daily"]["date"].max() < day(56)  # The last two weeks have not settled.
    assert "Nowcast backtest" in (tmp_path / "index.html").read_text()


def test_known_errors_are_scored_and_a_run_resumes(tmp_path):
    panel, arguments = exactly_delayed(STEADY), {"out": tmp_path, "back": 2, "start": day(30)}
    first = upswing.backtest_nowcast(panel, "pooled-ladder,uncorrected", end=day(31), **arguments)
    assert first["by_horizon"]["mae"].to_list() == [0, 0, 500, 800]
    stored = {path: path.stat().st_mtime_ns for path in tmp_path.rglob("*.parquet")}
    again = upswing.backtest_nowcast(panel, "pooled-ladder,uncorrected", **arguments)
    assert again["daily"]["date"].max() == day(35)
    assert stored == {path: path.stat().st_mtime_ns for path in stored}


def test_with_a_longest_delay_the_truth_is_the_value_at_that_age(tmp_path):
    tables = upswing.backtest_nowcast(
        exactly_delayed(STEADY), "uncorrected", out=tmp_path, back=1, max_delay=2, every=9
    )
    assert tables["summary"]["mae"].item() == 700 - 200


def test_data_without_versions_and_unknown_models_are_refused(tmp_path):
    with pytest.raises(UpswingError, match="--version-column"):
        upswing.backtest_nowcast(panel_of(STEADY), out=tmp_path)
    with pytest.raises(UpswingError, match="Did you mean 'chain-ladder'"):
        upswing.backtest_nowcast(exactly_delayed(STEADY), "chainladder", out=tmp_path)
