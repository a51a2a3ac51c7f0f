"""What `alarms` promises whichever detector it uses."""

import io
from dataclasses import replace

import numpy as np
import polars as pl
import pytest
from polars.testing import assert_frame_equal

import upswing
from helpers import day, panel_of, released, row
from upswing.data.strata import Panels
from upswing.questions.alarms.registry import DETECTORS


def usual(mean, shape, seed=0):
    return np.random.default_rng(seed).poisson(mean, shape).astype(float)


@pytest.mark.parametrize(("method", "step"), [*((name, 7) for name in DETECTORS), ("adaptive", 1)])
def test_each_date_is_judged_as_on_that_date(method, step):
    counts = usual(np.geomspace(0.05, 50, 9)[:, np.newaxis], (9, 170))
    counts[3, 158:164] += 12
    counts[0, :166], counts[0, 166], counts[5, 160:162] = 0, 9, np.nan
    panel = replace(panel_of(counts, step), first_rows=np.array([166, *[0] * 8]))
    replayed = upswing.alarms(panel, method, start=day(160 * step), threads=2)
    for date in (day(number * step) for number in (160, 163, 166, 169)):
        assert_frame_equal(replayed.filter(date=date), upswing.alarms(panel, method, as_of=date, threads=1))
    assert replayed.filter(area="a0000")["date"].min() == day(166 * step)


def test_since_is_the_start_of_the_run():
    counts = usual(2, (2, 150))
    counts[0, -3:], counts[1, [-3, -2, -1]] = 20, [20, 0, 20]
    table = upswing.alarms(panel_of(counts, 7)).sort("area")
    assert table.select("since", "new").rows() == [(day(7 * 147), False), (day(7 * 149), True)]


def test_strata_are_ranked_in_one_list():
    flu, mumps = usual(5, (3, 100)), usual(5, (3, 100), 1)
    flu[1, -1], mumps[2, -1] = 15, 25
    table = upswing.alarms(Panels("disease", {"flu": panel_of(flu, 7), "mumps": panel_of(mumps, 7)}))
    assert table.select("disease", "area").head(2).rows() == [("mumps", "a0002"), ("flu", "a0001")]


def test_areas_that_cannot_be_judged_say_why():
    counts = usual(40, (4, 60))
    counts[0, -10:], counts[1, -1], counts[2, :-1] = np.nan, np.nan, 0
    panel = replace(panel_of(counts, 7), first_rows=np.array([0, 0, 59, 0]))
    panel = replace(panel, areas=panel.areas.with_columns(kind=pl.Series(["place"] * 3 + ["total"])))
    table = upswing.alarms(panel).sort("area")
    assert table["status"].to_list() == ["stale", "not reported", "too little history", "ok"]
    assert table["alarm"].to_list()[:3] == [False] * 3 and table["flags"][3] == "total"


@pytest.mark.parametrize("method", ["adaptive", "ears-c3"])
@pytest.mark.parametrize("step", [1, 7])
@pytest.mark.parametrize(
    "counts", [[5], [0] * 60, [np.nan] * 59 + [1], [9, -20, 3] * 20, [1e9, 0] * 30, [0.5, 2.25] * 30, [0] * 59 + [1e7]]
)
def test_odd_counts_give_a_row(method, step, counts):
    table = upswing.alarms(panel_of(counts, step), method, start=day(0))
    assert len(table) == len(counts) and table["p_value"].is_between(0, 1).all()
    assert (table["p_value"].is_not_null() == (table["status"] == "ok")).all()


def late_reports(final, shares, releases, step=7):
    """Each release has these shares of its last dates' cases."""
    random, snapshots = np.random.default_rng(0), []
    arrived = random.multinomial(final.astype(int), np.diff([0, *shares, 1])).cumsum(axis=2)
    for end in range(final.shape[1] - releases, final.shape[1]):
        ages = np.minimum(end - np.arange(end + 1), len(shares))
        snapshots.append(arrived[:, np.arange(end + 1), ages])
    return released(snapshots, step)


def test_late_reports_do_not_hide_an_outbreak():
    final = usual(100, (12, 80))
    final[0, -1] = 200
    panel = late_reports(final, [0.5, 0.9], 25)
    corrected = row(upswing.alarms(panel), "a0000")
    assert corrected["alarm"] and corrected["expected"] == pytest.approx(50, 0.15) and "nowcast" in corrected["flags"]
    assert not row(upswing.alarms(panel, nowcast=False), "a0000")["alarm"]
    replayed = upswing.alarms(panel, start=day(7 * 70))
    assert replayed["alarm"].mean() < 0.05
    assert_frame_equal(replayed.filter(date=day(7 * 75)), upswing.alarms(panel, as_of=day(7 * 75)))


def test_an_outbreak_shows_though_the_last_week_is_hardly_in():
    final = usual(20, (12, 80))
    final[0, -2:] = 60
    found = row(upswing.alarms(late_reports(final, [0.01, 0.7], 25)), "a0000")
    assert (found["alarm"], found["recent_days"]) == (True, 14) and found["recent_observed"] > found["recent_upper"]


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"alpha": 5}, "--alpha is 5"),
        ({"method": "farington"}, "Did you mean 'farrington'"),
        ({"min_cases": -1}, "--min-cases"),
        ({"max_radius": 3}, "need --clusters"),
        ({"clusters": True, "start": "2021-01-05"}, "use --as-of"),
        ({"clusters": True}, "latitude and longitude"),
        ({"start": "2030-01-01"}, "outside the data"),
    ],
)
def test_mistakes_are_named(arguments, message):
    with pytest.raises(upswing.UpswingError, match=message):
        upswing.alarms(panel_of(np.ones((2, 40))), **arguments)


def test_the_command_says_what_is_new_and_what_chance_gives(command, tmp_path):
    counts = usual(30, (40, 90))
    counts[0, -1], counts[1, -1] = 70, 900
    panel_of(counts).to_frame().select("area", "date", "cases").write_csv(tmp_path / "counts.csv")
    done = command("alarms", tmp_path / "counts.csv", "--alpha", "0.001")
    assert "1 alarm in 39 areas, 1 of them new. Chance alone would give up to 0.039." in done.err
    assert "backlog and not judged, so ask the reporter: a0001 (900)" in done.err
    assert pl.read_csv(io.StringIO(done.out)).select("area", "alarm").row(0) == ("a0000", True)


def test_real_outbreaks_are_found(data):
    measles = upswing.read(data / "other/us-measles.csv", where={"outcome_type": "case_lab-confirmed"})
    assert row(upswing.alarms(measles, as_of="2025-02-11"), "48165")["alarm"]
    assert row(upswing.alarms(measles, as_of="2025-10-14"), "45083")["alarm"]
