import math

import pytest

import upswing
from helpers import from_new, row
from upswing.questions.rank.words import interval_words


@pytest.mark.parametrize("method", ["tlgrf", "outlook"])
def test_the_weights_sum_to_one_and_the_estimate_is_the_one_that_estimate_gives(panel, method):
    explanation = upswing.explain(panel, "Mesa, CO", method, trees=40)
    assert explanation.weights["weight"].sum() == pytest.approx(1)
    assert sum(explanation.shares.values()) == pytest.approx(1)
    assert explanation.estimate == row(upswing.estimate(panel, method, trees=40), "08077")
    assert 2 <= explanation.window_days <= 130
    assert explanation.weights["name"][0] in str(explanation)


def test_tlgrfs_weights_reproduce_its_estimate_by_equation_14(panel):
    explanation = upswing.explain(panel, "8077", "tlgrf")
    weights = explanation.weights
    assert weights["weight"].dot(weights["growth_rate"]) == pytest.approx(explanation.estimate["growth_rate"])


def test_a_name_that_several_areas_have_lists_them(panel):
    with pytest.raises(upswing.UpswingError, match=r"could be 'Lincoln, CO' \(08073\), 'Lincoln, KS'"):
        upswing.explain(panel, "Lincoln")


def test_an_area_without_an_estimate_is_told_why():
    assert "No estimate: there are too few cases." in str(upswing.explain(from_new(A=[0] * 40), "A"))


@pytest.mark.parametrize(
    ("lower", "upper", "words"),
    [
        (-20, 13, "doubling in 13 days or more, or halving in 20 or more"),
        (30, 10, "doubling in 10 to 30 days"),
        (-10, -900, "halving in 10 to over 365 days"),
    ],
)
def test_a_doubling_interval_never_passes_through_infinity(lower, upper, words):
    assert interval_words(math.log(2) / lower, math.log(2) / upper) == words
