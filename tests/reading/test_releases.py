"""Releases in one table or many files, line lists and triangles."""

import numpy as np
import polars as pl
import pytest

import upswing
from helpers import day


def table_of(*rows, columns=("area", "date", "as_of", "cases")):
    return pl.DataFrame(
        [(area, day(date), day(known), *rest) for area, date, known, *rest in rows], columns, orient="row"
    )


WHOLE = table_of(("A", 0, 1, 4), ("A", 0, 2, 6), ("A", 1, 2, 1), ("A", 0, 5, 6), ("A", 1, 5, 3), ("A", 2, 5, 2))


@pytest.mark.parametrize("table", [WHOLE, WHOLE[[0, 1, 2, 4, 5]]], ids=["whole", "changes"])
def test_releases_are_never_summed(table):
    panel = upswing.read(table, counts="new")
    assert panel.values.tolist() == [[6, 3, 2]]
    then = upswing.read(table, counts="new", as_of=day(4))
    assert (then.values.tolist(), then.known_on) == ([[6, 1]], day(2))
    with pytest.raises(upswing.UpswingError, match="first release is that of 2021-01-05"):
        upswing.read(table, counts="new", as_of=day(0))


def test_a_revised_running_total_changes_the_next_date_too():
    panel = upswing.read(table_of(("A", 0, 1, 4), ("A", 1, 1, 9), ("A", 0, 2, 6)), counts="cumulative")
    assert (panel.as_of(day(1)).values.tolist(), panel.values.tolist()) == ([[4, 5]], [[6, 3]])


def test_a_suppression_belongs_to_its_release():
    panel = upswing.read(table_of(("A", 0, 1, "<5"), ("A", 0, 2, "7"), ("A", 1, 2, "<5")), counts="new")
    assert (panel.as_of(day(1)).marks["suppressed"].tolist(), panel.marks["suppressed"].tolist()) == (
        [[0, 0]],
        [[0, 1]],
    )


def test_an_unknown_column_of_dates_is_asked_about():
    with pytest.raises(upswing.UpswingError, match=r"--version-column pulled.*--versions add"):
        upswing.read(WHOLE.rename({"as_of": "pulled"}), counts="new")


def test_late_reports_are_not_taken_for_restatements():
    table = table_of(
        *(("A", date, date + delay, 40 // 3**delay + date % 3) for date in range(12) for delay in range(3))
    )
    with pytest.raises(upswing.UpswingError, match="--versions add"):
        upswing.read(table)
    assert upswing.read(table, versions="add").values[0, 0] == 40 + 13 + 4


def test_a_folder_of_dated_files(tmp_path):
    for (known,), rows in WHOLE.group_by("as_of"):
        rows.drop("as_of").write_csv(tmp_path / f"counts_{known:%Y%m%d}.csv")
    panel = upswing.read(tmp_path, version_from_name=True, counts="new")
    assert (panel.values.tolist(), panel.as_of(day(4)).values.tolist()) == ([[6, 3, 2]], [[6, 1]])
    with pytest.raises(upswing.UpswingError, match="--version-from-name"):
        upswing.read(tmp_path, counts="new")
    (tmp_path / "counts_2021-01-11.csv").write_text("area,date,cases\nA,2021-01-04,many\n")
    with pytest.raises(upswing.UpswingError, match=r"counts_2021-01-11.csv, line 2: 'many'"):
        upswing.read(tmp_path, version_from_name=True, counts="new")
    assert upswing.read(tmp_path, version_from_name=True, counts="new", as_of=day(6)).values.tolist() == [[6, 3, 2]]


def test_dated_files_may_have_their_dates_as_columns(write, tmp_path):
    write("area,2021-01-04,2021-01-05\nA,4,1\n", "2021-01-06.csv")
    write("area,2021-01-04,2021-01-05,2021-01-06\nA,4,3,2\n", "2021-01-07.csv")
    panel = upswing.read(tmp_path, version_from_name=True, counts="new")
    assert (panel.as_of(day(2)).values.tolist(), panel.values.tolist()) == ([[4, 1]], [[4, 3, 2]])


def test_dated_extracts_of_a_line_list_count_each_case_once(tmp_path):
    dates = [day(number) for number in range(20)]
    pl.DataFrame({"date": dates}).write_csv(tmp_path / f"{day(20)}.csv")
    pl.DataFrame({"date": [*dates[1:], day(19), day(20)]}).write_csv(tmp_path / f"{day(21)}.csv")
    panel = upswing.read(tmp_path, version_from_name=True, line_list=True)
    assert (panel.values.tolist(), panel.as_of(day(20)).values.sum()) == ([[0, *[1] * 18, 2, 1]], 20)


def test_a_line_list_ends_on_any_as_of_date():
    cases = table_of(("A", 0, 1), ("A", 0, 6), ("B", 3, 2), columns=("area", "onset", "reported"))
    panel = upswing.read(cases, line_list=True, version_column="reported")
    assert panel.as_of(day(2)).values.tolist() == [[1, 0, 0]]
    assert panel.as_of(day(4)).values.tolist() == [[1, 0, 0, 0, 0], [0, 0, 0, 1, 0]]
    assert "1 row reported before the date of the case" in panel.account.lines()[0]


def test_weeks_of_report_move_with_the_weeks_of_onset():
    rows = [("A", 7 * week, 7 * (week + delay)) for week in range(5) for delay in (0, 1)]
    cases = table_of(*rows, columns=("area", "onset_week", "report_week"))
    then = upswing.read(cases, line_list=True, version_column="report_week", as_of=day(19))
    assert (then.last_date, then.values.tolist()) == (day(13), [[2, 1]])


@pytest.mark.parametrize("header", ["value_0d,value_1d,value_>1d", "d0,d1,d2+"])
def test_a_triangle_adds_its_delays(write, header):
    panel = upswing.read(write(f"date,{header}\n2021-01-04,5,2,1\n2021-01-05,4,-1,\n2021-01-06,3,,\n"))
    assert (panel.values.tolist(), panel.as_of(day(1)).values.tolist()) == ([[8, 3, 3]], [[7, 4]])


def test_a_triangle_of_totals_so_far_is_not_summed(write):
    rows = "".join(f"{day(date)},{5 + date % 4},{12 + date % 3},{15 + date % 5}\n" for date in range(15))
    assert upswing.read(write("date,d0,d1,d2\n" + rows)).values[0, :3].tolist() == [15, 16, 17]


def test_strata_that_change_in_different_releases_are_summed_as_they_stood():
    rows = [("A", 0, 1, "young", 4), ("A", 0, 1, "old", 10), ("A", 0, 2, "young", 5)]
    panel = upswing.read(table_of(*rows, columns=("area", "date", "as_of", "age", "cases")), sum="age", counts="new")
    assert (panel.as_of(day(1)).values.tolist(), panel.values.tolist()) == ([[14]], [[15]])


def revised_table(last_release):
    """Each date is first reported at half, and the second area joins late with its whole history."""
    final = np.random.default_rng(0).integers(20, 60, (2, 60)) * 2
    rows = [
        (area, date, max(date + delay, 45 * (area == "A")), final[place, date] // (2 - delay))
        for place, area in enumerate("AB")
        for date in range(60)
        for delay in (0, 1)
    ]
    table = table_of(*rows).unique(["area", "date", "as_of"], keep="last")
    return table.filter(pl.col("as_of") <= day(last_release))


@pytest.mark.parametrize("method", ["steady", "window-7", "tlgrf-delta-3"])
def test_a_growth_backtest_sees_what_was_known(tmp_path, method):
    then = {"start": day(44), "end": day(44), "trees": 4}
    upswing.backtest_growth(upswing.read(revised_table(59)), method, out=tmp_path, **then)
    stored = pl.read_parquet(tmp_path / "estimates" / method / "*.parquet")
    known = upswing.estimate(upswing.read(revised_table(44)), method, trees=4)
    assert stored.select("area", "growth_rate").rows() == known.select("area", "growth_rate").rows()


def test_a_ranking_backtest_sees_what_was_known(tmp_path):
    opened = pl.DataFrame({"area": ["B"], "opened": [day(44)], "closed": [day(50)]})
    tables = upswing.backtest_ranking(upswing.read(revised_table(59)), opened, "steady,largest", out=tmp_path)
    known = upswing.estimate(upswing.read(revised_table(44)), "steady")
    assert tables["decisions"].select("area", "largest").rows() == known.select("area", "incidence").rows()


def test_an_earlier_second_date_is_not_offered_as_the_release():
    table = WHOLE.rename({"date": "onset", "as_of": "date"})
    with pytest.raises(upswing.UpswingError, match=r"--date-column onset --version-column date.*--sum onset"):
        upswing.read(table)
    assert upswing.read(table, sum="onset", counts="new").cases[0, -1] == 22


def test_releases_given_as_weeks_are_of_the_dates_system():
    table = pl.DataFrame(
        {"area": "A", "isoweek": [202440, 202440, 202441], "issue": [202440, 202441, 202441], "new": 3}
    )
    panel = upswing.read(table)
    assert panel.known_on == panel.last_date


def test_reports_with_two_dates_may_add_or_restate_and_the_refusal_offers_both():
    rows = [(day(date), day(date + delay), 5 + delay) for date in range(20) for delay in range(3)]
    table = pl.DataFrame(rows, ["reference_date", "report_date", "confirm"], orient="row")
    with pytest.raises(
        upswing.UpswingError, match=r"--date-column reference_date .* replace.*further cases, give .* add"
    ):
        upswing.read(table)
    panel = upswing.read(table, date_column="reference_date", version_column="report_date", counts="new")
    assert panel.values[0, :20].tolist() == [7] * 20
