import inspect
import io
import os
import signal
import subprocess
import sys
import time

import polars as pl
import pytest

import upswing
from upswing import cli
from upswing.cli.output import print_table

COMMANDS = ["demo", "estimate", "rank", "explain", "forecast", "report", "check", "score", "fetch"]
COMMANDS += [f"backtest {kind}" for kind in ("growth", "forecast", "sensitivity", "ranking")]


def started(*arguments, **streams):
    return subprocess.Popen(
        [sys.executable, "-m", "upswing", *map(str, arguments)], stderr=subprocess.PIPE, text=True, **streams
    )


@pytest.mark.parametrize("name", COMMANDS)
def test_every_help_has_an_example(command, name):
    assert f"Example: upswing {name}" in command(*name.split(), "--help").out


def test_help_loads_no_heavy_library():
    code = "import sys; from upswing import cli; cli.run(['--help']); sys.exit('numpy' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", code], capture_output=True).returncode == 0


def test_a_pipe_gets_csv_and_files_get_their_format(command, counts_file, tmp_path):
    arguments = ("estimate", counts_file, "--method", "window-7", "--as-of", "2024-04-01", "--smoothing", "3")
    expected = upswing.estimate(upswing.read(counts_file), "window-7", as_of="2024-04-01", smoothing=3)
    done = command(*arguments)
    assert done.out == expected.write_csv()
    assert "as cumulative counts" in done.err
    for suffix, read in (("parquet", pl.read_parquet), ("json", pl.read_json)):
        assert command(*arguments, "--out", tmp_path / f"growth.{suffix}").out == ""
        assert read(tmp_path / f"growth.{suffix}")["growth_rate"].equals(expected["growth_rate"])


@pytest.mark.parametrize("line", ["estimate", "rank --capacity 1", "forecast --model baseline"])
def test_a_terminal_gets_a_table_in_which_names_stay_text(line, write, monkeypatch):
    class Terminal(io.StringIO):
        def isatty(self):
            return True

    rows = "".join(f"[red]A\x1b[2J,2021-01-{date:02},{date * 40}\n" for date in range(1, 32))
    monkeypatch.setenv("COLUMNS", "160")
    monkeypatch.setattr(sys, "stdout", Terminal())
    assert cli.run([*line.split(), str(write("area,date,cases\n" + rows))]) == 0
    assert "[red]A [2J" in sys.stdout.getvalue()


@pytest.mark.parametrize("width", [64, 70, 80, 120])
def test_a_terminal_table_fits_and_breaks_no_word(width, monkeypatch, capsys):
    row = {"rank": 1, "name": "Bernalillo", "parent": "NM", "level": 902, "expected_increase": 269}
    row |= {"recent": "rose +42%", "now": "no clear direction", "flags": "mostly borrowed; nowcast"}
    monkeypatch.setenv("COLUMNS", str(width))
    print_table(pl.DataFrame([row]))
    shown = capsys.readouterr().out
    assert max(map(len, shown.splitlines())) <= width
    assert set(" ".join(map(str, [*row, *row.values()])).replace("_", " ").split()) <= set(shown.split())


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("estimate nowhere.csv", "There is no file nowhere.csv"),
        ("estimate {} --cases-column positives", "no column 'positives'"),
        ("estimate {} --as-of 2030-01-01", "outside the data, which run from 2024-01-01 to 2024-04-09"),
        ("estimate {} --as-of tomorrow", "YYYY-MM-DD"),
        ("estimate {} --method tlgfr", "Did you mean 'tlgrf'"),
        ("estimate {} --method window-1", "must be 2 or more"),
        ("estimate {} --trees 0", "--trees is 0"),
        ("estimate {} --where parent", "COLUMN=VALUE"),
        ("estimate {} --where parent=TX", "one of its values: CT, NJ"),
        ("estimate {} --out growth.ods", "ends in .csv, .xlsx, .parquet or .json"),
        ("estimate {} --out {}", "would be overwritten"),
        ("estimate {} --method steady --out {}/growth.csv", "cannot be written"),
        ("estimate {} --latent-days 3", "needs --infectious-days"),
        ("rank {}", "either --capacity"),
        ("explain {} --area Bergan", "Did you mean 'Bergen, NJ'"),
        ("forecast {} --quantiles 10,50", "above 0 and below 1"),
        ("forecast {} --per day --format hubverse", "for weeks"),
        ("forecast {} --choices", "Add --model autoregression"),
        ("backtest growth {} --start 2024-04-08", "needs 7 days after it"),
        ("fetch jhuu", "Did you mean 'jhu'"),
    ],
)
def test_a_mistake_gets_one_message_and_exit_code_2(command, counts_file, line, message):
    done = command(*line.replace("{}", str(counts_file)).split())
    assert (done.code, done.out) == (2, "")
    assert message in done.err


def test_a_closed_pipe_is_no_error(counts_file):
    with started("forecast", counts_file, "--model", "zero", "--per", "day", stdout=subprocess.PIPE) as process:
        process.stdout.readline()
        process.stdout.close()
        assert "Error" not in process.stderr.read()
    assert process.returncode == 0


@pytest.mark.skipif(os.name == "nt", reason="signals differ on Windows")
def test_ctrl_c_stops_cleanly(counts_file, tmp_path):
    arguments = ("backtest", "growth", counts_file, "--method", "tlgrf", "--trees", "3000", "--out", tmp_path)
    with started(*arguments, preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL)) as process:
        while process.poll() is None and not any(tmp_path.rglob("*.parquet")):
            time.sleep(0.05)
        process.send_signal(signal.SIGINT)
        assert "Traceback" not in process.stderr.read()
    assert process.returncode == 130
    assert not list(tmp_path.rglob("*.partial"))


def test_python_functions_have_docstrings():
    assert all(inspect.getdoc(getattr(upswing, name)) for name in upswing.__all__)
