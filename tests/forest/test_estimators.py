import pickle

import numpy as np
import pytest
from sklearn.base import clone

from upswing import UpswingError
from upswing.forest import CausalForest, QuantileForest, RegressionForest


def confounded(seed, rows=4_000):
    generator = np.random.default_rng(seed)
    x = generator.random((rows, 4))
    w = generator.random(rows) < 0.25 + 0.5 * x[:, 1]
    return x, effect(x) * w + 2 * x[:, 1] + generator.normal(size=rows), w


def effect(x):
    return 2 / (1 + np.exp(-8 * (x[:, 0] - 0.5)))


PROBES = np.random.default_rng(99).uniform(0.1, 0.9, (100, 4))


def test_a_regression_forest_finds_a_step_and_its_weights_give_its_predictions():
    x, noise, _ = confounded(0)
    y = 3.0 * (x[:, 2] > 0.5) + 0.1 * noise
    forest = RegressionForest(50).fit(x, y)
    weights = forest.weights(PROBES)
    assert forest.score(x, y) > 0.97
    assert weights.sum(axis=1) == pytest.approx(1)
    assert weights @ y == pytest.approx(forest.predict(PROBES))


def test_being_missing_can_itself_be_the_signal():
    x, _, missing = confounded(1)
    x[missing, 0] = np.nan
    forest = RegressionForest(20).fit(x, 5.0 * missing)
    assert forest.predict([[np.nan, 0.5, 0.5, 0.5], [0.5] * 4]) == pytest.approx([5, 0])


def test_shifting_and_scaling_the_outcome_does_the_same_to_the_estimate():
    x, y, _ = confounded(2, 600)
    plain, moved = (RegressionForest(30).fit(x, own).predict(PROBES) for own in (y, 1e6 + 4 * y))
    assert moved == pytest.approx(1e6 + 4 * plain, abs=1e-6)


def test_flipping_the_treatment_flips_the_effect():
    x, y, w = confounded(3, 800)
    one, other = (CausalForest(50).fit(x, y, sign * w).predict(PROBES) for sign in (1.0, -1.0))
    assert one == pytest.approx(-other)


def test_the_causal_forest_agrees_with_econml():
    dml = pytest.importorskip("econml.dml")
    from sklearn.linear_model import LinearRegression

    x, y, w = confounded(4)
    theirs = dml.CausalForestDML(
        model_y=LinearRegression(), model_t=LinearRegression(), n_estimators=400, min_samples_leaf=20, random_state=0
    )
    theirs = theirs.fit(y, w, X=x).effect(PROBES)
    ours = CausalForest(400, min_samples_leaf=20).fit(x, y, w).predict(PROBES)
    assert np.corrcoef(ours, theirs)[0, 1] > 0.98
    assert np.abs(ours - theirs).mean() < 0.1
    assert np.abs(ours - effect(PROBES)).mean() < 0.15


def test_causal_intervals_cover_the_effect_at_about_their_rate():
    covered = []
    for seed in range(6):
        estimate, error = CausalForest(1_000, random_state=seed).fit(*confounded(seed, 2_000)).predict(PROBES, True)
        covered.append(np.abs(estimate - effect(PROBES)) <= 1.96 * error)
    assert 0.9 <= np.mean(covered) <= 0.99


def test_a_quantile_forest_sees_a_change_in_spread_alone():
    generator = np.random.default_rng(5)
    x = generator.random((6_000, 4))
    forest = QuantileForest(100, min_samples_leaf=40).fit(
        x, generator.normal(size=6_000) * np.where(x[:, 0] > 0.5, 3, 1)
    )
    calm, wild = forest.predict([[0.2, 0.5, 0.5, 0.5], [0.8, 0.5, 0.5, 0.5]], [0.1, 0.9])
    assert calm == pytest.approx([-1.28, 1.28], rel=0.2)
    assert wild == pytest.approx([-3.84, 3.84], rel=0.2)


def test_quantiles_are_those_of_the_forest_weights():
    x, y, _ = confounded(6, 500)
    forest = QuantileForest(20).fit(x, y)
    weights = forest.weights(PROBES[:1]).toarray()[0]
    assert forest.predict(PROBES[:1], 0.37)[0] == np.quantile(y, 0.37, weights=weights, method="inverted_cdf")


def test_a_forest_can_be_cloned_and_pickled():
    x, y, _ = confounded(7, 300)
    forest = clone(RegressionForest(10, random_state=4)).fit(x, y)
    np.testing.assert_array_equal(pickle.loads(pickle.dumps(forest)).predict(x), forest.predict(x))


def test_wrong_settings_and_a_constant_treatment_are_named():
    x, y, _ = confounded(8, 50)
    with pytest.raises(UpswingError, match=r"max_samples is 0\.9"):
        RegressionForest(max_samples=0.9).fit(x, y)
    with pytest.raises(UpswingError, match="not the same for all"):
        CausalForest().fit(x, y, np.ones(50))


def test_random_state_is_taken_as_in_scikit_learn():
    X, y = np.random.default_rng(0).random((200, 3)), np.random.default_rng(1).random(200)

    def same(one, other):
        first, second = (RegressionForest(4, random_state=state).fit(X, y).predict(X) for state in (one, other))
        return np.array_equal(first, second)

    shared = np.random.RandomState(0)
    assert same(np.random.RandomState(0), np.random.RandomState(0))
    assert same(np.random.default_rng(0), np.random.default_rng(0))
    assert not same(shared, shared)
    assert not same(None, None)
    with pytest.raises(ValueError, match="random_state is 'a'"):
        same("a", 0)


def test_the_score_of_a_quantile_forest_is_r_squared_of_its_median():
    X = np.random.default_rng(0).random((300, 2))
    forest, y = QuantileForest(20), X[:, 0]
    errors = y - forest.fit(X, y).predict(X, 0.5)
    assert forest.score(X, y) == pytest.approx(1 - np.mean(errors**2) / y.var())
