import numpy as np
import pytest
from polars.testing import assert_frame_equal

import upswing
from helpers import panel_of
from upswing.backtest.outbreaks import Injection, with_outbreaks

COUNTS = np.random.default_rng(0).poisson(25, (10, 260))


@pytest.mark.parametrize("step", [1, 7])
def test_outbreaks_have_the_size_asked_for_and_stay_in_their_dates(step):
    panel = panel_of(np.tile(COUNTS, (20, 1)), step)
    outbreaks = Injection(100, 259, (4,), 0).outbreaks(panel, 0)
    assert outbreaks.cases.mean() == pytest.approx(4 * np.sqrt(25 * 7 / step), 0.08)
    np.testing.assert_array_equal(with_outbreaks(panel, outbreaks).new - panel.new, outbreaks.added)
    assert not outbreaks.added[:, :100].any() and outbreaks.added.sum() == outbreaks.cases.sum()
    assert (
        outbreaks.added[outbreaks.area, outbreaks.first].all() and outbreaks.added[outbreaks.area, outbreaks.last].all()
    )


def test_it_scores_each_method_and_resumes(tmp_path):
    panel, options = panel_of(COUNTS, 7), {"out": tmp_path, "sizes": (1, 20)}
    upswing.backtest_alarms(panel, "adaptive", repeats=2, **options)
    stored = {path: path.stat().st_mtime_ns for path in tmp_path.rglob("*.parquet")}
    tables = upswing.backtest_alarms(panel, "adaptive,ears-c1", repeats=3, **options)
    assert stored == {path: path.stat().st_mtime_ns for path in stored}
    afresh = upswing.backtest_alarms(panel, "adaptive,ears-c1", repeats=3, **options | {"out": tmp_path / "again"})
    assert_frame_equal(tables["summary"], afresh["summary"])
    ours, ears = tables["summary"]["false_alarms"]
    assert ours < 0.02 < ears  # A deviation from seven weeks is too unsure for a normal limit.
    small, large = tables["by_size"].filter(method="adaptive")["detected"]
    assert small < 0.3 and large == 1
    assert tables["curves"].filter(method="adaptive")["detected"].is_sorted()
    assert "Detection against false alarms" in (tmp_path / "index.html").read_text()


def test_it_needs_counts_and_room(tmp_path):
    with pytest.raises(upswing.UpswingError, match="adds cases"):
        upswing.backtest_alarms(panel_of(COUNTS, measure="level"), out=tmp_path)
    with pytest.raises(upswing.UpswingError, match="needs 21 days"):
        upswing.backtest_alarms(panel_of(COUNTS[:, :20]), out=tmp_path)
