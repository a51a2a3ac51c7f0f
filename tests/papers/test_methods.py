from dataclasses import replace

import numpy as np
import polars as pl
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import upswing
from helpers import day, exponential, from_new, row
from upswing.data.quality.incidence import incidence
from upswing.papers.growth.registry import METHODS, find_method
from upswing.papers.growth.tlgrf import make_blocks
from upswing.settings import Settings

EVERY_METHOD = [name.replace("-N", "-3").replace("-K", "-4") for name in METHODS]


def test_incidence_is_the_weekly_mean_of_the_22_day_count():
    totals = np.cumsum(np.random.default_rng(0).integers(0, 50, 60))
    expected = np.mean([totals[date] - totals[date - 22] for date in range(53, 60)])
    assert upswing.estimate(from_new(A=np.diff(totals, prepend=0)), "steady")["incidence"][0] == pytest.approx(expected)


@pytest.mark.parametrize("step", [1, 7])
@pytest.mark.parametrize("method", ["window-2", "window-14", "tcv", "ctcv", "kmeans-1"])
def test_exponential_growth_is_found_exactly_and_per_day(method, step):
    growth = upswing.estimate(
        from_new(step, A=exponential(0.01 * step), B=exponential(-0.005 * step, first=9_000)), method
    )
    assert growth["growth_rate"].to_list() == pytest.approx([0.01, -0.005])
    assert growth["doubling_days"].to_list() == pytest.approx([69.315, -138.63], abs=0.01)


def test_a_window_is_least_squares_over_the_days_that_reach_the_floor():
    panel = from_new(A=[0] * 30 + [3, 9, 20, 14, 30, 22, 41, 35, 60])
    level = incidence(panel, Settings()).values[0]
    dates = np.flatnonzero(level >= 20)
    assert 2 < len(dates) < 7
    assert upswing.estimate(panel, "window-7")["growth_rate"][0] == pytest.approx(
        np.polyfit(dates, np.log(level[dates]), 1)[0]
    )


def test_steady_is_exact_if_cases_go_on_at_last_weeks_mean():
    past = np.random.default_rng(1).integers(20, 90, 60)
    level = incidence(from_new(A=[*past, *[past[-7:].mean()] * 7]), Settings()).values[0]
    assert upswing.estimate(from_new(A=past), "steady")["growth_rate"][0] == pytest.approx(
        np.log(level[-1] / level[-8]) / 7
    )


@pytest.mark.parametrize("pooled", [True, False])
def test_cross_validation_takes_the_window_with_the_least_error_so_far(small_panel, pooled):
    options = Settings(smoothing=1, window=2)
    slopes = np.array([find_method(f"window-{days}").history(small_panel, options) for days in range(2, 15)])
    errors = np.nansum(np.abs(incidence(small_panel, options).realised() - 7 * slopes), axis=2)
    best = (errors.sum(axis=1, keepdims=True) if pooled else errors).argmin(axis=0)
    assert best.max() > 0
    expected = slopes[best, np.arange(len(small_panel.areas)), -1]
    np.testing.assert_allclose(find_method("tcv" if pooled else "ctcv").estimate(small_panel, options).rate, expected)


def test_blocks_lie_on_every_second_day_back_from_today():
    log = np.array([[np.nan, 1, 2, 4, 7, 11, 16], [1, 1, 1, 1, 1, np.nan, 3]])
    blocks = make_blocks(log, lookback=400)
    assert list(zip(blocks.area, blocks.date, blocks.slope, strict=True)) == [
        (0, 2, 1),
        (1, 2, 0),
        (0, 4, 3),
        (1, 4, 0),
        (0, 6, 5),
    ]
    assert make_blocks(log, lookback=4).date.min() == 4


def test_delta_blends_daily_estimates_by_the_least_squares_weights(small_panel):
    daily = [
        upswing.estimate(small_panel, "tlgrf", as_of=date, trees=10)["growth_rate"] for date in small_panel.dates[-3:]
    ]
    blended = upswing.estimate(small_panel, "tlgrf-delta-4", trees=10)["growth_rate"]
    np.testing.assert_allclose(blended, 0.3 * daily[0] + 0.4 * daily[1] + 0.3 * daily[2])


def test_by_pooling_like_areas_tlgrf_is_nearer_the_true_rate_than_the_two_point_slope(simulation):
    areas, angles = simulation.panel.areas, np.linspace(0, np.pi, 200)
    bearings = {
        f"bearing {angle:.2f}": areas["latitude"] * np.sin(angle) + areas["longitude"] * np.cos(angle)
        for angle in angles
    }
    panel = upswing.read(simulation.panel.to_frame(), areas.select("area", **bearings))
    truth = simulation.truth.filter(date=panel.last_date)["growth_rate"]
    forest, slope = (
        (upswing.estimate(panel, method)["growth_rate"] - truth).abs().mean() for method in ("tlgrf", "window-2")
    )
    assert forest < 0.95 * slope


@pytest.mark.parametrize("method", EVERY_METHOD)
@settings(max_examples=4)
@given(date=st.integers(20, 95), seed=st.integers(0, 1_000))
def test_changing_data_after_a_day_never_changes_that_days_estimate(small_panel, method, date, seed):
    generator, cut = np.random.default_rng(seed), small_panel.dates[date].item()
    counts = small_panel.to_frame().drop("deaths")
    features = counts.select("area", "date", mood=pl.col("cases") % 7, late=pl.when(pl.col("date") > cut).then(1.0))
    later = pl.col("date") > cut
    noise = pl.Series(generator.integers(0, 10**6, len(counts)))
    changed = counts.with_columns(cases=pl.when(later).then(noise).otherwise("cases"))
    newcomer = counts.filter(later, area="09001").with_columns(
        area=pl.lit("08077"), name=pl.lit("Mesa"), parent=pl.lit("CO")
    )
    other_features = features.with_columns(mood=pl.when(later).then(noise).otherwise("mood"))
    whole = upswing.read(pl.concat([changed, newcomer]), other_features, counts="cumulative")
    only_then = upswing.read(counts.filter(~later), features.filter(~later).drop("late"), counts="cumulative")
    assert upswing.estimate(whole, method, as_of=cut, trees=8).equals(upswing.estimate(only_then, method, trees=8))


@pytest.mark.parametrize("method", EVERY_METHOD)
def test_every_method_estimates_the_same_areas_on_any_number_of_threads(small_panel, method):
    one, several = (upswing.estimate(small_panel, method, trees=12, threads=threads) for threads in (1, 3))
    assert one.equals(several)
    assert (one["growth_rate"].is_not_null() == (one["status"] == "ok")).all()


def test_r_from_the_growth_rate():
    panel = from_new(A=exponential(0.1))
    assert upswing.estimate(panel, "window-2", infectious_days=5)["reproduction_number"][0] == pytest.approx(1.5)
    assert upswing.estimate(panel, "window-2", infectious_days=5, latent_days=3)["reproduction_number"][
        0
    ] == pytest.approx(1.95)


def test_a_dose_response_curve_is_learnt_across_groups():
    generator = np.random.default_rng(0)
    frail = np.repeat(np.arange(300) % 2, 12)
    dose = np.tile(np.arange(12) * 0.5, 300)
    response = 50 * np.exp((0.1 + 0.3 * frail) * dose + generator.normal(0, 0.01, len(dose)))
    table = pl.DataFrame(
        {"village": np.repeat(np.arange(1_000, 1_300), 12), "toxin": dose, "cancers": response, "frail": frail}
    )
    slopes = upswing.dose_response(table, group="village", dose="toxin", response="cancers", features=["frail"], at=4)
    assert slopes["growth_rate"].gather_every(2).mean() == pytest.approx(0.1, abs=0.01)
    assert slopes["growth_rate"].gather_every(2, 1).mean() == pytest.approx(0.4, abs=0.01)
    with pytest.raises(upswing.UpswingError, match="evenly spaced"):
        upswing.dose_response(table.filter(pl.col("toxin") != 1), group="village", dose="toxin", response="cancers")


def test_a_panel_is_validated(small_panel):
    with pytest.raises(upswing.UpswingError, match="a count for each area and date"):
        replace(small_panel, cases=small_panel.cases[1:])
    assert row(upswing.estimate(from_new(7, A=[50] * 9), "steady", as_of=day(60)), "A")["date"] == day(56)
