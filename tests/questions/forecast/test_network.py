from dataclasses import replace
from importlib.resources import files

import numpy as np
import polars as pl
import pytest
from hypothesis import given
from hypothesis import strategies as st

import upswing
from helpers import panel_of
from upswing.data.features import feature_table
from upswing.data.holidays import Holidays
from upswing.data.totals import running_totals
from upswing.questions.forecast.network.curves import curves_of
from upswing.questions.forecast.network.inputs import Inputs
from upswing.questions.forecast.network.seen import trained_on


def quantiles(panel, **options):
    rows = upswing.forecast(panel, quantiles=[0.025, 0.5, 0.975], **options)
    return rows["value"].to_numpy().reshape(len(panel.areas), -1, 3)


def season(periods, per_year):
    return 100 * np.exp(1.5 * np.sin(2 * np.pi * np.arange(periods) / per_year))


def test_the_weights_are_small():
    assert len(files("upswing.questions.forecast.network").joinpath("weights.npz").read_bytes()) < 5e6


@given(st.sampled_from([7, 30]), st.integers(0, 118), st.integers(0, 99))
def test_the_inputs_of_a_date_use_no_later_one(step, date, seed):
    random = np.random.default_rng(seed)
    counts = np.where(random.random((3, 120)) < 0.1, np.nan, random.poisson(8, (3, 120)))
    counts[:, 0] = 1
    other = np.where(np.arange(120) > date, 50, counts)
    inputs = [Inputs(curves_of(panel_of(own, step), "cases", 0)[0]) for own in (counts, other)]
    cells = np.arange(3), np.full(3, date)
    np.testing.assert_allclose(*(own.of_dates(*cells) for own in inputs), atol=1e-5)
    np.testing.assert_allclose(
        *(own.of_horizons(*cells, np.array([1, 11, 12, 13, 51, 52, 53]))[..., :-2] for own in inputs), atol=1e-5
    )


@pytest.mark.parametrize(("step", "per_year", "horizon"), [(7, 365.25 / 7, 78), (30, 12, 18)])
def test_far_ahead_it_settles_into_the_usual_season(step, per_year, horizon):
    means = season(int(7 * per_year) + horizon, per_year)
    found = quantiles(
        panel_of(np.random.default_rng(0).poisson(means[:-horizon], (8, len(means) - horizon)), step), horizon=horizon
    )
    assert np.abs(np.log(found[..., 1] / means[-horizon:])).mean() < 0.25


@pytest.mark.parametrize("step", [7, 30])
@pytest.mark.parametrize("mean", [0.3, 5, 2_000])
def test_flat_counts_get_about_their_own_distribution(step, mean):
    counts = np.random.default_rng(0).poisson(mean, (60, 103))
    found, came = quantiles(panel_of(counts[:, :-3], step), horizon=3), counts[:, -3:]
    assert ((came >= found[..., 0]) & (came <= found[..., 2])).mean() > 0.9
    assert np.ptp(found, axis=2).mean() < 2 * 4 * np.sqrt(mean) + 0.1 * mean


def test_a_short_month_is_expected_to_have_fewer_cases():
    calendar = panel_of(np.zeros(48), 30).calendar
    january, february, march = quantiles(
        panel_of(np.tile(9_000 * calendar.relative_lengths(calendar.positions), (5, 1)), 30)
    )[0, :, 1]
    assert february / np.sqrt(january * march) == pytest.approx(28 / 31, abs=0.03)


def test_a_holidays_dip_is_neither_carried_on_nor_forgotten():
    panel = panel_of(np.zeros((10, 220)), 7, holidays=Holidays("VN"))
    tet = np.searchsorted(
        panel.dates, np.array(["2021-02-12", "2022-02-02", "2023-01-23", "2024-02-12", "2025-01-29"], "M8[D]")
    )
    means = np.where(np.isin(np.arange(220), tet), 150, 300)
    panel = replace(panel, cases=running_totals(np.random.default_rng(0).poisson(means, (10, 220)).astype(float)))
    assert quantiles(panel.until(tet[-1]))[:, 1, 1] == pytest.approx(300, rel=0.15)
    assert quantiles(panel.until(tet[-1] - 1))[:, 0, 1].mean() < 250


def test_a_feature_that_tells_nothing_does_no_harm():
    random = np.random.default_rng(0)
    panel = panel_of(random.poisson(season(96, 12), (20, 96)), 30)
    keys, days = np.repeat(panel.areas["area"].to_numpy(), 96), np.tile(panel.days, 20)
    noise = feature_table("", "area", keys, ["rain", "heat"], random.gamma(3, size=(20 * 96, 2)), days)
    np.testing.assert_allclose(quantiles(replace(panel, features=(noise,))), quantiles(panel), rtol=0.03, atol=1)


def test_a_backtest_says_when_it_is_in_sample(data, tmp_path):
    rows = pl.read_parquet(data / "world/haiti-cholera-weekly.parquet").filter(pl.col("date").dt.year() >= 2014)
    with pytest.warns(upswing.UpswingWarning, match="in sample"):
        upswing.backtest_forecast(upswing.read(rows), out=tmp_path, start="2016-01-02", end="2016-01-02")
    assert "in sample" in (tmp_path / "index.html").read_text()


@pytest.mark.parametrize("mean", [3, 12, 300])
def test_other_data_are_not_taken_for_the_training_data(mean):
    assert not trained_on(panel_of(np.random.default_rng(0).poisson(mean, (500, 400)), 7))
