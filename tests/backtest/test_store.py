import json
import shutil
import warnings
from dataclasses import replace

import numpy as np
import polars as pl
import pytest

import upswing
from helpers import ROOT, panel_of, released
from upswing.backtest import revisions
from upswing.backtest.fingerprint import input_hash
from upswing.backtest.store import Store
from upswing.data.holidays import Holidays
from upswing.settings import Settings

PANEL = panel_of([[1, 2, 3], [4, 5, 6]])


def test_the_hash_tells_apart_whatever_could_change_a_result():
    final = [[1, 2, 3], [4, 5, 6]]
    panels = [
        PANEL,
        replace(PANEL, counties={"a0000": ("10001",)}),
        replace(PANEL, holidays=Holidays("VN")),
        replace(PANEL, holidays=Holidays("VN", ((18_631, "Strike"),))),
        replace(PANEL, calendar_system="ethiopian"),
        replace(PANEL, measure="level"),
        replace(PANEL, measure="share"),
        replace(PANEL, measure="share", whole=1),
        replace(PANEL, measure="share", denominators=np.full((2, 3), 10)),
        replace(PANEL, measure="share", denominators=np.full((2, 3), 11)),
        released([[[1, 1], [4, 5]], final]),
        released([[[1, 0], [4, 5]], final]),
        released([[[1, 1], [4, 5]], final], lag=1),
    ]
    assert len(set(map(input_hash, panels))) == len(panels)


def test_the_hash_ignores_the_label_and_the_order_of_changes():
    assert input_hash(replace(PANEL, label="admissions")) == input_hash(PANEL)
    panel = released([[[1, 2, 3], [4, 5, 6]]])
    own = panel.versions
    backwards = replace(own, area=own.area[::-1], date=own.date[::-1], values={"cases": own.values["cases"][::-1]})
    assert input_hash(replace(panel, versions=backwards)) == input_hash(panel)


def test_a_setting_that_a_folder_lacks_has_its_default(tmp_path):
    Store(tmp_path, "growth", PANEL, Settings())
    manifest = json.loads((tmp_path / "backtest.json").read_text())
    del manifest["settings"]["trees"]
    (tmp_path / "backtest.json").write_text(json.dumps(manifest))
    Store(tmp_path, "growth", PANEL, Settings(), learn_from=())
    with pytest.raises(upswing.UpswingError, match="--trees 200, not 5 and no --hub"):
        Store(tmp_path, "growth", PANEL, Settings(trees=5), hub="a")


def test_a_setting_that_only_the_folder_has_is_a_difference(tmp_path):
    Store(tmp_path, "growth", PANEL, Settings(), hub="a")
    with pytest.raises(upswing.UpswingError, match="--hub a, not none"):
        Store(tmp_path, "growth", PANEL, Settings())


@pytest.mark.parametrize(
    ("kind", "name", "entry", "said"),
    [
        ("ranking", "window-3", ("growth", "window"), "window-3"),
        ("sensitivity", "zero_cases_2_0.1_1", ("forecast", "zero"), "zero"),
    ],
)
def test_only_a_changed_method_is_named_and_its_dates_are_kept(tmp_path, monkeypatch, kind, name, entry, said):
    store, rows = Store(tmp_path, kind, PANEL, Settings()), {"rows": pl.DataFrame({"date": PANEL.dates[:1]})}
    store.write(name, PANEL.dates[:1], rows)
    store.write("other", PANEL.dates[:1], rows)
    monkeypatch.setitem(revisions.REVISIONS, entry, 7)
    store.write(name, PANEL.dates[1:2], rows)
    with pytest.warns(upswing.UpswingWarning, match=f"`{said}` has changed .* for 2021-01-04 in") as told:
        assert [len(store.finished("rows", own)) for own in (name, name, "other")] == [2, 2, 1]
    assert len(told) == 1


def test_parts_of_the_first_release_count_as_revision_1(tmp_path, monkeypatch):
    stored = shutil.copytree(ROOT / "tests/fixtures/format-1", tmp_path / "copy")
    store = Store(stored / "growth", "growth", upswing.read(stored / "counts.csv"), Settings())
    with warnings.catch_warnings(action="error"):
        assert len(store.finished("estimates", "tlgrf")) == 2
    monkeypatch.setitem(revisions.REVISIONS, ("growth", "tlgrf"), 2)
    with pytest.warns(upswing.UpswingWarning, match="`tlgrf` has changed .* from 2021-02-10 to 2021-02-11"):
        store.finished("estimates", "tlgrf")


@pytest.mark.parametrize(
    ("column", "given", "then"),
    [
        ("fips", "09110", ("09110", "Connecticut", "CT")),
        ("fips", "46113", ("46113", "South Dakota", "SD")),
        ("county", "Alexandria City", ("VA-alexandria-city", "Alexandria City", "VA")),
    ],
)
def test_a_folder_from_before_a_place_was_known_still_opens(tmp_path, monkeypatch, column, given, then):
    entries = [given, *(["51540"] if column == "fips" else ["Wise", "York", "Wythe"])]
    states = [then[1] if column == "fips" else "VA", *["VA"] * (len(entries) - 1)]
    table = pl.DataFrame({column: entries, "state": states, "date": "2021-01-04", "cases": range(len(entries))})
    panel = upswing.read(table, counts="new")
    row = int(np.flatnonzero(panel.cases[:, 0] == 0)[0])
    rows = panel.areas.rows()
    rows[row] = (*then, None, None, None, "place", None)
    order = sorted(range(len(rows)), key=rows.__getitem__)
    earlier = replace(
        panel, areas=pl.DataFrame(rows, panel.areas.schema, orient="row")[order], cases=panel.cases[order]
    )
    with monkeypatch.context() as patch:
        patch.setattr("upswing.backtest.store.__version__", "1.0.0")
        stored = pl.DataFrame({"date": panel.dates, "area": then[0]})
        Store(tmp_path, "growth", earlier, Settings()).write("steady", panel.dates, {"rows": stored})
    with pytest.warns(upswing.UpswingWarning, match="can differ a little from what 1.0.0 would give"):
        found = Store(tmp_path, "growth", panel, Settings()).read("rows", "steady", panel.dates)
    assert found["area"].to_list() == [panel.areas["area"][row]]
    with pytest.raises(upswing.UpswingError, match="other data"):
        Store(tmp_path, "growth", replace(panel, cases=panel.cases + 1), Settings())
