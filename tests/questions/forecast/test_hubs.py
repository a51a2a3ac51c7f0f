import datetime as dt
import json
from dataclasses import replace

import numpy as np
import polars as pl
import pytest

import upswing
from helpers import panel_of, released
from upswing.cli import run
from upswing.questions.forecast.request import make_request
from upswing.questions.forecast.revised import past_paths
from upswing.questions.nowcast.correction import Correction
from upswing.reading.side.rate_change import CATEGORIES
from upswing.settings import Settings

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
    return pl.DataFrame(rows, ["state", "date", "cases"], orient="row").with_columns(population=1_000_000)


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


def disease_table():
    return pl.concat(states().with_columns(disease=pl.lit(name)) for name in ("COVID-19", "RSV"))


@pytest.mark.parametrize(
    ("reading", "target"),
    [
        ({"where": {"disease": "COVID-19"}}, "wk inc rsv hosp"),
        ({"where": {"disease": "RSV"}, "label": "deaths"}, "wk inc rsv hosp"),
        ({"where": {"disease": "RSV"}, "label": "RSV admissions"}, "RSV ED visits"),
    ],
)
def test_another_disease_or_outcome_is_not_relabelled(hub, reading, target):
    panel, config = upswing.read(disease_table(), counts="new", **reading), hub(task(target))
    with pytest.raises(upswing.UpswingError, match=f"The data are of .* the hub asks for '{target}'"):
        upswing.forecast(panel, model="zero", hub=config)
    for options in ({"hub": config}, {"format": "hubverse"}):
        with pytest.warns(upswing.UpswingWarning, match="The data seem to be of"):
            assert set(upswing.forecast(panel, model="zero", target_name=target, **options)["target"]) == {target}


def test_data_that_name_no_disease_are_written_with_a_warning(hub):
    with pytest.warns(upswing.UpswingWarning, match="do not say that they are of influenza admissions"):
        upswing.forecast(upswing.read(states(), counts="new"), model="zero", hub=hub(task()))


def test_each_stratum_goes_to_its_own_target(hub):
    panels = upswing.read(disease_table(), counts="new", each="disease")
    with pytest.warns(upswing.UpswingWarning, match="Left out what the hub does not ask about: COVID-19"):
        rows = upswing.forecast(panels, model="zero", hub=hub(task(), task("wk inc rsv hosp")))
    assert (rows.columns[0], set(rows["target"])) == ("reference_date", {"wk inc rsv hosp"})
    with pytest.raises(upswing.UpswingError, match="COVID-19 and RSV would both be written as 'wk inc hosp'"):
        upswing.forecast(panels, model="zero", hub=hub(task("wk inc hosp")))


def test_admissions_and_visits_make_one_file_though_the_visits_are_late(hub, tmp_path, command):
    counts = states().drop("population").rename({"cases": "value"})
    counts.write_csv(admissions := tmp_path / "target-hospital-admissions.csv")
    shares = counts.filter(pl.col("date") < SATURDAYS[11]).with_columns(pl.col("value") / 1_000)
    shares.write_csv(visits := tmp_path / "target-ed-visits-prop.csv")
    config = hub(task(), task("wk inc flu prop ed visits", "proportion"))
    done = command("forecast", admissions, visits, "--hub", config, "--model", "baseline")
    medians = pl.read_csv(done.out.encode()).filter(location=1, horizon=0, output_type_id=0.5)
    assert medians.select("reference_date", "target", pl.col("value").round(9)).rows() == [
        (str(ROUND), "wk inc flu hosp", 52),
        (str(ROUND), "wk inc flu prop ed visits", 0.052),
    ]


def test_the_hubs_file_formats_hold(hub, tmp_path, command):
    states().write_csv(tmp_path / "states.csv")
    line = ["forecast", tmp_path / "states.csv", "--counts", "new", "--model", "zero", "--hub", hub(task())]
    (tmp_path / "admin.json").write_text('{"file_format": ["csv"]}')
    done = command(*line, "--out", tmp_path / "out.parquet")
    assert (done.code, (tmp_path / "out.parquet").exists()) == (2, False)
    assert "takes only csv" in done.err
    (tmp_path / "admin.json").write_text('{"file_format": ["parquet"]}')
    assert "TEAM-MODEL.parquet" in command(*line).err


@pytest.mark.parametrize("format", ["hubverse", "covidhub"])
def test_the_hub_formats_refuse_months(format):
    with pytest.raises(upswing.UpswingError, match="for weeks, and the data are monthly"):
        upswing.forecast(panel_of([5] * 30, 30), model="zero", format=format)


def all_tasks(season=SATURDAYS[8:]):
    weekly, timeless = task(), {"required": None, "optional": None}
    sampling = {"type": "character", "min_samples_per_task": 30, "max_samples_per_task": 40}
    weekly["output_type"]["sample"] = {"output_type_id_params": sampling, "value": {"type": "integer"}}
    weekly["output_type"]["median"] = {"output_type_id": {"required": None}}
    change = task("wk flu hosp rate change", "rate per 100,000 population")
    change["output_type"] = {"pmf": {"output_type_id": {"required": CATEGORIES}}}
    size, week = task("peak inc flu hosp"), task("peak week inc flu hosp")
    week["output_type"] = {"pmf": {"output_type_id": {"required": list(map(str, season))}}}
    for peak in (size, week):
        peak["task_ids"] |= {"horizon": timeless, "target_end_date": timeless}
    return weekly, change, size, week, task("wk cum flu hosp")


def test_all_targets_come_from_the_same_paths_and_the_season_so_far(hub):
    is_peak = (pl.col("state") == "Alaska") & (pl.col("date") == SATURDAYS[9])
    counts = states().with_columns(cases=pl.when(is_peak).then(30).when(state="Alaska").then(9).otherwise("cases"))
    panel, config = upswing.read(counts.filter(pl.col("date") >= SATURDAYS[9]), counts="new"), hub(*all_tasks())
    with pytest.warns(upswing.UpswingWarning, match="cannot make: 'wk cum flu hosp'"):
        rows = upswing.forecast(panel, model="zero", hub=config, all_targets=True)
    alaska = rows.filter(location="02")
    assert alaska.filter(target="peak inc flu hosp").select("horizon", "value").rows() == [(None, 30)] * 3
    likeliest = alaska.filter(pl.col("value") > 0.99, output_type="pmf")["output_type_id"].to_list()
    assert likeliest == ["stable", "stable", str(SATURDAYS[9])]  # A fall from 9 to 0 is under 10 admissions.
    chances = rows.filter(output_type="pmf").group_by("target", "location", "horizon").agg("value")["value"]
    assert np.allclose(chances.list.sum(), 1)
    assert chances.list.min().min() > 0
    samples = rows.filter(output_type="sample").group_by("output_type_id").agg("horizon", "location")
    assert len(samples) == 2 * 40
    assert {(tuple(horizons), len(set(places))) for _, horizons, places in samples.rows()} == {((0, 1), 1)}


def test_all_targets_keep_the_usual_rows_and_agree_with_them(hub):
    panel, config = upswing.read(states(), counts="new"), hub(*all_tasks())
    usual, everything = (
        upswing.forecast(panel, model="baseline", hub=config, all_targets=own) for own in (False, True)
    )
    assert everything.filter(target="wk inc flu hosp", output_type="quantile").equals(usual)
    medians = everything.filter(output_type="median")["value"]
    assert medians.to_list() == pytest.approx(usual.filter(output_type_id="0.5")["value"].to_list(), abs=1)


@pytest.mark.parametrize(("name", "n_targets"), [("peak inc flu hosp", 1), ("wk inc flu hosp", 4)])
def test_a_named_series_brings_its_derived_targets_and_a_derived_one_comes_alone(hub, name, n_targets):
    panel, config = upswing.read(states(), counts="new"), hub(*all_tasks(), task("wk inc rsv hosp"))
    targets = set(upswing.forecast(panel, model="zero", hub=config, all_targets=True, target_name=name)["target"])
    assert (name in targets, len(targets)) == (True, n_targets)


def test_another_seasons_peak_is_left_out(hub):
    config = hub(*all_tasks([week + dt.timedelta(weeks=52) for week in SATURDAYS[8:]]))
    with pytest.warns(upswing.UpswingWarning, match="does not list this season's weeks"):
        rows = upswing.forecast(upswing.read(states(), counts="new"), model="zero", hub=config, all_targets=True)
    assert set(rows["target"]) == {"wk inc flu hosp", "wk flu hosp rate change"}


def test_the_last_weeks_uncertainty_goes_with_the_paths():
    panel = panel_of(np.full((1, 20), 400.0), 7)
    request = make_request(panel, ["zero"], None, None, 1, None, correction=Correction(delay=5))
    paths = np.random.default_rng(0).lognormal(np.log(600), 0.5, (1, 1, 1_000))
    past = past_paths(panel, request, Settings(), paths, 22)[0]
    assert np.isnan(past[:2]).all()
    assert (past[2] == 400).all()
    assert np.median(past[-1]) > 420
    assert 0.1 < np.corrcoef(past[-1], paths[0, 0])[0, 1] < 0.96


def test_every_row_of_all_targets_is_one_that_flusight_takes(data):
    panel, config = upswing.read(data / "versions/flu-admissions.parquet"), data / "reference/flusight-tasks.json"
    rows = upswing.forecast(panel, as_of="2026-01-08", model="baseline", hub=config, all_targets=True)
    tasks = {
        own["task_ids"]["target"]["optional"][0]: own
        for own in json.loads(config.read_text())["rounds"][0]["model_tasks"]
    }
    for (target, output_type), own in rows.group_by("target", "output_type"):
        for name, choices in tasks[target]["task_ids"].items():
            assert {str(cell) for cell in own[name]} <= set(map(str, choices["optional"] or [None]))
        ids = own.group_by("location", "horizon").agg("output_type_id")["output_type_id"].to_list()
        if output_type == "sample":
            assert {len(set(each)) for each in ids} == {100}
        else:
            wanted = list(map(str, tasks[target]["output_type"][output_type]["output_type_id"]["required"]))
            assert all(each == wanted for each in ids)
    assert len(rows) == 53 * (4 * 5 + 4 * 23 + 4 * 100 + 23 + 27)
