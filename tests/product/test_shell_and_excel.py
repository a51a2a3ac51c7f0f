"""What people meet at a prompt, and when they open a result in Excel."""

import codecs
from pathlib import Path
from types import SimpleNamespace

import polars as pl
import pytest

from upswing.cli import output
from upswing.writing import tables


@pytest.mark.parametrize("words", [[], ["backtest"], ["check", "--help"]])
def test_help_is_no_error_and_gives_a_switch_no_value(command, words):
    done = command(*words)
    assert (done.code, done.err, "Usage" in done.out, "bool" in done.out) == (0, "", True, False)


@pytest.mark.parametrize("name", ["report", "trend", "forecast"])
def test_help_has_the_everyday_options_first_and_the_forests_last(command, name):
    shown = command(name, "--help").out
    places = [shown.index(f"{flag} ") for flag in ("--out", "--where", "--delay", "--area-column", "--seed", "--trees")]
    assert places == sorted(places)


def test_a_value_after_a_switch_is_explained(command, counts_file):
    assert "A switch takes no value" in command("check", counts_file, "--weekly", "true").err


@pytest.mark.parametrize(
    ("platform", "columns", "marked"),
    [
        ("win32", {"area": "Córdoba"}, True),
        ("win32", {"area": "Cordoba"}, False),
        ("win32", {"location": "Córdoba", "output_type": "quantile"}, False),
        ("linux", {"area": "Córdoba"}, False),
    ],
)
def test_a_byte_order_mark_is_only_for_accents_in_excel(monkeypatch, capsys, tmp_path, platform, columns, marked):
    table = pl.DataFrame(columns)
    with monkeypatch.context() as patch:
        patch.setattr(tables, "sys", SimpleNamespace(platform=platform))
        output.write(table, tmp_path / "out.csv")
        output.write(table, None)
    assert (tmp_path / "out.csv").read_bytes() == (codecs.BOM_UTF8 if marked else b"") + table.write_csv().encode()
    assert capsys.readouterr().out == table.write_csv()


def test_a_file_that_is_held_open_is_named_as_such(command, counts_file, write, monkeypatch):
    def refuse(*_):
        raise PermissionError(13, "Access is denied")

    monkeypatch.setattr(Path, "replace", refuse)
    assert "has it open, close it" in command("check", counts_file, "--save", write("", "plan.toml")).err
