"""`--country` and `--holidays`."""

import numpy as np
import pytest

import upswing
from helpers import long_table

TABLE = long_table(Ash=[5, 9, 4, 8, 3, 9, 2])


def days_of(panel):
    return [(str(np.datetime64(day, "D")), name) for day, name in panel.holidays.extra]


@pytest.mark.parametrize(
    ("text", "days"),
    [
        ("2021-01-05\n", [("2021-01-05", "off")]),
        ("2021-01-06\n2021-01-05\n", [("2021-01-05", "off"), ("2021-01-06", "off")]),
        ("2021-01-05,Strike\n2021-01-07,Flood\n", [("2021-01-05", "Strike"), ("2021-01-07", "Flood")]),
        ("date;name\n25/01/2021;Fair\n", [("2021-01-25", "Fair")]),
        (
            "end,start,what\n2021-01-06,2021-01-05,Strike\n,2021-02-01,\n",
            [("2021-01-05", "Strike"), ("2021-01-06", "Strike"), ("2021-02-01", "off")],
        ),
    ],
)
def test_a_list_or_table_of_days_or_spans(write, text, days):
    assert days_of(upswing.read(TABLE, holidays=write(text, "off.csv"))) == days


def test_both_are_saved(write, command, tmp_path):
    options = ["--country", "de-by", "--holidays", write("2021-01-05\n", "off.csv"), "--save", tmp_path / "plan.toml"]
    assert command("check", write(TABLE.write_csv()), *options).code == 0
    panel = upswing.read(config=tmp_path / "plan.toml")
    assert (panel.holidays.country, days_of(panel)) == ("DE-BY", [("2021-01-05", "off")])


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("name\nTet\n", "no columns of dates"),
        ("start,end\n2021-01-05,2021-01-01\n", "line 2: 'end' is not within the year after"),
        ("date\n2021-01-05\n2021-01-06\nsoon\n", "line 4: 'soon'"),
        ("date\n2021-W05\n", "whole weeks or months"),
    ],
)
def test_a_wrong_file_is_refused(write, text, message):
    with pytest.raises(upswing.UpswingError, match=message):
        upswing.read(TABLE, holidays=write(text))
