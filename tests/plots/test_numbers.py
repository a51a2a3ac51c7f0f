"""A plot draws the numbers of the tables and of the site."""

from dataclasses import replace

import numpy as np
import polars as pl
import pytest

import upswing
from figures import bars, drawn, fills, keys, line, span, texts
from helpers import day, from_totals, panel_of, site_data
from upswing.reports.totals import totalled

WAVE = np.round(30 + 25 * np.sin(np.arange(190) * 2 * np.pi / 52) + np.arange(190) % 3)


def delaware(counts):
    panel, places = panel_of(counts, 7), pl.Series(["10001", "10003", "10005"])
    return replace(
        panel, areas=panel.areas.with_columns(place=places, name=pl.Series(["Kent", "New Castle", "Sussex"]))
    )


@pytest.fixture(scope="module")
def late():
    return upswing.simulate(98, states=["DE"], seed=2, disease="flat").with_delays(4)


def test_the_curve_is_of_the_total_and_a_missing_period_is_no_zero():
    figure = upswing.plot(panel_of([[4, 0, np.nan, 6, 5], [1, 0, np.nan, 2, np.nan]], 7))
    assert bars(figure, "Reported") == [5, 0, 8, 5]
    assert keys(figure) == ["Reported", "Some reports missing", "No report"]
    assert figure.get_suptitle() == "Cases per week: all areas, 29 Dec 2020 to 1 Feb 2021"


def test_the_nowcast_is_the_commands(late):
    figure, table = (
        upswing.plot(late, area="Kent"),
        upswing.nowcast(totalled(late)[0], back=42).filter(area="10001", horizon=0),
    )
    value = dict(table.select("quantile", "value").rows())
    assert bars(figure, "Reported")[-1] == table["reported"][0]
    assert bars(figure, "Reported")[-1] + bars(figure, "Nowcast")[-1] == value[0.5]
    assert drawn(figure, "Nowcast's 95% interval").get_segments()[-1][:, 1].tolist() == [value[0.025], value[0.975]]
    assert "Nowcast" not in keys(upswing.plot(late, nowcast=False))


def test_the_forecast_is_the_sites_and_the_commands(late, tmp_path):
    figure = upswing.plot(late, "forecast", area="Kent")
    report = site_data(upswing.report(late, tmp_path, weeks=1))["reports"][0]
    row, series = report["areas"]["area"].index("10001"), report["series"]["cases"]
    median, table = line(figure, "Forecast (median)"), upswing.forecast(totalled(late)[0]).filter(area="10001")
    assert np.round(median).tolist() == [ahead[2] for ahead in series["fan"][row]]
    assert median == pytest.approx(table.filter(quantile=0.5)["value"].to_numpy())
    assert span(figure, "95% interval")[1] == pytest.approx(table.filter(quantile=0.975)["value"].max())
    assert line(figure, "Reported so far")[-1] == series["history"][row][-1]
    assert line(figure, "Nowcast")[-1] == report["periods"][-1]["expected"][row][-1]
    assert np.isnan(line(figure, "Reported")[-1])


def test_r_is_the_historys_and_without_a_generation_time_growth_is_shown():
    panel = panel_of(WAVE[:40], 7)
    history = upswing.trend(panel, history=True, generation_time=(5, 2))
    assert line(upswing.plot(panel, "rt", generation_time=(5, 2)), "Estimate") == pytest.approx(
        history["reproduction_number"].to_numpy()
    )
    with pytest.warns(upswing.UpswingWarning, match="--generation-time"):
        figure = upswing.plot(panel, "rt")
    assert line(figure, "Estimate") == pytest.approx(100 * np.expm1(7 * history["growth_rate"].to_numpy()))
    assert figure.get_suptitle().startswith("Growth of cases")


def test_the_season_has_the_commands_range_and_lines():
    panel = panel_of(WAVE, 7)
    figure, row = upswing.plot(panel, "season"), upswing.season(panel, peak_areas=0).row(0, named=True)
    now = np.flatnonzero(~np.isnan(line(figure, row["season"])))[-1]
    assert line(figure, row["season"])[now] == row["value"]
    corners = drawn(figure, "Usual range").get_paths()[0].vertices
    at_last_date = corners[corners[:, 0] == panel.days[-1], 1]
    assert sorted(set(at_last_date)) == pytest.approx([row["usual_lower"], row["usual_upper"]])
    assert [line(figure, name)[0] for name in ("Moderate", "High")] == [row["moderate"], row["high"]]
    assert line(figure, keys(figure)[1])[now] in WAVE[-54:-51]


def test_a_map_has_the_commands_trends(small_panel):
    words = upswing.trend(totalled(small_panel)[0]).filter(pl.col("area").str.contains(r"^\d+$"))["trend"]
    counted = words.replace("not changing", "no clear direction").drop_nulls().value_counts()
    found = fills(upswing.plot(small_panel, "map", show="trend"))
    assert {word: found[word.capitalize()] for word in counted["trend"]} == dict(counted.rows())


def test_a_map_sums_from_its_start_and_tells_no_data_from_zero():
    panel = delaware([[9, 1, 2], [0, 0, 0], [4, np.nan, np.nan]])
    figure = upswing.plot(panel, "map", show="value", start=panel.dates[1], nowcast=False)
    assert fills(figure) == {"1 or more": 1, "0": 1, "No data": 1}


def test_a_heatmap_has_the_largest_areas_and_those_that_stopped_last():
    values = np.repeat(np.arange(1.0, 71)[:, np.newaxis], 20, axis=1)
    figure = upswing.plot(panel_of(values, 7), "heatmap")
    assert [label.get_text() for label in figure.axes[0].get_yticklabels()] == [f"a{n:04}" for n in range(69, 29, -1)]
    assert "40 of 70 areas" in texts(figure)
    values[2, 8:] = np.nan
    figure = upswing.plot(panel_of(values[:3], 7), "heatmap")
    assert [label.get_text() for label in figure.axes[0].get_yticklabels()] == ["a0001", "a0000", "a0002"]
    assert "No report" in keys(figure)


def test_strata_are_stacked_in_order_without_their_total():
    counts = {"15-34": [5, 6, 7], "All ages": [9, 9, 12], "5-14": [3, 1, 2], "<5": [1, 2, 3]}
    figure = upswing.plot(upswing.Panels("age", {name: panel_of(own, 7) for name, own in counts.items()}))
    assert keys(figure) == ["<5", "5-14", "15-34"]
    assert [bar.get_y() + bar.get_height() for bar in drawn(figure, "15-34")] == counts["All ages"]


def test_shares_are_lines_in_percent():
    shares = {
        name: panel_of(own, 7, measure="share", whole=1, label="share")
        for name, own in {"a": [0.1, 0.2], "b": [0.3, 0.5]}.items()
    }
    figure = upswing.plot(upswing.Panels("virus", shares))
    assert line(figure, "b") == pytest.approx([30, 50])
    assert not figure.axes[0].containers


def test_every_case_of_a_line_list_is_in_its_weeks():
    cases = pl.DataFrame({"sex": list("ffmfmmfm"), "onset_date": [day(n) for n in (0, 1, 11, 12, 13, 20, 23, 23)]})
    figure = upswing.plot(upswing.read(cases, line_list=True, each="sex"), per="week")
    assert (bars(figure, "f"), bars(figure, "m")) == ([2, 0, 1, 1], [0, 0, 2, 2])
    assert keys(figure) == ["f", "m"]


def test_a_tail_that_looks_incomplete_is_marked():
    assert "Reports incomplete" in keys(upswing.plot(panel_of([*[500, 510] * 8, 90], 7)))


@pytest.mark.parametrize("kind", ["curve", "forecast", "rt", "season", "map", "heatmap"])
def test_small_counts_and_later_dates_leave_no_trace(kind, tmp_path):
    def picture(small, later):
        panel = delaware([[*WAVE[:30], later], [*small * 10, later], [12] * 31])
        upswing.plot(
            panel, kind, area=["Kent", "New Castle"], as_of=panel.dates[-2], suppress_below=5, out=tmp_path / "a.svg"
        )
        return (tmp_path / "a.svg").read_text()

    assert picture([1, 7, 3], 20) == picture([4, 9, 0], 900)


def test_running_totals_lose_no_case_to_a_gap():
    figure = upswing.plot(from_totals(A=[100, 104, None, None, 119, 121]))
    assert bars(figure, "Reported") == [4, 15, 2]
    assert "includes the gap's counts" in texts(figure)


def test_an_areas_only_stratum_is_named():
    strata = upswing.Panels("disease", {"mumps": panel_of([[1, 2]], 7), "flu": panel_of([[3, 4], [5, 6]], 7)})
    assert keys(upswing.plot(strata, area="a0001")) == ["flu"]
