import numpy as np
import polars as pl
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import plain_autoregression
import upswing
from helpers import from_new, long_table
from upswing.papers.autoregression.error_bars import cluster_offsets, deflation, with_error_bars
from upswing.papers.autoregression.grids import FIXED, RATIO, Bound, Lags, Point, grid_for
from upswing.papers.autoregression.model import greedy_ensemble
from upswing.papers.autoregression.regressions import fit_counties, make_plan, predict_increases

FREE = Bound(FIXED, 100)


def test_the_kernels_agree_with_a_loop_of_lstsq(panel):
    counties = np.argsort(panel.deaths[:, -1])[[0, 150, 300, -10, -1]]
    totals, points = np.stack([panel.cases[counties], panel.deaths[counties]], axis=1), grid_for(250)[::7]
    plain = [[plain_autoregression.death_increases(own, point, 10) for point in points] for own in totals]
    np.testing.assert_allclose(predict_increases(totals, points, 1, 10, None), plain, rtol=1e-4, atol=1e-4)


def test_known_coefficients_are_recovered():
    cases = np.cumsum(np.random.default_rng(0).integers(0, 100, 80)).astype(float)
    deaths = 3 + 0.02 * cases[np.maximum(np.arange(80) - 8, 0)]
    lags = Lags(7, 0, 1, 0, 0, 0)
    fitted = fit_counties(np.array([[cases, deaths]]), make_plan([Point(lags, lags, FREE, FREE, 0)]))
    assert fitted[0, 1] == pytest.approx([0.02, 3])


@pytest.mark.parametrize(
    ("bound", "most"), [(Bound(FIXED, 0.5), 8), (Bound(RATIO, 2), 64), (Bound(RATIO, 2, 0.5, 2), 32)]
)
def test_growth_bounds(bound, most):
    doubling, lags = 2.0 ** np.arange(6), Lags(0, 0, 0, 1, 0, 0)
    increases = predict_increases(np.array([[doubling, doubling]]), [Point(lags, lags, FREE, bound, 2)], 1, 6, None)
    assert increases.max() == pytest.approx(most)


def test_the_ensemble_adds_what_complements_the_best():
    predicted = np.array([1.0, -2.0, 1.5, 9.0, 0.9]).reshape(1, 5, 1)
    assert greedy_ensemble(predicted, np.zeros((1, 1)), "mse")[0] == [4, 1, 0]


def test_deflation():
    assert deflation(30)[[0, 5, 6, 13, 29]] == pytest.approx([1, 1, 0.825, 0.65, 0.65])


def test_error_bars_are_padded_stretched_floored_and_absent_at_zero():
    levels = np.array([0.25, 0.5, 0.75])
    assert cluster_offsets(np.array([4.0]), levels) == pytest.approx([-2.4, 0, 2.4])
    assert cluster_offsets(np.arange(9.0), levels) == pytest.approx([1.6, 4, 6.4])
    bars = with_error_bars(np.array([[0.0], [1.0]]), np.ones(1), np.array([4.0]), levels, 0)
    assert bars[:, 0] == pytest.approx(np.array([[0, 0, 0], [0, 1, 3.4]]))


@settings(max_examples=15)
@given(
    st.lists(st.lists(st.sampled_from([0, 0, 0, 1, 7, -20, 5_000]), min_size=20, max_size=20), min_size=1, max_size=3)
)
def test_constant_singular_and_falling_series_give_sound_forecasts(areas):
    table = long_table(**{f"A{number}": np.cumsum(new) for number, new in enumerate(areas)}).with_columns(
        deaths="cases"
    )
    values = upswing.forecast(upswing.read(table, counts="cumulative"), model="autoregression", per="day", horizon=30)[
        "value"
    ]
    assert values.is_finite().all()
    assert values.min() >= 0


def test_tier_schemes_are_averaged_and_can_be_inspected(panel):
    schemes = [[100, 10], [30]]
    chosen = upswing.inspect_autoregression(panel, tiers=schemes)
    assert chosen.group_by("scheme", "tier").agg(pl.col("weight"))["weight"].to_list() == [[0.5, 0.3, 0.2]] * 5
    assert (
        chosen.filter(weight=0.5).group_by("scheme").agg(pl.col("areas").sum())["areas"].to_list()
        == [len(panel.areas)] * 2
    )
    coefficients = upswing.inspect_autoregression(panel, "Denver, CO", tiers=schemes)
    assert len(coefficients.filter(term="constant")) == 2 * 3 * 2
    totals = [
        upswing.forecast(panel, model="autoregression", quantiles=[0.5], tiers=own)["value"].sum()
        for own in (*schemes, schemes)
    ]
    assert totals[2] == pytest.approx(np.mean(totals[:2]), rel=0.1)


def test_a_file_without_deaths_says_so():
    with pytest.raises(upswing.UpswingError, match=r"has no deaths.*--deaths-column"):
        upswing.forecast(from_new(A=[5] * 30), model="autoregression")
