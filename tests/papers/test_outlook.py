import numpy as np
import polars as pl
import pytest

import upswing
from helpers import exponential, from_new, long_table
from upswing.stats.calibration import CHECKED_LEVELS, observed_stretch, stretched


def test_outlook_beats_steady_with_calibrated_intervals(panel, tmp_path):
    tables = upswing.backtest_growth(panel, "outlook,steady", out=tmp_path, start=panel.dates[80], every=6, trees=60)
    outlook, steady = tables["summary"]["mae"]
    overall = tables["calibration"].row(0, named=True)
    assert outlook < 0.85 * steady
    assert 0.91 < overall["coverage"] < 0.98
    assert overall["did_grow"] > 0.9


def test_the_interval_the_chance_and_the_trend_agree(panel):
    growth = upswing.estimate(panel).filter(status="ok")
    assert growth.select(pl.col("growth_rate").is_between("growth_lower", "growth_upper").all()).item()
    assert ((growth["growth_lower"] > 0) == (growth["p_growing"] > 0.975)).all()
    cuts = {
        "declining": (0, 0.1),
        "likely declining": (0.1, 0.25),
        "not changing": (0.25, 0.75),
        "likely growing": (0.75, 0.9),
        "growing": (0.9, 1),
    }
    assert all(
        cuts[trend][0] < chance <= cuts[trend][1] for trend, chance in growth.select("trend", "p_growing").rows()
    )


def test_with_little_to_learn_from_it_leans_on_steady_and_says_so():
    alone = from_new(A=exponential(0.02, 45))
    with pytest.warns(upswing.UpswingWarning, match="leans on steady"):
        growth = upswing.estimate(alone).row(0, named=True)
    among_many = upswing.estimate(from_new(**{f"A{number}": exponential(0.02, 90) for number in range(30)})).row(
        0, named=True
    )
    assert growth["flags"] == "short history"
    assert growth["growth_rate"] == pytest.approx(upswing.estimate(alone, "steady")["growth_rate"][0], abs=0.002)
    assert growth["growth_upper"] - growth["growth_lower"] > 5 * (
        among_many["growth_upper"] - among_many["growth_lower"]
    )


def test_counts_that_never_vary_are_not_changing():
    assert set(upswing.estimate(from_new(**{f"A{number}": [10] * 80 for number in range(30)}))["trend"]) == {
        "not changing"
    }


def test_a_feature_that_foretells_the_counts_is_used():
    generator = np.random.default_rng(0)
    push = generator.normal(0, 0.4, (60, 41))
    counts = {f"A{area}": generator.poisson(300 * np.exp(own[:-1])) for area, own in enumerate(push)}
    features = long_table(7, **{area: own[1:] for area, own in zip(counts, push, strict=True)}).rename(
        {"cases": "gatherings"}
    )
    errors = []
    for given in (None, features):
        panel = upswing.read(long_table(7, **counts), given, counts="new")
        predicted = upswing.estimate(panel, as_of=panel.dates[-2])
        came = np.log(upswing.estimate(panel, "steady")["incidence"] / predicted["incidence"])
        errors.append((came - 7 * predicted["growth_rate"]).abs().mean())
    assert errors[1] < 0.6 * errors[0]


def test_intervals_that_were_too_narrow_are_widened():
    outcomes = np.random.default_rng(0).normal(0, 2, 100_000)
    quantiles = np.tile(np.quantile(outcomes / 2, CHECKED_LEVELS), (len(outcomes), 1))
    corrected = stretched(quantiles, CHECKED_LEVELS, observed_stretch(quantiles, outcomes, trust=1, least=1))
    assert corrected[0] == pytest.approx(np.quantile(outcomes, CHECKED_LEVELS), abs=0.05)
