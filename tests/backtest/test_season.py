import numpy as np
import pytest

import upswing
from helpers import panel_of


@pytest.fixture(scope="module")
def monthly():
    random = np.random.default_rng(0)
    seasons = np.exp(2 * np.cos(2 * np.pi * (np.arange(108) - 6) / 12))
    return panel_of(random.poisson(30 * seasons * random.lognormal(0, 0.3, (12, 9)).repeat(12, axis=1)), 30)


def test_each_method_is_scored_on_the_lines_that_it_draws(monthly, tmp_path):
    options = {"methods": "default,c-sum,mem", "out": tmp_path, "start": "2026-02-01", "every": 2}
    tables = upswing.backtest_season(monthly, **options)
    default, c_sum, mem = tables["summary"].rows(named=True)
    assert default["in_excess"] < 0.2 < c_sum["in_excess"]
    assert default["pinball"] < c_sum["pinball"]
    assert (mem["pinball"], c_sum["seasons"], default["seasons"], mem["seasons"]) == (None, None, 48, 48)
    assert default["onset_near"] > 0.8
    first = tables["seasons"].row(0, named=True)
    assert (first["season"], first["peak"]) == ("2026", monthly.values[0, 60:72].max())
    assert "Intensity and onset" in (tmp_path / "index.html").read_text()
    assert upswing.backtest_season(monthly, **options)["summary"].equals(tables["summary"])
    with pytest.raises(upswing.UpswingError):
        upswing.backtest_season(monthly, exclude_years=2022, **options)


def test_too_few_years_are_refused(monthly, tmp_path):
    with pytest.raises(upswing.UpswingError, match="enough earlier years"):
        upswing.backtest_season(monthly.until(30), "channel", out=tmp_path)
