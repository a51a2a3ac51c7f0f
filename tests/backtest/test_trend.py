import numpy as np
import pytest

import upswing
from helpers import panel_of


def by_method(table):
    return {row["method"]: row for row in table.rows(named=True)}


def test_the_rules_have_their_known_errors_on_steady_growth(tmp_path):
    panel = panel_of(np.tile(1e5 * np.exp(0.2 * np.arange(14)), (3, 1)).round(), 7)
    summary = by_method(upswing.backtest_trend(panel, "no-change,last-week,parent,trend", out=tmp_path)["summary"])
    errors = {method: row["error"] for method, row in summary.items()}
    assert errors == pytest.approx({"no-change": 0.2, "last-week": 0, "parent": 0.06, "trend": 0.015}, abs=0.015)
    assert (summary["trend"]["rises_caught"], summary["no-change"]["rises_caught"]) == (1, 0)
    assert "Trend backtest" in (tmp_path / "index.html").read_text()


def test_a_turn_is_timed_from_the_week_when_the_outcome_changes_sign(tmp_path):
    # The peak is week 10, whose next fortnight is the first to be lower. Last week's change shows it in week 11.
    panel = panel_of((1e5 * np.exp(-0.3 * np.abs(np.arange(20) - 10))).round(), 7)
    summary = by_method(upswing.backtest_trend(panel, "last-week,no-change", out=tmp_path)["summary"])
    assert (summary["last-week"]["turns"], summary["last-week"]["days_after_turn"]) == (1, 7)
    assert summary["no-change"]["turns_called"] == 0


def test_rows_near_an_odd_week_are_not_scored(tmp_path):
    new = np.full(20, 500.0)
    new[10] = 1_100
    daily = upswing.backtest_trend(panel_of(new, 7), "no-change", out=tmp_path)["daily"]
    assert len(daily) == len(range(5, 18)) - 4
    assert daily["error"].max() == 0


def test_too_few_cases_to_score_names_the_cure(tmp_path):
    with pytest.raises(upswing.UpswingError, match="Lower --least"):
        upswing.backtest_trend(panel_of(np.ones(20), 7), out=tmp_path)


def test_the_default_of_least_comes_down_for_small_counts_and_says_so(tmp_path):
    with pytest.warns(upswing.UpswingWarning, match="No area has 100 in two weeks, so --least is 30"):
        upswing.backtest_trend(panel_of(np.full(20, 20), 7), "no-change", out=tmp_path)
    assert "with 30 or more" in (tmp_path / "index.html").read_text()
