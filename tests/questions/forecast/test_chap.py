import datetime as dt
import re
import shlex

import numpy as np
import polars as pl
import pytest

import upswing
from helpers import ROOT, panel_of
from upswing.cli.chap import main
from upswing.reading.side.chap_files import read_chap

MONDAYS = [dt.date(2020, 5, 11) + dt.timedelta(weeks=weeks) for weeks in range(36)]
SPELLINGS = {
    "months": [f"{2020 + month // 12}-{month % 12 + 1:02}" for month in range(2, 38)],
    "DHIS2's months": [f"{2020 + month // 12}{month % 12 + 1:02}" for month in range(2, 38)],
    "spans": [f"{day}/{day + dt.timedelta(6)}" for day in MONDAYS],
    "DHIS2's weeks": [f"{day:%G}W{day.isocalendar().week}" for day in MONDAYS],
}
SIZES = {"01": 400, "Total": 5, "kent": 60}


def tables(periods):
    random = np.random.default_rng(0)
    rows = [
        (period, name, float(random.poisson(size)), random.random())
        for name, size in SIZES.items()
        for period in periods
    ]
    rows = pl.DataFrame(rows, ["time_period", "location", "disease_cases", "rainfall"], orient="row")
    is_future = pl.col("time_period").is_in(periods[-3:])
    return rows.filter(~is_future), rows.filter(is_future).drop("disease_cases").reverse()


@pytest.fixture
def chap(tmp_path):
    """Runs MLproject's commands on tables that have pandas' index column, as CHAP's do."""

    def run(history, future):
        names = ("train_data", "historic_data", "future_data", "model", "out_file")
        paths = {name: (tmp_path / name).as_posix() for name in names}
        for name, rows in zip(names, (history, history, future), strict=False):
            rows.with_row_index("").write_csv(paths[name])
        for line in re.findall(r"command: python -m upswing.cli.chap (.*)", (ROOT / "MLproject").read_text()):
            if main(shlex.split(line.format(**paths))):
                return None
        return pl.read_csv(paths["out_file"], schema_overrides={"time_period": pl.String, "location": pl.String})

    return run


@pytest.mark.parametrize("spelling", SPELLINGS)
def test_each_row_that_is_asked_for_comes_back_as_it_was_spelt(chap, spelling):
    history, future = tables(SPELLINGS[spelling])
    rows = chap(history, future)
    assert rows[:, :2].equals(future[:, :2])
    assert rows.columns[2:] == [f"sample_{number}" for number in range(rows.width - 2)]
    assert np.median(rows[:, 2:].to_numpy(), axis=1) == pytest.approx([SIZES[own] for own in rows["location"]], rel=0.4)


def test_the_future_weather_and_cases_are_never_used(chap):
    history, future = tables(SPELLINGS["months"])
    assert chap(history, future).equals(chap(history, future.with_columns(rainfall=900, disease_cases=10_000)))


def test_the_historys_covariates_are_features(tmp_path):
    history, _ = tables(SPELLINGS["months"])
    history.with_columns(population=9, parent=pl.lit("-")).with_row_index("").write_csv(tmp_path / "history.csv")
    assert [list(table.labels) for table in read_chap(tmp_path / "history.csv")[0].features] == [["rainfall"]]


def test_unreported_periods_and_locations_still_get_samples(chap):
    history, future = tables(periods := SPELLINGS["months"])
    is_reported = (pl.col("location") != "kent") & (pl.col("time_period") != periods[-4])
    with pytest.warns(upswing.UpswingWarning, match="Nothing was ever reported for kent"):
        rows = chap(history.with_columns(disease_cases=pl.when(is_reported).then("disease_cases")), future)
    assert rows[:, :2].equals(future[:, :2])
    assert np.isfinite(rows[:, 2:].to_numpy()).all()


def test_what_is_not_chaps_is_refused(chap, capsys):
    history, future = tables(SPELLINGS["months"])
    assert chap(history.drop("disease_cases"), future) is None
    assert chap(history, history) is None
    assert main(["predict"]) == 2
    assert re.search("not one of CHAP's tables.*begins before.*TRAIN_DATA", capsys.readouterr().err, re.S)


@pytest.mark.parametrize(("step", "first"), [(7, "2021-05-18/2021-05-24"), (30, "2022-09")])
def test_the_format_has_the_paths_side_by_side(step, first):
    panel = panel_of(np.random.default_rng(0).poisson(50, (2, 20)), step)
    wide, long = (upswing.forecast(panel, model="baseline", samples=5, format=name) for name in ("chap", "tidy"))
    assert wide.row(0)[:2] == (first, "a0000")
    assert wide[:, 2:].to_numpy().ravel().tolist() == long["value"].to_list()
