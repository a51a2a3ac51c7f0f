"""Farrington and EARS against plain twins and figures worked by hand."""

import numpy as np
import pytest
from scipy import stats

import upswing
from helpers import panel_of


def plain_farrington(counts):
    """The expected count and the limit, by a general Poisson regression."""
    back = np.arange(27, 264)
    into_year = (back + 3) % 52
    period = np.where(into_year < 7, 0, 1 + (into_year - 7) // 5)
    design, seen = np.column_stack([np.eye(10)[period], -back]), counts[-1 - back]

    def fit(weights):
        mean = seen + 0.5
        for _ in range(30):
            weighted = design.T * weights * mean
            terms = np.linalg.solve(weighted @ design, weighted @ (np.log(mean) + seen / mean - 1))
            mean = np.exp(design @ terms)
        leverage = np.diag(design @ np.linalg.solve(weighted @ design, weighted))
        return terms, mean, leverage, max(1, (weights * (seen - mean) ** 2 / mean).sum() / (len(seen) - 11))

    _, mean, leverage, phi = fit(np.ones(len(seen)))
    residual = 1.5 * (seen ** (2 / 3) * mean ** (-1 / 6) - mean**0.5) / np.sqrt(phi * (1 - leverage))
    weights = np.where(residual > 2.58, residual**-2.0, 1)
    terms, _, _, phi = fit(weights / weights.mean())
    expected = np.exp(terms[0])
    return expected, stats.nbinom.ppf(0.99, expected / (phi - 1), 1 / phi)


@pytest.mark.parametrize("mean", [2, 40, 3000])
def test_farrington_is_its_plain_twin(mean):
    weeks = np.arange(300)
    counts = np.random.default_rng(mean).negative_binomial(mean * np.exp(np.sin(weeks / 8.3) + weeks / 900) / 2, 1 / 3)
    counts[[100, 195, 247]] += 12 * round(mean**0.5)
    found = upswing.alarms(panel_of(counts, 7), "farrington")
    expected, upper = plain_farrington(counts)
    assert (found["expected"].item(), found["upper"].item()) == (pytest.approx(expected, 1e-5), upper)


def test_farrington_takes_denominators_and_fewer_years():
    tests = np.random.default_rng(0).integers(500, 5000, (1, 120)).astype(float)
    found = upswing.alarms(panel_of(np.round(tests / 10), 7, denominators=tests, measure="share"), "farrington")
    assert found["expected"].item() == pytest.approx(tests[0, -1] / 10, 0.01)
    assert found["flags"].item() == "short history"


def test_farrington_says_what_it_needs():
    with pytest.raises(upswing.UpswingError, match="Add --weekly"):
        upswing.alarms(panel_of(np.ones(30)), "farrington")
    with pytest.raises(upswing.UpswingError, match="is for counts"):
        upswing.alarms(panel_of(np.ones(30), 7, measure="level"), "farrington")
    with pytest.warns(upswing.UpswingWarning, match="needs 2 years"):
        assert upswing.alarms(panel_of(np.ones(30), 7), "farrington")["status"].item() == "too little history"


BASELINE = [8, 12, 8, 12, 8, 12, 10]  # mean 10, standard deviation 2


@pytest.mark.parametrize(("method", "between"), [("ears-c1", []), ("ears-c2", [30, 0])])
def test_ears_counts_standard_deviations(method, between):
    found = upswing.alarms(panel_of([*BASELINE, *between, 17]), method, alpha=0.001).row(0, named=True)
    assert (found["expected"], found["upper"]) == (10, pytest.approx(10 + 2 * 3.0902, 1e-4))
    assert found["alarm"] and found["p_value"] == pytest.approx(stats.norm.sf(3.5))


def test_c3_adds_the_excess_of_two_earlier_dates():
    counts = [12, 10, *BASELINE, 14, 13, 14]  # C2 is 2, 1.5 and 2, and each counts for 1 less.
    found = upswing.alarms(panel_of(counts), "ears-c3").row(0, named=True)
    assert found["alarm"] and not upswing.alarms(panel_of(counts), "ears-c2")["alarm"].item()
    assert found["p_value"] == pytest.approx(stats.norm.sf(1 + 0.5 + 1))
    assert found["upper"] == pytest.approx(10 + 2 * (1 + 2.3263 - 1.5), 1e-4)


@pytest.mark.parametrize("level", [0, 0.1])
def test_ears_on_a_flat_baseline_alarms_on_any_rise(level):
    table = upswing.alarms(panel_of([[level] * 8, [level] * 7 + [1]], measure="level"), "ears-c1").sort("area")
    assert table["alarm"].to_list() == [False, True]
