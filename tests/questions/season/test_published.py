"""The published methods against values worked out from their definitions, and agencies' own lines."""

import io
from dataclasses import replace

import numpy as np
import polars as pl
import pytest

import upswing
from helpers import panel_of
from upswing.data.calendar import numbered_week
from upswing.questions.season.mem import epidemics, mem_thresholds

JANUARIES = [500, 10, 40, 20, 70, 30, 60, 50]  # The first is too long ago for any method.


def peopled(panel, population):
    return replace(panel, areas=panel.areas.with_columns(population=pl.Series(population, dtype=pl.Float64)))


@pytest.fixture
def monthly():
    values = np.full(8 * 12 + 1, 4.0)
    values[::12] = [*JANUARIES, 65]
    return peopled(panel_of(values, 30), [50_000])


def test_channels_are_as_published(monthly):
    logs, five = np.log(2 * np.array(JANUARIES[1:]) + 1), np.array(JANUARIES[3:])
    reach = 2.446912 * logs.std(ddof=1) / 7**0.5
    expected = {
        "channel": (40, 55, True),
        "bortman": (np.expm1(logs.mean()) / 2, np.expm1(logs.mean() + reach) / 2, True),
        "mean-2sd": (46, 46 + 2 * five.std(ddof=1), False),
        "c-sum": (18, 18, True),
    }
    for method, lines in expected.items():
        found = upswing.season(monthly, method, peak_areas=0).select("usual", "usual_upper", "excess").row(0)
        assert found == pytest.approx(lines), method
        assert upswing.season(monthly, method, as_of="2025-01-31")["status"].item() == "too little history"


def test_a_channel_takes_the_week_of_the_same_number():
    numbers = numbered_week(panel_of(np.zeros(400), 7).days)[1]
    rows = upswing.season(panel_of(numbers, 7), "channel", start="2027-01-01", peak_areas=0)
    assert rows["usual"].to_list() == rows["value"].clip(0, 52).to_list()


def test_mem_pools_the_highest_weeks_before_within_and_after():
    first = np.array([1, 2, 1, 3, 80, 200, 300, 90, 2, 1, 1, 1.0])
    seasons = np.array([[first, 2 * first, 0 * first]])
    began, ended = epidemics(seasons[0, 0])
    assert (began, ended) == (3, 7)
    before, logs = np.r_[first[:3], 2 * first[:3]], np.log(np.r_[first[3:8], 2 * first[3:8]])
    lines = mem_thresholds(seasons)
    assert lines.onset == pytest.approx(before.mean() + 1.644854 * before.std(ddof=1))
    assert lines.high == pytest.approx(np.exp(logs.mean() + 1.281552 * logs.std(ddof=1)))
    assert np.isnan(mem_thresholds(seasons[:, 1:])).all()
    assert np.allclose(mem_thresholds(np.insert(seasons, 5, np.nan, axis=-1)), lines)


def test_mem_matches_the_r_package(data):
    inputs = pl.read_csv(data / "seasons/mem-inputs.csv")
    for fit in pl.read_csv(data / "seasons/mem-thresholds.csv").iter_rows(named=True):
        spanned = pl.col("season").is_between(pl.lit(fit["first_season"]), pl.lit(fit["last_season"]))
        seasons = inputs.filter(spanned, series=fit["series"])["value"].to_numpy().reshape(1, -1, 33)[:, ::-1]
        assert np.ravel(mem_thresholds(seasons)) == pytest.approx(list(fit.values())[5:])


def test_stated_weeks_bound_the_season():
    rows = upswing.season(panel_of(np.ones(200), 7), season_weeks="40-20", start="2024-05-01", peak_areas=0)
    weeks = numbered_week(rows["date"].to_physical().to_numpy())[1]
    assert rows["season"].to_list() == ["2023/24" if week < 40 else "2024/25" for week in weeks]
    assert set(rows.filter((weeks > 20) & (weeks < 40)).select("phase", "season_total").rows()) == {("over", 33)}


def test_an_agency_s_levels_need_no_history(write):
    lines = write(
        "disease,state,level_low,level_moderate,level_high,level_very_high\n"
        + "".join(
            f"{disease},a000{area},{low},{2 * low},{3 * low},{4 * low}\n"
            for disease, low in (("Influenza", 1), ("RSV", 9))
            for area in range(5)
        )
    )
    panel = panel_of([[0.9], [1], [2.5], [3], [4]], 7, measure="share", label="% of visits for influenza")
    rows = upswing.season(panel, thresholds=lines, peak_areas=0)
    assert rows["intensity"].to_list() == ["baseline", "low", "moderate", "high", "very high"]
    both = upswing.season(upswing.Panels("disease", {"rsv": panel, "influenza": panel}), thresholds=lines, peak_areas=0)
    assert set(both.filter(disease="rsv")["intensity"]) == {"baseline"}
    with pytest.raises(upswing.UpswingError, match="not clear which"):
        upswing.season(replace(panel, label="visits"), thresholds=lines)


@pytest.mark.parametrize("text", ["alert,epidemic,per\n3,10,100000\n", "onset_per_100k,upper_per_100000\n3,10\n"])
def test_lines_may_be_rates(write, text):
    panel = panel_of([[1, 20, 25], [1, 20, 25]], 7)
    rows = upswing.season(peopled(panel, [200_000, 1e6]), thresholds=write(text), peak_areas=0)
    assert rows.select("onset_threshold", "usual_upper", "excess", "phase").rows() == [
        (6, 20, True, "in season"),
        (30, 100, False, "before"),
    ]
    assert rows["excess_since"][0] == panel.dates[1].item()
    with pytest.raises(upswing.UpswingError, match="no population"):
        upswing.season(panel, thresholds=write(text))


def test_an_area_without_a_line_is_named_and_keeps_the_method_s(write):
    with pytest.warns(upswing.UpswingWarning, match="a0001"):
        rows = upswing.season(panel_of(np.full((2, 40), 5), 30), thresholds=write("area,upper\na0000,2\n"))
    assert rows.select("excess", pl.col("flags").str.contains("own thresholds")).rows() == [
        (True, True),
        (False, False),
    ]


@pytest.mark.parametrize(
    ("options", "text", "said"),
    [
        (["--method", "meme"], "", "Did you mean 'mem'"),
        (["--method", "bortman"], "", "no population"),
        (["--season-weeks", "40-60"], "", "such as 40-20"),
        (["--exclude-years", "2020/22"], "", "2016/17"),
        (["--peak-areas", "-1"], "", "whole number"),
        ([], "area,limit\na0000,3\n", "no line that Upswing knows"),
        ([], "area,high\nelsewhere,3\n", "names an area"),
        ([], "area,high\na0000,3\na0000,4\n", "line 3"),
        ([], "area,high\na0000,many\n", "must be a number"),
        ([], "moderate,high\n5,3\n", "must rise"),
    ],
)
def test_bad_input_is_refused_with_its_cure(command, write, options, text, said):
    counts = write(panel_of(np.ones(30), 7).to_frame().write_csv())
    done = command("season", counts, *options, *(["--thresholds", write(text, "lines.csv")] if text else []))
    assert done.code == 2
    assert said in done.err


def test_season_and_alarms_name_a_lasting_excess(command, write):
    values = np.random.default_rng(0).poisson(np.r_[np.full(260, 20), np.full(40, 90)])
    counts = write(panel_of(values, 7).to_frame().write_csv())
    done = command("season", counts)
    since = pl.read_csv(io.StringIO(done.out))["excess_since"].item()
    assert since == "2025-12-29"
    assert f"a0000 since {since}" in done.err
    assert f"a0000 since {since}" in command("alarms", counts).err


@pytest.mark.parametrize("text", ["upper per 0\n5\n", "upper,per\n5,0\n"])
def test_a_rate_per_nobody_is_refused(write, text):
    with pytest.raises(upswing.UpswingError, match="line 2: a rate cannot be per 0 people"):
        upswing.season(panel_of(np.full((1, 60), 5), 7), thresholds=write(text), peak_areas=0)
