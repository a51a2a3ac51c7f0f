from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import plain_forest
from upswing.forest.binning import bin_edges
from upswing.forest.design import Table, build_design
from upswing.forest.ensemble import ForestSettings, grow
from upswing.forest.predicting import little_bags_variance
from upswing.forest.relabelling import effect_target, mean_target, quantile_target


def problem(seed, rows=400):
    """Two features per row and three per group, some missing; and the same as one wide table."""
    generator = np.random.default_rng(seed)
    own, shared, groups = generator.random((2, rows)), generator.random((3, 25)), generator.integers(25, size=rows)
    outcome = own[0] + shared[0][groups] + generator.normal(0, 0.2, rows)
    own[0, generator.random(rows) < 0.2] = shared[1, :5] = np.nan
    design, edges = build_design([Table(list(own)), Table(list(shared), groups)])
    wide, _ = build_design([Table([*own, *shared[:, groups]])], edges)
    return design, wide, outcome, generator.normal(size=rows)


TARGETS = {
    "mean": lambda y, w: mean_target(y),
    "effect": lambda y, w: effect_target(y * w, w),
    "quantile": lambda y, w: quantile_target(y, (0.1, 0.5, 0.9)),
}


@pytest.mark.parametrize("kind", TARGETS)
@pytest.mark.parametrize("seed", range(3))
def test_the_kernels_agree_with_their_plain_twin(kind, seed):
    design, wide, outcome, treatment = problem(seed)
    target, bins = TARGETS[kind](outcome, treatment), wide.bins.reshape(5, -1).T.astype(int)
    forest = grow(design, target, ForestSettings(trees=4, mtry=3, seed=seed), np.arange(400))
    for query in (0, 1, 2):
        weights = forest.weights(forest.leaves(design, np.array([query]))[:, 0], 400)
        assert weights == pytest.approx(plain_forest.weights(bins, target, forest.rules, 4, query))


@given(st.integers(0, 10**6), st.sampled_from(list(TARGETS)), st.integers(3, 500))
def test_pruning_threads_and_grouping_change_nothing(seed, kind, rows):
    design, wide, outcome, treatment = problem(seed, rows)
    target, pool, queries = TARGETS[kind](outcome, treatment), np.arange(rows), np.arange(3)
    settings = ForestSettings(trees=20, mtry=2, seed=seed, threads=1)

    def answers(design, settings, only):
        forest = grow(design, target, settings, pool, only)
        return forest.mean(forest.leaves(design, queries), outcome)

    full = answers(design, settings, None)
    np.testing.assert_array_equal(full, answers(design, settings, queries))
    np.testing.assert_array_equal(full, answers(design, replace(settings, threads=3), None))
    np.testing.assert_array_equal(full, answers(wide, settings, None))


def test_leaves_are_filled_only_by_rows_that_chose_no_split():
    design, _, outcome, _ = problem(0)
    forest = grow(design, mean_target(outcome), ForestSettings(trees=1), np.arange(400))
    splitting, filling = plain_forest.halves(0, 0, 400)
    assert sorted(forest.trees.members) == list(filling)
    assert not set(splitting) & set(filling)


@given(st.lists(st.floats(width=32), min_size=1, max_size=600))
def test_bins_keep_the_order_and_set_missing_values_apart(values):
    values = np.array(values)
    bins = build_design([Table([values])])[0].bins.astype(int)
    assert ((bins == 0) == np.isnan(values)).all()
    assert (np.diff(bins[np.argsort(values)][: np.count_nonzero(bins)]) >= 0).all()


def test_a_common_value_does_not_use_up_the_bins():
    assert len(bin_edges(np.concatenate([np.zeros(9_000), np.arange(1_000)]))) > 200


def test_little_bags_take_the_noise_within_pairs_out_of_the_variance():
    generator = np.random.default_rng(0)
    scores = np.repeat(generator.normal(0, 2, (20_000, 1)), 2, axis=0) + generator.normal(0, 3, (40_000, 1))
    assert little_bags_variance(scores)[0] == pytest.approx(4, rel=0.1)


def test_a_split_counts_half_as_much_at_each_depth():
    first, second = np.indices((2, 2)).reshape(2, 4).repeat(200, axis=1)
    design, _ = build_design([Table([first, second])])
    forest = grow(design, mean_target(10.0 * first + second * first), ForestSettings(trees=6), np.arange(800))
    assert forest.importance() == pytest.approx([2 / 3, 1 / 3])
    assert (forest.depths() == 2).all()
