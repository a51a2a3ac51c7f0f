from dataclasses import replace

import numpy as np
import pytest

from helpers import panel_of
from upswing.data import gathering
from upswing.data.calendar import Period


@pytest.mark.parametrize("measure", ["count", "level"])
@pytest.mark.parametrize("period", [Period.WEEK, Period.MONTH])
def test_blocks_of_areas_give_the_same_periods(measure, period, monkeypatch):
    random = np.random.default_rng(0)
    new = np.where(random.random((7, 100)) < 0.02, np.nan, random.poisson(5, (7, 100)))
    first_rows = np.array([0, 0, 99, 99, 30, 0, 0])
    new[np.arange(100) < first_rows[:, np.newaxis]] = 0
    panel = replace(panel_of(new, measure=measure, marks={"partial": np.array([[5, 40]])}), first_rows=first_rows)
    whole = gathering.gathered(panel, period)
    monkeypatch.setattr(gathering, "_CELLS_AT_ONCE", 200)
    in_blocks = gathering.gathered(panel, period)
    assert in_blocks.to_frame().equals(whole.to_frame())
    assert in_blocks.marks["partial"].tolist() == whole.marks["partial"].tolist() != []
