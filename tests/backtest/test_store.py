import json
import shutil
import warnings
from dataclasses import replace

import numpy as np
import polars as pl
import pytest

import upswing
from helpers import ROOT, long_table, panel_of, released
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


WEEKLY = long_table(7, R1=[5, 9, 4, 8] * 3, R2=[7, 3, 6, 2] * 3)
SINGLE, GROWING = WEEKLY.filter(area="R1").drop("area"), 1000 + pl.col("date").rank("dense")
# The hashes are those that 1.1.0 gave these tables.
READ_OTHERWISE = {
    "a single series": (SINGLE, {}, "c2e11c2e1acb"),
    "its population": (SINGLE.with_columns(population=1000), {}, "c2e11c2e1acb"),
    "growing populations": (WEEKLY.with_columns(population=GROWING), {}, "6d7868ab533f"),
    "their totals": (WEEKLY.with_columns(population=GROWING, parent=pl.lit("North")), {"totals": True}, "ba3db1b23a5a"),
    "names of codes": (
        WEEKLY.with_columns(nom=pl.col("area").replace({"R1": "Ash", "R2": "Birch"})),
        {},
        "72da8239a20e",
    ),
    "a dot": (WEEKLY.with_columns(pl.col("area").replace("R2", ".")), {}, "de7bace756bd"),
}


def as_if_begun_by(folder, release, **changes):
    manifest = json.loads((folder / "backtest.json").read_text())
    (folder / "backtest.json").write_text(json.dumps(manifest | {"upswing_version": release} | changes))


@pytest.mark.filterwarnings("ignore::upswing.UpswingWarning")
@pytest.mark.parametrize("release", ["1.0.0", "1.1.0"])
@pytest.mark.parametrize("case", READ_OTHERWISE)
def test_a_folder_resumes_although_its_areas_are_now_described_otherwise(tmp_path, monkeypatch, case, release):
    table, options, stored_hash = READ_OTHERWISE[case]
    panel = upswing.read(table, counts="new", **options)
    assert not input_hash(panel).startswith(stored_hash)
    first = upswing.backtest_forecast(panel, "baseline", out=tmp_path, horizon=1)["summary"]
    as_if_begun_by(tmp_path, release, input_hash=stored_hash)
    monkeypatch.setattr(Store, "write", lambda *_: pytest.fail("A date was made again."))
    assert upswing.backtest_forecast(panel, "baseline", out=tmp_path, horizon=1)["summary"].equals(first)
    with pytest.raises(upswing.UpswingError, match="other data"):
        upswing.backtest_forecast(replace(panel, cases=panel.cases + 1), "baseline", out=tmp_path, horizon=1)


def test_so_does_one_whose_model_learnt_from_such_a_series(tmp_path):
    table, _, stored_hash = READ_OTHERWISE["a single series"]
    series = upswing.read(table, counts="new")
    Store(tmp_path, "forecast", PANEL, Settings())
    as_if_begun_by(tmp_path, "1.1.0", settings={"learn_from": [stored_hash]})
    Store(tmp_path, "forecast", PANEL, Settings(), learn_from=[series])
    with pytest.raises(upswing.UpswingError, match="--learn-from"):
        Store(tmp_path, "forecast", PANEL, Settings(), learn_from=[replace(series, cases=series.cases + 1)])


def test_a_later_folder_must_have_the_same_populations(tmp_path):
    table, _, stored_hash = READ_OTHERWISE["growing populations"]
    panel = upswing.read(table, counts="new")
    Store(tmp_path, "growth", panel, Settings())
    as_if_begun_by(tmp_path, "1.2.0", input_hash=stored_hash)
    with pytest.raises(upswing.UpswingError, match="other data"):
        Store(tmp_path, "growth", panel, Settings())
