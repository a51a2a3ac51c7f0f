import datetime as dt
import json

import numpy as np
import polars as pl
import pytest

import upswing
from helpers import day, from_new, long_table
from upswing.questions.forecast.registry import MODELS


@pytest.mark.parametrize("model", MODELS)
@pytest.mark.parametrize(("target", "per", "horizon"), [("cases", "week", 4), ("deaths", "day", 9)])
def test_every_area_gets_ordered_quantiles_from_the_past_alone(small_panel, model, target, per, horizon):
    per = "week" if model == "network" else per
    options, cut = {"model": model, "per": per, "horizon": horizon, "trees": 10}, small_panel.dates[80].item()
    rows = upswing.forecast(small_panel, target, as_of=cut, threads=3, **options)
    values = rows["value"].to_numpy().reshape(len(small_panel.areas), horizon, 23)
    assert values.min() >= 0
    assert (np.diff(values) >= 0).all()
    assert rows["target_date"][-1] == cut + dt.timedelta(days=horizon * (7 if per == "week" else 1))
    only_then = upswing.read(small_panel.to_frame().filter(pl.col("date") <= cut))
    assert rows.equals(upswing.forecast(only_then, target, threads=1, **options))


def test_the_baseline_is_a_symmetric_walk_from_the_last_week():
    rows = upswing.forecast(
        upswing.read(long_table(7, A=[100, 110] * 20), counts="new"), model="baseline", quantiles=[0.05, 0.5, 0.95]
    )
    values = rows["value"].to_numpy().reshape(4, 3)
    assert values[[0, 1]].tolist() == [[100, 110, 120], [90, 110, 130]]


@pytest.mark.parametrize(("target", "per"), [("cases", "week"), ("deaths", "day")])
def test_the_forest_beats_the_baseline(panel, tmp_path, target, per):
    options = {"target": target, "per": per, "horizon": 2, "quantiles": [0.025, 0.25, 0.5, 0.75, 0.975], "trees": 40}
    summary = upswing.backtest_forecast(panel, "forest", out=tmp_path, start=panel.dates[90], every=11, **options)[
        "summary"
    ]
    assert summary["relative_wis"][0] < 0.85
    assert summary["coverage_95"][0] > 0.88


def test_years_of_history_let_it_see_a_season_coming():
    weeks = np.arange(52 * 6 + 20)
    expected = np.where((weeks % 52 >= 21) & (weeks % 52 < 30), 300, 100)
    counts = {f"A{number}": np.random.default_rng(number).poisson(expected) for number in range(12)}
    medians = upswing.forecast(upswing.read(long_table(7, **counts)), quantiles=[0.5], trees=50).filter(horizon=4)[
        "value"
    ]
    assert medians.min() > 200


@pytest.mark.parametrize("new", [[0] * 40, [3], [0, 0, 1] * 30])
def test_no_area_is_too_small(new):
    values = upswing.forecast(from_new(A=new), quantiles=[0.5, 0.99])["value"]
    assert values.is_finite().all()
    assert values[0] <= 3
    assert values[-1] >= 1


def test_hub_formats_follow_the_hubs_calendars():
    panel = from_new(**{"A": [10] * 44})
    with pytest.warns(upswing.UpswingWarning, match=f"as of {day(40)}"):
        verse = upswing.forecast(panel, model="baseline", format="hubverse", target_name="wk inc flu hosp")
    assert verse.row(0) == (day(47), "wk inc flu hosp", 0, day(47), "A", "quantile", 0.01, 70)
    older = upswing.forecast(panel, model="baseline", format="covidhub", as_of=day(40))
    assert older.row(-1) == (day(42), "4 wk ahead inc case", day(68), "A", "quantile", 0.99, 70)


def test_a_flu_forecast_satisfies_flusights_tasks(data):
    panel = upswing.read(data / "other/flu-hospital-admissions.csv")
    rows = upswing.forecast(panel, as_of="2024-01-06", format="hubverse", target_name="wk inc flu hosp", trees=20)
    tasks = json.loads((data / "reference/flusight-tasks.json").read_text())["rounds"][0]["model_tasks"]
    (task,) = (task for task in tasks if task["task_ids"]["target"]["optional"] == ["wk inc flu hosp"])
    for column, allowed in task["task_ids"].items():
        assert set(rows[column].cast(pl.String)) <= set(map(str, allowed["optional"]))
    levels = rows.group_by("location", "horizon").agg("output_type_id")["output_type_id"].to_list()
    assert levels == [task["output_type"]["quantile"]["output_type_id"]["required"]] * 53 * 4
