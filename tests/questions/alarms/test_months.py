from dataclasses import replace

import numpy as np
import polars as pl
import pytest

import upswing
from helpers import calendar_of, panel_of
from upswing.questions.alarms.words import headline

MONTHS = np.arange(96)
LENGTHS = calendar_of(30).relative_lengths(MONTHS)


def judged(panel, method="adaptive"):
    return upswing.alarms(panel, method, start=panel.dates[36]).filter(status="ok")


@pytest.mark.parametrize(("mean", "dispersion", "season"), [(2, 1.01, 0), (20_000, 1.01, 0), (50, 5, 0), (300, 10, 1)])
def test_flat_months_keep_to_alpha_and_an_outbreak_is_found(mean, dispersion, season):
    means = mean * LENGTHS * np.exp(season * np.sin(2 * np.pi * MONTHS / 12))
    counts = np.random.default_rng(1).negative_binomial(means / (dispersion - 1), 1 / dispersion, (80, len(MONTHS)))
    counts[:10, -1] += int(8 * np.sqrt(means[-1] * dispersion))
    panel = panel_of(counts, 30)
    rows, is_last = judged(panel), pl.col("date") == panel.last_date
    assert rows.filter(~is_last)["alarm"].mean() <= 0.012
    assert rows.filter(is_last, pl.col("area") < "a0010")["alarm"].sum() >= 9


@pytest.mark.parametrize("method", ["adaptive", "farrington", "ears-c1"])
def test_what_is_expected_follows_the_length_of_the_month(method):
    rows = judged(panel_of(np.rint(30_000 * LENGTHS), 30), method)
    assert rows["expected"].to_numpy() == pytest.approx(rows["observed"].to_numpy(), rel=0.005)


def test_a_leap_after_months_of_no_cases_is_an_alarm_of_that_month():
    panel = panel_of([30] * 30 + [0] * 6 + [400], 30)
    assert headline(upswing.alarms(panel), panel.period)[0].startswith("The month to 2024-01-31: 1 alarm in 1 area")


def test_a_cluster_of_the_last_two_months_is_found():
    counts = np.random.default_rng(0).poisson(5, (12, 48))
    counts[:2, -2:] += 20
    panel = panel_of(counts, 30)
    panel = replace(panel, areas=panel.areas.with_columns(latitude=pl.int_range(12) ** 2 / 50, longitude=0.0))
    first = upswing.alarms(panel, clusters=True, permutations=99).row(0, named=True)
    assert (sorted(first["areas"].split("; ")), first["alarm"]) == (["a0000", "a0001"], True)
    assert first["start"] == panel.dates[-2].item()
