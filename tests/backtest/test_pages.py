import subprocess
import sys
from xml.etree import ElementTree

import polars as pl

from helpers import day
from upswing.backtest import charts


def test_a_chart_keeps_any_name_as_text_and_says_what_it_shows():
    names = ["<script>alert(1)</script>", r"$\oops$", "ວຽງຈັນ"]
    table = pl.DataFrame({"name": names * 2, "date": [day(0)] * 3 + [day(7)] * 3, "error": [1, 2, 3, 4, 5, None]})
    svg = ElementTree.fromstring(charts.lines(table, "date", "error", "name", "", "Error"))
    assert set(names) < set(svg.itertext())
    assert svg.get("role") == "img"
    assert f"{names[0]} ranges from 1 to 4" in svg.get("aria-label")


def test_matplotlib_is_loaded_only_to_draw():
    code = "import sys, upswing; upswing.backtest_forecast; sys.exit('matplotlib' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", code]).returncode == 0
