import polars as pl
import pytest

import upswing
from upswing.cli.trend import offer_trend


def test_one_state_is_shown_while_all_are_learnt_from(command, counts_file):
    everywhere, shown = (
        pl.read_csv(command("trend", counts_file, *more).out.encode()) for more in ((), ("--area", "CT"))
    )
    assert shown.equals(everywhere.filter(parent="CT"))
    assert "give --area CT in its place" in command("trend", counts_file, "--where", "parent=CT").err
    assert command("trend", counts_file, "--area", "Nowhere").code == 2


def test_one_areas_history(command, counts_file):
    done = command("trend", counts_file, "--history", "--area", "Bergen", "--generation-time", "5,2,0.5")
    assert pl.read_csv(done.out.encode()).shape == (100, 12)


@pytest.mark.parametrize(("method", "is_offered"), [(None, True), ("outlook", False), ("trend", False)])
def test_a_reader_who_chose_no_method_is_offered_the_trend(method, is_offered, capsys, monkeypatch):
    monkeypatch.setattr("sys.stdout.isatty", lambda: True)
    offer_trend(upswing.simulate(30, states=["DE"]).panel, method)
    assert ("--method trend is the better guide" in capsys.readouterr().err) == is_offered
