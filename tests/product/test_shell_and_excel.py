"""What people meet at a prompt, and when they open a result in Excel."""

from pathlib import Path

import pytest

from helpers import long_table


@pytest.mark.parametrize("words", [[], ["backtest"], ["check", "--help"]])
def test_help_is_no_error_and_gives_a_switch_no_value(command, words):
    done = command(*words)
    assert (done.code, done.err, "Usage" in done.out, "bool" in done.out) == (0, "", True, False)


def test_a_value_after_a_switch_is_explained(command, counts_file):
    assert "A switch takes no value" in command("check", counts_file, "--weekly", "true").err


@pytest.mark.parametrize(("area", "marked"), [("Cordoba", False), ("Córdoba", True)])
def test_a_csv_file_with_accents_has_a_byte_order_mark(command, write, tmp_path, area, marked):
    counts = write(long_table(**{area: [30, 20] * 20}).write_csv())
    assert command("estimate", counts, "--method", "steady", "--out", tmp_path / "out.csv").code == 0
    assert (tmp_path / "out.csv").read_bytes().startswith(b"\xef\xbb\xbfarea") == marked


def test_a_file_that_is_held_open_is_named_as_such(command, counts_file, write, monkeypatch):
    def refuse(*_):
        raise PermissionError(13, "Access is denied")

    monkeypatch.setattr(Path, "replace", refuse)
    assert "has it open, close it" in command("check", counts_file, "--save", write("", "plan.toml")).err
