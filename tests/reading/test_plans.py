"""`check --save`, `--config`, and a panel's own table."""

import shutil

import numpy as np
import polars as pl
import pytest

import upswing
from helpers import long_table

COUNTS = np.random.default_rng(5).integers(5, 60, (2, 12))
TABLE = (
    long_table(7, A=COUNTS[0], B=COUNTS[1])
    .rename({"date": "week_start", "cases": "Fälle"})
    .with_columns(kind=pl.lit("x"))
)


@pytest.fixture
def saved(command, tmp_path):
    (tmp_path / "work").mkdir()
    TABLE.write_csv(tmp_path / "work/counts.csv")
    options = ["--value-column", "Fälle", "--where", "kind=x", "--totals", "--as-of", "2021-03-01"]
    assert command("check", tmp_path / "work/counts.csv", *options, "--save", tmp_path / "work/plan.toml").code == 0
    return shutil.move(tmp_path / "work", tmp_path / "moved") / "plan.toml"


def test_a_saved_plan_moves_with_its_data_and_guesses_nothing(saved, command):
    done = command("estimate", "--config", saved, "--method", "steady")
    assert done.err.startswith("Read 3 areas, weekly from 2021-01-10 to 2021-03-28")
    assert "Assumed" not in done.err
    assert 'week_dates = "start"' in saved.read_text()


def test_the_command_line_wins(saved, command, write):
    rising = write(TABLE.with_columns(pl.col("Fälle").cum_sum()).filter(area="A").write_csv())
    said = command("check", rising, "--config", saved, "--week-dates", "end").err
    assert "Read 2 areas, weekly from 2021-01-04 to 2021-03-22, cases, as new counts" in said
    assert len(upswing.read(config=saved, totals=False).areas) == 2
    assert "Read 2 areas" in command("check", "--config", saved, "--no-totals").err


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("format = 2", "has format 2"),
        ("mesure = 'share'", "no option 'mesure'.*Did you mean 'measure'"),
        ("measure = 'rate'", "Choose count, share or level"),
        ("weekly = 'yes'", "true or false"),
        ("where = 3", "for each column"),
        ("sources = [", "not TOML"),
        ("format = 1", "No counts were given"),
    ],
)
def test_a_wrong_config_is_refused(write, text, message):
    with pytest.raises(upswing.UpswingError, match=message):
        upswing.read(config=write(text, "plan.toml"))


def test_the_plan_cannot_be_saved_over_the_data(command, write):
    path = write(TABLE.write_csv())
    assert (command("check", path, "--save", path).code, path.read_text()) == (2, TABLE.write_csv())


@pytest.mark.parametrize(
    "options",
    [
        {"totals": True},
        {"label": "calls"},
        {"measure": "level", "label": "copies a litre"},
        {"measure": "share", "out_of": 100},
        {"denominator_column": "tests", "totals": True},
    ],
)
def test_a_panel_reads_back_from_its_frame(options, write):
    panel = upswing.read(TABLE[1:].with_columns(tests=99, lat=1.5, lon=2.5), value_column="Fälle", **options)
    again = upswing.read(write(panel.to_frame().write_csv()))
    assert again.areas.equals(panel.areas)
    assert (again.measure, again.label, again.whole, again.last_date) == (
        panel.measure,
        panel.label,
        panel.whole,
        panel.last_date,
    )
    np.testing.assert_array_equal(again.values, panel.values)


def test_another_column_does_not_take_the_saved_label():
    table = TABLE.with_columns(flu_percent=pl.col("Fälle") / 10)
    plan = upswing.read(table, value_column="flu_percent").plan
    panel = upswing.read(table, config=plan, value_column="Fälle")
    assert (plan.label, panel.label, panel.measure) == ("flu percent", "cases", "count")


def test_the_saved_order_of_day_and_month_is_not_forced_on_features(write):
    counts = write("area,date,cum_cases\nA,13/01/2021,1\nA,14/01/2021,2\n")
    panel = upswing.read(counts, write("area,date,masks\nA,01/13/2021,1\n", "masks.csv"))
    assert upswing.read(config=panel.plan).features[0].known_from.tolist() == [panel.days[0]]
