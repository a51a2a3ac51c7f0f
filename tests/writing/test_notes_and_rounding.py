"""The commands' workbooks explain themselves, and `--suppress-below` holds in every table."""

import datetime as dt
import io
import json
import shlex

import openpyxl
import polars as pl
import pytest

from helpers import ROOT, day, long_table, panel_of
from upswing.data.calendar import Period
from upswing.writing.meanings import column_meaning
from upswing.writing.notes import Notes
from upswing.writing.rounding import beyond_rounding

BELOW = 5
QUESTIONS = [
    ["trend", "--generation-time", "5,2"],
    ["trend", "--history"],
    ["season"],
    ["alarms"],
    ["nowcast", "--delay", "4"],
    ["forecast", "--model", "baseline"],
    ["rank", "--method", "trend", "--capacity", "2"],
    ["estimate", "--method", "window-7"],
]


def cells(path):
    return {sheet.title: list(sheet.values) for sheet in openpyxl.load_workbook(path)}


def test_the_notes_say_how_to_make_the_table_again(command, write, tmp_path):
    counts = write(long_table(7, A=[20, 30, 25, 22] * 5, B=[0] * 20).write_csv() + "A,,3\n", "my counts.csv")
    done = command("trend", counts, "--no-totals", "--missing", "?", "--out", tmp_path / "a.xlsx")
    book = cells(tmp_path / "a.xlsx")
    notes = dict(book["Notes"])
    assert (done.code, list(book), notes["As of"]) == (0, ["Trend", "Notes"], dt.datetime(2021, 5, 17))
    assert "3 cases" in notes["Left out"]
    assert notes["no recent cases"] == "There has been no case for four weeks."
    assert all(notes[column] for column in book["Trend"][0])
    assert command(*shlex.split(notes["Command"])[1:]).code == 0
    assert cells(tmp_path / "a.xlsx") == book


def test_every_released_column_has_a_meaning():
    pinned = json.loads((ROOT / "tests/fixtures/public-surface.json").read_text())["columns"]
    unexplained = {
        column
        for table, columns in pinned.items()
        for column in columns
        if not table.startswith("backtest") and not column_meaning(column, table.split()[0], Period.WEEK)
    }
    assert not unexplained


def twins(hidden):
    """Counts that differ only in what rounding hides: small counts, a small area's name and an undated row."""
    areas = {
        "Large": [60, 50, 75, 55] * 5,
        "Small": [10] * 18 + [hidden, 4 - hidden],
        f"Hamlet {hidden}": [0] * 18 + [4 - hidden, hidden],
    }
    return long_table(7, **areas).write_csv() + f"Small,,{hidden}\n"


@pytest.mark.parametrize("words", QUESTIONS, ids=" ".join)
def test_no_cell_or_note_depends_on_a_hidden_count(command, write, tmp_path, words):
    books = []
    for hidden in (1, 3):
        done = command(*words, write(twins(hidden)), "--suppress-below", BELOW, "--out", tmp_path / "out.xlsx")
        assert done.code == 0, done.err
        books.append(cells(tmp_path / "out.xlsx"))
    assert books[0] == books[1]
    assert "0 stands for 0 to 4" in dict(books[0]["Notes"])["Small counts"]


def test_a_pipe_is_rounded_too_and_claims_no_zero(command, write):
    counts = write(long_table(7, A=[90, 80, 99, 136] * 5, B=[9] * 14 + [2] * 6).write_csv())
    alarms, trend = (
        pl.read_csv(io.StringIO(command(name, counts, "--suppress-below", BELOW).out)) for name in ("alarms", "trend")
    )
    assert dict(alarms.filter(pl.col("area").is_in(["A", "B"])).select("area", "observed").rows()) == {"A": 135, "B": 0}
    assert set(alarms["rounded_down_to"]) == {BELOW}
    assert not trend["flags"].str.contains("no recent cases").any()


@pytest.mark.parametrize("each", [[], ["--each", "disease"]])
def test_rounding_makes_no_trend_or_alarm_by_itself(command, write, each):
    """Rounded, Steady's 4, 3, 4, 5 is 0, 0, 0, 5."""
    rows = long_table(7, Steady=[4, 3] * 85 + [4, 5], Outbreak=[4, 3] * 85 + [40, 90]).with_columns(disease=pl.lit("x"))
    counts = write(rows.write_csv())

    def answer(*words):
        done = command(*words, counts, *each, "--suppress-below", BELOW)
        return pl.read_csv(io.StringIO(done.out)).filter(pl.col("area") != "Total").sort("area")

    assert answer("trend").select(pl.col("growth_rate") > 0, "status").rows() == [(True, "ok"), (None, "too few cases")]
    assert answer("rank", "--capacity", 2, "--method", "trend")["area"].to_list() == ["Outbreak"]
    assert answer("alarms").select("alarm", pl.col("since").is_null()).rows() == [(True, False), (False, True)]


def test_a_series_that_is_rounded_away_is_not_said_to_lack_weeks(command, write):
    done = command("trend", write(long_table(7, A=[1, 0, 2] * 9).write_csv()), "--suppress-below", BELOW)
    assert ("too few cases" in done.out, "it needs" in done.err) == (True, False)


def test_an_excess_must_clear_what_rounding_took_from_the_usual():
    rows = pl.DataFrame(
        {"value": 10, "usual_upper": [5, 6, None], "excess": [True, True, None], "excess_since": day(0)}
    )
    clear = beyond_rounding(rows, Notes(read=[panel_of([10])], rounding=BELOW))
    assert clear.select("excess", "excess_since").rows() == [(True, day(0)), (False, None), (None, None)]


@pytest.mark.parametrize(
    ("words", "reason"),
    [
        (["check"], "cannot hold with check"),
        (["score", "--truth", "counts.csv"], "cannot hold with score"),
        (["explain", "--area", "Bergen"], "cannot hold with explain"),
        (["alarms", "--clusters"], "cannot hold with --clusters"),
        (["forecast", "--hub", "tasks.json"], "cannot hold with --hub"),
        (["forecast", "--format", "chap"], "cannot hold with --format"),
        (["forecast", "--learn-from", "other.csv"], "cannot hold with --learn-from"),
        (["rank", "--investigations", "open.csv"], "cannot hold with --investigations"),
        (["forecast", "--per", "day"], "--per is in days"),
        (["trend", "--incomplete", "3"], "--incomplete is in days"),
    ],
)
def test_where_rounding_cannot_hold_it_is_refused(command, counts_file, words, reason):
    done = command(*words, counts_file, "--suppress-below", BELOW)
    assert (done.code, done.out, reason in done.err) == (2, "", True)
