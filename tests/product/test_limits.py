"""Options past their limits, and places that cannot be written, are refused before the work."""

import numpy as np
import polars as pl
import pytest

import upswing
from helpers import panel_of
from upswing.cli import output
from upswing.reading import limits

PANEL = panel_of(np.random.default_rng(0).poisson(50 + 40 * np.sin(np.arange(40) * np.pi / 6), (2, 40)), 30)


@pytest.mark.parametrize("folder", ["a-file", "x" * 300], ids=["in a file", "too long"])
@pytest.mark.parametrize(
    "line", ["trend --out t.xlsx", "season --out s.csv", "plot --out p.png", "check --save plan.toml"]
)
def test_a_place_that_cannot_be_written_is_refused_before_the_input_is_read(command, tmp_path, line, folder):
    (tmp_path / "a-file").touch()
    name, flag, file = line.split()
    done = command(name, "absent.csv", flag, tmp_path / folder / file)
    assert done.code == 2 and "cannot be written" in done.err


def test_a_report_is_not_made_for_a_place_that_cannot_be_written(tmp_path, monkeypatch):
    (tmp_path / "a-file").touch()
    monkeypatch.delattr("upswing.reports.report._content")
    with pytest.raises(upswing.UpswingError, match="cannot be written in"):
        upswing.report(PANEL, tmp_path / "a-file/site")


def test_a_path_that_is_too_long_gives_no_traceback(command):
    assert command("check", "x" * 300).code == 2


def test_the_longest_name_can_be_written(tmp_path):
    output.write(pl.DataFrame({"a": [1]}), path := tmp_path / f"{'x' * 250}.csv")
    assert path.read_text() == "a\n1\n"


@pytest.mark.parametrize("n_rows", [0, 2, 5])
def test_a_table_goes_down_a_pipe_in_parts(monkeypatch, capsys, n_rows):
    monkeypatch.setattr(output, "_ROWS_AT_ONCE", 2)
    output.write(table := pl.DataFrame({"a": range(n_rows)}), None)
    assert capsys.readouterr().out == table.write_csv()


@pytest.mark.parametrize(
    ("function", "options", "message"),
    [
        ("plot", {"title": "word " * 300}, "--title .* 1,000 characters"),
        ("plot", {"credit": 2024}, "--credit .* a text"),
        ("plot", {"area": np.int64(7)}, "'7'"),
        ("forecast", {"format": "chap", "samples": 10**6}, "--samples .* 10,000"),
        ("trend", {"history": True, "generation_time": (5, 2), "infection_delay": "3"}, "--infection-delay is '3'"),
        ("report", {"out": "unwritten", "weeks": 2.5}, "--weeks .* whole number"),
        ("backtest_trend", {"out": "unwritten", "every": float("nan")}, "--every .* months"),
    ],
)
def test_a_wrong_option_is_named(function, options, message):
    with pytest.raises(upswing.UpswingError, match=message):
        getattr(upswing, function)(PANEL, **options)


def test_a_history_that_is_too_long_is_refused(monkeypatch):
    monkeypatch.setattr(limits, "RESULTS", 79)
    with pytest.raises(upswing.UpswingError, match=r"--history has more than 79 .* --where"):
        upswing.trend(PANEL, history=True)


def test_more_peaks_than_areas_are_all_of_them():
    assert upswing.season(PANEL, peak_areas=10**20).equals(upswing.season(PANEL))
