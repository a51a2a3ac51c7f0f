from dataclasses import replace

import numpy as np
import polars as pl
import pytest

import upswing
from helpers import panel_of

LEVELS = [0.025, 0.25, 0.5, 0.75, 0.975]


def walks(common, own, areas=12, weeks=120):
    random = np.random.default_rng(0)
    steps = random.normal(0, common, weeks) + random.normal(0, own, (areas, weeks))
    return random.poisson(500 * np.exp(steps.cumsum(axis=1) - steps.sum(axis=1, keepdims=True))).astype(float)


def paths(panel, samples=400, **options):
    """[areas, horizons, samples]."""
    return (
        upswing.forecast(panel, samples=samples, **options)["value"].to_numpy().reshape(len(panel.areas), -1, samples)
    )


def quantiles(panel):
    return upswing.forecast(panel, quantiles=LEVELS)["value"].to_numpy().reshape(len(panel.areas), -1, len(LEVELS))


@pytest.mark.parametrize("step", [7, 30])
def test_paths_have_the_forecasts_quantiles(step):
    panel = panel_of(walks(0.08, 0.08), step)
    found = np.moveaxis(np.quantile(paths(panel), LEVELS, axis=2), 0, 2)
    np.testing.assert_allclose(found, quantiles(panel), rtol=0.02)


def test_paths_go_together_as_the_panels_past_did():
    together, apart = (np.log(paths(panel_of(walks(*sizes), 7))) for sizes in ((0.15, 0.02), (0, 0.15)))
    assert np.corrcoef(together[:2, -1])[0, 1] > 0.6 > 0.25 > np.corrcoef(apart[:2, -1])[0, 1]
    assert np.corrcoef(apart[0, -2:])[0, 1] > 0.7


def test_chance_in_small_counts_does_not_last():
    counts = paths(panel_of(np.random.default_rng(0).poisson(3, (12, 120)), 7))
    assert np.mean([np.corrcoef(own[:2])[0, 1] for own in counts]) < 0.25


def test_a_total_is_the_sum_of_its_parts():
    counts = walks(0.08, 0.08)
    panel = panel_of(np.vstack([counts, counts.sum(axis=0)]), 7)
    panel = replace(panel, areas=panel.areas.with_columns(kind=pl.Series(["place"] * 12 + ["total"])))
    found, given = paths(panel, 1000), quantiles(panel)
    assert (found[-1] == found[:-1].sum(axis=0)).all()
    np.testing.assert_allclose(np.quantile(found[-1], LEVELS, axis=1).T, given[-1], rtol=0.06)
    np.testing.assert_allclose(given[-1, :, 2], given[:-1, :, 2].sum(axis=0), rtol=0.05)


def test_samples_have_their_columns_and_limits():
    panel = panel_of(walks(0.1, 0.1, 2, 30), 30)
    rows = upswing.forecast(panel, samples=2, horizon=18)
    assert rows.columns == ["area", "target", "as_of", "horizon", "target_date", "sample", "value"]
    assert str(rows["target_date"].max()) == "2024-12-31"
    assert rows.equals(upswing.forecast(panel, samples=2, horizon=18))
    for options in ({"samples": 0}, {"samples": 10**9}, {"samples": 5, "quantiles": [0.5]}):
        with pytest.raises(upswing.UpswingError, match="--samples"):
            upswing.forecast(panel, **options)
