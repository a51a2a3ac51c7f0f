from dataclasses import replace

import numpy as np
import polars as pl
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from polars.testing import assert_frame_equal
from scipy import stats
from scipy.special import xlogy

import upswing
from helpers import day, panel_of
from upswing.questions.alarms.scan import shuffled

KM_IN_A_DEGREE = 111.195


def along_a_road(counts, km=None, **fields):
    panel = panel_of(counts, **fields)
    km = np.arange(len(counts)) if km is None else km
    return replace(panel, areas=panel.areas.with_columns(latitude=pl.Series(km / KM_IN_A_DEGREE), longitude=0.0))


def plain_best(counts, km, radius, days):
    total, ratios = counts.sum(), [0.0]
    for centre in km:
        for reach in np.abs(km - centre):
            inside = counts[np.abs(km - centre) <= reach]
            for length in range(1, days + 1) if reach <= radius and inside.sum() <= total / 2 else ():
                seen, due = inside[:, -length:].sum(), inside.sum() * counts[:, -length:].sum() / total
                if seen > due and seen >= 2:
                    ratios.append(xlogy(seen, seen / due) + xlogy(total - seen, (total - seen) / (total - due)))
    return max(ratios)


@settings(max_examples=25, derandomize=True, deadline=None)
@given(st.integers(0, 1000), st.sampled_from([0.1, 1, 5]))
def test_the_best_cylinder_is_that_of_a_plain_search(seed, mean):
    random = np.random.default_rng(seed)
    counts, km = random.poisson(mean, (12, 15)), random.integers(0, 20, 12)  # Some areas share a place.
    found = upswing.alarms(along_a_road(counts, km), clusters=True, max_radius=6.5, max_days=4, permutations=1)
    assert (found["log_likelihood_ratio"].max() or 0) == pytest.approx(plain_best(counts, km, 6.5, 4))


def test_an_outbreak_spread_over_neighbours_is_found_on_any_number_of_threads():
    counts = np.random.default_rng(0).poisson(0.2, (40, 60))
    counts[10:15, -3:] += 2
    one, two = (upswing.alarms(along_a_road(counts), clusters=True, threads=threads) for threads in (1, 2))
    assert_frame_equal(one, two)
    top = one.row(0, named=True)
    assert sorted(top["areas"].split("; ")) == [f"a00{number}" for number in range(10, 15)]
    assert (top["start"], top["end"], top["p_value"], top["recurrence_days"]) == (day(57), day(59), 0.001, 1000)
    listed = one["areas"].str.split("; ").explode()
    assert listed.is_unique().all()


def test_p_values_are_uniform_whatever_the_areas_sizes_and_the_shared_trend():
    random = np.random.default_rng(0)
    means = np.outer(random.lognormal(0, 1, 15), np.linspace(0.2, 1, 20))
    scans = (
        upswing.alarms(along_a_road(random.poisson(means)), clusters=True, permutations=19, seed=seed, threads=1)
        for seed in range(100)
    )
    assert stats.kstest([scan["p_value"][0] - 0.025 for scan in scans], "uniform").pvalue > 0.01


@pytest.mark.parametrize("scale", [1, 100])
def test_both_ways_to_shuffle_keep_the_margins(scale):
    by_area, by_date, random = scale * np.array([5, 0, 3, 12]), scale * np.array([2, 6]), np.random.default_rng(0)
    draws = np.array([shuffled(by_area, by_date, random) for _ in range(1000)])
    assert (draws.sum(axis=1) == by_date).all() and (draws.sum(axis=2) <= by_area).all()
    np.testing.assert_allclose(draws.mean(axis=0), np.outer(by_area, by_date) / by_area.sum(), rtol=0.15)


def test_an_area_that_began_reporting_late_is_no_cluster():
    counts = np.random.default_rng(0).poisson(3, (10, 60)).astype(float)
    counts[4, :50] = np.nan
    with pytest.warns(upswing.UpswingWarning, match="missing reports: a0004"):
        assert not upswing.alarms(along_a_road(counts), clusters=True)["alarm"].any()


def test_clumped_cases_are_warned_of_and_no_cases_give_no_rows():
    with pytest.warns(upswing.UpswingWarning, match="p-values are too small"):
        upswing.alarms(along_a_road(4 * np.random.default_rng(0).poisson(0.3, (10, 60))), clusters=True)
    assert upswing.alarms(along_a_road(np.zeros((3, 30))), clusters=True).is_empty()
