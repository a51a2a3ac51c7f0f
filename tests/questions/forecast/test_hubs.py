import datetime as dt
import json
from dataclasses import replace

import numpy as np
import polars as pl
import pytest

import upswing
from helpers import panel_of, released
from upswing.cli import run

ROUND = dt.date(2024, 1, 13)
SATURDAYS = [ROUND + dt.timedelta(weeks=weeks) for weeks in range(-12, 8)]


def task(target="wk inc flu hosp", units="count", locations=("US", "01", "02"), horizons=None, **value):
    dates = {"required": None, "optional": list(map(str, SATURDAYS[10:]))}
    return {
        "task_ids": {
            "reference_date": dates,
            "target": {"required": None, "optional": [target]},
            "horizon": horizons or {"required": None, "optional": [-1, 0, 1]},
            "location": {"required": None, "optional": list(locations)},
            "target_end_date": dates,
        },
        "output_type": {"quantile": {"output_type_id": {"required": [0.1, 0.5, 0.9]}, "value": {"minimum": 0} | value}},
        "target_metadata": [{"target_keys": {"target": target}, "target_units": units}],
    }


@pytest.fixture
def hub(tmp_path):
    def write(*tasks):
        rounds = [{"round_id_from_variable": True, "round_id": "reference_date", "model_tasks": tasks}]
        (tmp_path / "tasks.json").write_text(json.dumps({"rounds": rounds}))
        return tmp_path / "tasks.json"

    return write


def states():
    counts = {"Alabama": 50, "Alaska": 9, "Guam": 2, "Ohio": 80}
    rows = [
        (name, date, count + week**2 % 7) for name, count in counts.items() for week, date in enumerate(SATURDAYS[:12])
    ]
    return pl.DataFrame(rows, ["state", "date", "cases"], orient="row")


def on_saturdays(panel):
    return replace(panel, dates=np.array(SATURDAYS[12 - len(panel.dates) : 12], "datetime64[D]"))


def test_a_hub_decides_the_target_levels_horizons_and_locations(hub):
    config = hub(task(), task("wk inc flu prop ed visits", "proportion"))
    with pytest.warns(upswing.UpswingWarning, match="Left out 2 areas that the hub lacks"):
        rows = upswing.forecast(upswing.read(states(), counts="new"), model="baseline", hub=config)
    assert rows.row(0)[:7] == (ROUND, "wk inc flu hosp", 0, "01", ROUND, "quantile", 0.1)
    assert (len(rows), set(rows["location"]), set(rows["horizon"])) == (2 * 2 * 3, {"01", "02"}, {0, 1})
    assert (rows["value"] % 1 == 0).all()


def test_percentages_become_the_hubs_proportions_and_targets_follow_locations(hub):
    config = hub(task("flu prop", "proportion", ["a0000"]), task("ILI pct", "percentage", ["a0001"], maximum=2.5))
    panel = on_saturdays(panel_of(np.full((2, 12), 3.0), 7, measure="share"))
    with pytest.warns(upswing.UpswingWarning, match="given as proportions"):
        rows = upswing.forecast(panel, model="baseline", hub=config)
    assert sorted(rows.select("target", "value").unique().rows()) == [("ILI pct", 2.5), ("flu prop", 0.03)]


def test_a_district_is_not_taken_for_the_state_that_has_its_number(hub):
    panel = on_saturdays(panel_of([[5] * 12, [70] * 12], 7))
    panel = replace(panel, areas=panel.areas.with_columns(area=pl.Series(["01", "AL"]), place=pl.Series([None, "01"])))
    rows = upswing.forecast(panel, model="baseline", hub=hub(task()), as_of=SATURDAYS[11])
    assert rows.select("location", "value").unique().rows() == [("01", 70)]
    past = replace(panel, dates=panel.dates + 14)
    assert upswing.score(rows, past, by="area").select("area", "wis").rows() == [("AL", 0)]


def test_late_data_keep_the_rounds_horizons(hub):
    lag = (SATURDAYS[12] - dt.timedelta(3) - SATURDAYS[10]).days
    panel = released([[[10] * 10], [[10] * 11]], 7, lag=lag)
    shift = (SATURDAYS[10] - panel.last_date).days
    versions = replace(panel.versions, releases=panel.versions.releases + shift)
    with pytest.warns(upswing.UpswingWarning, match="2 weeks before the hub's next round"):
        rows = upswing.forecast(
            replace(panel, dates=panel.dates + shift, versions=versions), hub=hub(task(locations=["a0000"])), trees=4
        )
    weeks = rows.select("reference_date", "horizon", "target_end_date").unique(maintain_order=True).rows()
    assert weeks == [(ROUND, horizon, SATURDAYS[12 + horizon]) for horizon in (-1, 0, 1)]


def test_a_required_last_week_is_given_as_reported(hub):
    config = hub(task(locations=["a0000"], horizons={"required": [-1, 0]}, type="integer"))
    rows = upswing.forecast(on_saturdays(panel_of([7] * 12, 7)), hub=config, trees=4)
    assert rows.filter(horizon=-1)["value"].to_list() == [7] * 3
    assert rows["value"].dtype == pl.Int64


@pytest.mark.parametrize(
    ("tasks", "options", "message"),
    [
        ([task(), task("wk inc covid hosp")], {}, "Choose one with --target-name"),
        ([task()], {"target_name": "wk inc flu hsop"}, "Did you mean 'wk inc flu hosp'"),
        ([task("flu pct", "percentage")], {}, "wants shares .* the data are counts"),
        ([task(locations=["denver"])], {}, "None of the areas"),
        ([task()], {"as_of": SATURDAYS[3]}, "no round 1 to 3 whole weeks after"),
        ([task()], {"quantiles": [0.5]}, "Leave out --quantiles"),
        ([task(horizons={"required": [0, 1]})], {"horizon": 1}, "requires the horizon 1"),
        ([task(horizons={"required": ["soon"]})], {}, "not a hubverse tasks.json"),
        ([{"task_ids": 3}], {}, "not a hubverse tasks.json"),
        ([], {}, "no dated round"),
    ],
)
def test_what_the_hub_would_refuse_is_refused(hub, tasks, options, message):
    with pytest.raises(upswing.UpswingError, match=message):
        upswing.forecast(upswing.read(states(), counts="new"), model="zero", hub=hub(*tasks), **options)


def test_the_hubs_rules_hold_without_a_configuration(tmp_path, capsys):
    states().write_csv(tmp_path / "states.csv")
    line = ["forecast", str(tmp_path / "states.csv"), "--counts", "new", "--model", "baseline", "--format", "hubverse"]
    assert run([*line, "--out", str(tmp_path / "out.parquet")]) == 0
    rows, said = pl.read_parquet(tmp_path / "out.parquet"), capsys.readouterr().err
    assert set(rows["location"]) == {"01", "02", "39"}
    assert rows["output_type_id"][:2].to_list() == ["0.01", "0.025"]
    assert (rows["value"] % 1 == 0).all()
    assert "is a placeholder" in said


def test_the_command_suggests_the_files_name(hub, tmp_path, capsys):
    states().write_csv(tmp_path / "states.csv")
    assert run(["forecast", str(tmp_path / "states.csv"), "--counts", "new", "--hub", str(hub(task()))]) == 0
    assert "2024-01-13-TEAM-MODEL.csv" in capsys.readouterr().err


def test_flusights_own_configuration(data):
    panel = upswing.read(data / "other/flu-hospital-admissions.csv")
    rows = upswing.forecast(panel, as_of="2024-01-06", model="baseline", hub=data / "reference/flusight-tasks.json")
    assert (len(rows), rows["target"][0], rows["output_type_id"][0]) == (53 * 4 * 23, "wk inc flu hosp", "0.01")
