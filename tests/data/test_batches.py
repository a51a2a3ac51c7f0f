import numpy as np
import polars as pl
import pytest
from polars.testing import assert_frame_equal

import upswing
from upswing.data import batches


@pytest.fixture(scope="module")
def panel():
    return upswing.simulate(120, states=["CT", "DE", "NH", "RI", "VT", "CO"]).panel


def test_a_panel_of_ordinary_size_is_its_own_batch(panel):
    ((areas, own),) = batches.batches(panel)
    assert own is panel and areas.all()


def test_each_area_is_in_one_batch_and_only_a_large_parent_is_divided(panel, monkeypatch):
    monkeypatch.setattr(batches, "MOST_VALUES", panel.cases.size // 3 + 1)
    found = list(batches.batches(panel))
    assert len(found) == 3 and (np.sum([areas for areas, _ in found], axis=0) == 1).all()
    for areas, own in found:
        np.testing.assert_array_equal(own.cases, panel.cases[areas])
        assert own.areas.equals(panel.areas.filter(areas))
    parents = pl.concat(own.areas["parent"].unique() for _, own in found)
    assert set(parents.filter(parents.is_duplicated())) == {"CO"}


def test_batches_leave_each_areas_answers_in_its_own_rows(panel, monkeypatch):
    whole = upswing.alarms(panel, "ears-c2").sort("area"), upswing.forecast(panel, model="network", quantiles=[0.5])
    monkeypatch.setattr(batches, "MOST_VALUES", panel.cases.size // 3 + 1)
    numbers = ["area", "observed", "expected", "p_value"]
    assert_frame_equal(upswing.alarms(panel, "ears-c2").sort("area")[numbers], whole[0][numbers])
    medians = upswing.forecast(panel, model="network", quantiles=[0.5])
    assert medians["area"].equals(whole[1]["area"])
    assert np.corrcoef(medians["value"].log1p(), whole[1]["value"].log1p())[0, 1] > 0.97
