import numpy as np
import polars as pl
import pytest

import upswing


def test_rank_is_by_the_expected_rise_in_weekly_cases(panel):
    trends = upswing.trend(panel)
    picks = upswing.rank(trends, 5)
    rises = trends.select(pl.col("level") * ((7 * pl.col("growth_rate")).exp() - 1)).to_series()
    np.testing.assert_allclose(picks["expected_increase"], rises.top_k(5).sort(descending=True))


def test_each_stratum_is_ranked_alone(small_panel):
    panels = upswing.Panels("disease", {"flu": small_panel, "rsv": small_panel.as_of("2024-03-01")})
    picks = upswing.rank(upswing.trend(panels), 2, exclude="Bergen")
    assert picks.select("disease", "rank").rows() == [("flu", 1), ("flu", 2), ("rsv", 1), ("rsv", 2)]


def test_an_explanation_adds_up(panel):
    why = upswing.explain(panel, "Denver", "trend")
    assert why.weights["growth_rate"].sum() == pytest.approx(why.estimate["growth_rate"])
    assert sum(why.shares.values()) == pytest.approx(1)
    assert f"Weight on the area itself: {why.estimate['own_weight']:.0%}" in str(why)


def test_the_commands_take_trend_as_a_method(command, counts_file):
    picks = command("rank", counts_file, "--capacity", 2, "--method", "trend").out
    assert pl.read_csv(picks.encode())["method"].to_list() == ["trend", "trend"]
    assert "chance of growth" in command("explain", counts_file, "--area", "Bergen", "--method", "trend").out
