"""Cells and rows that are well formed, but do not mean what they say."""

import numpy as np
import polars as pl
import pytest

import upswing
from helpers import day, long_table

COUNTS = np.random.default_rng(3).integers(900, 1_400, (2, 12))
COUNTS[0, [3, 7]] = 1_220, 1_257
TABLE = long_table(7, Ash=COUNTS[0], Birch=COUNTS[1])
LATE = (pl.col("area") == "Birch") & (pl.col("date") >= day(56))


def totals_of(panel):
    return set(panel.areas.filter(kind="total")["area"])


def test_subtotals_are_found_though_members_rows_end_early():
    new = np.random.default_rng(0).poisson(np.linspace(30, 200, 9)[:, None], (9, 30))
    areas = {
        f"P{letter}": list(own[: 12 + 6 * number])
        for number, (letter, own) in enumerate(zip("abcdefghi", new, strict=True))
    }
    sums = {"North": new[::3].sum(0), "Mid": new[1::3].sum(0), "South": new[2::3].sum(0), "Realm": new.sum(0)}
    assert totals_of(upswing.read(long_table(7, **areas, **sums))) == set(sums)


def test_the_world_and_its_continents_are_totals_of_rates_too():
    names = ["World", "Europe", "High-income countries", "South Africa", "Chad", "Peru", "Laos", "Fiji"]
    table = long_table(7, **dict.fromkeys(names, COUNTS[0] / 7))
    assert totals_of(upswing.read(table)) == set(names[:3])


def test_a_whole_that_is_smaller_than_its_parts_is_warned_of():
    table = long_table(7, Ash=COUNTS[0], Birch=COUNTS[1] // 2, Cedar=COUNTS[1] // 3, National=COUNTS.sum(0) // 3)
    with pytest.warns(upswing.UpswingWarning, match="National is named as the whole.*--measure level"):
        upswing.read(table)


def test_a_thousands_point_among_whole_counts_is_restored_and_named(write):
    cells = [f"{own / 1000:g}" if row in (3, 7) else f"{own:.0f}" for row, own in enumerate(TABLE["cases"])]
    panel = upswing.read(write(TABLE.with_columns(cases=pl.Series(cells)).write_csv()))
    assert panel.values.tolist() == upswing.read(config=panel.plan).values.tolist() == COUNTS.tolist()
    assert "1.22 for 1,220, 1.257 for 1,257, among whole counts of that size (lines 5, 9)" in panel.account.lines()[0]
    assert upswing.read(config=panel.plan, decimal="point").values.min() < 2
    assert upswing.read(long_table(Ash=[4, 2.5, 6, 3, 7, 1, 5])).values[0, 1] == 2.5


def test_no_cases_among_no_people_is_no_report():
    table = TABLE.with_columns(
        cases=pl.when(LATE).then(0).otherwise("cases"), population=pl.when(LATE).then(0).otherwise(5000)
    )
    panel = upswing.read(table)
    assert (np.isnan(panel.values).sum(axis=1).tolist(), panel.areas["population"].to_list()) == ([0, 4], [5000] * 2)


def test_a_total_that_stands_still_beside_empty_new_cases_is_unreported(command, write):
    table = TABLE.select("area", "date", new_cases=pl.when(~LATE).then("cases"))
    path = write(
        table.with_columns(cumulative_cases=pl.col("new_cases").fill_null(0).cum_sum().over("area")).write_csv()
    )
    assert np.isnan(upswing.read(path).values).sum(axis=1).tolist() == [0, 4]
    assert upswing.read(path, skip_column="new_cases").values[1, -4:].tolist() == [0] * 4
    done = command("check", path)
    assert "is empty in 4 rows of Birch" in done.out + done.err


def test_the_population_is_the_latest_that_was_known():
    table = TABLE.with_columns(population=1000 + pl.col("date").rank("dense"))
    halves = table.sort("date").head(12), table.sort("date").tail(12)
    for source, as_of, people in ((table.reverse(), None, 1012), (table, day(30), 1005), (list(halves), None, 1012)):
        assert upswing.read(source, as_of=as_of).areas["population"].to_list() == [people] * 2


def test_codes_get_their_names_and_a_single_series_has_one():
    table = TABLE.with_columns(hb=pl.col("area").replace({"Ash": "S08000015", "Birch": "S08000016"})).rename(
        {"area": "board"}
    )
    assert upswing.read(table, area_column="hb").areas["name"].to_list() == ["Ash", "Birch"]
    assert upswing.read(TABLE.head(12).drop("area")).areas["name"].to_list() == ["Whole area"]


def test_a_dot_is_no_place():
    assert upswing.read(long_table(7, **{"Ash": COUNTS[0], ".": COUNTS[1]})).areas["kind"].to_list() == [
        "unassigned",
        "place",
    ]


@pytest.mark.parametrize(("written", "asked"), [("CO", "Colorado"), ("Colorado", "co"), ("Córdoba", "Cordoba")])
def test_where_knows_a_places_other_spellings(written, asked):
    table = long_table(7, **{written: COUNTS[0], "Other": COUNTS[1]})
    assert upswing.read(table, where={"area": asked}).values.tolist() == COUNTS[:1].tolist()


def test_countries_are_not_the_parents_of_their_regions():
    areas = upswing.read(TABLE.rename({"area": "Country"}).with_columns(Region=pl.lit("AFR"))).areas
    assert areas.select("area", "parent").rows() == [("Ash", "AFR"), ("Birch", "AFR")]


def test_project_tychos_deaths_running_totals_and_cities_are_not_added_to_its_cases():
    cases = TABLE.select(
        Admin1Name="area",
        CityName=pl.lit("NA"),
        PeriodStartDate="date",
        PeriodEndDate=pl.col("date") + pl.duration(days=6),
        Fatalities=0,
        PartOfCumulativeCountSeries=0,
        CountValue="cases",
    )
    others = [{"Fatalities": 1}, {"PartOfCumulativeCountSeries": 1}, {"CityName": pl.lit("Town")}]
    panel = upswing.read(pl.concat([cases, *(cases.with_columns(**own) for own in others)]))
    assert (panel.values.tolist(), panel.last_date, len(panel.account.left_out)) == (COUNTS.tolist(), day(83), 3)


@pytest.mark.parametrize("with_start", [False, True])
def test_fortnights_are_read_with_a_warning(with_start):
    table = long_table(14, Ash=COUNTS[0].cumsum())
    if with_start:
        table = table.rename({"date": "end_date"}).with_columns(start_date=pl.col("end_date").dt.offset_by("-13d"))
    with pytest.warns(upswing.UpswingWarning, match="fortnightly, and the weeks between them are taken as unreported"):
        panel = upswing.read(table)
    assert panel.cases[0, ::2].tolist() == COUNTS[0].cumsum().tolist()


def with_strata(**shares):
    return pl.concat(TABLE.with_columns(pl.col("cases") * k // 10, age=pl.lit(age)) for age, k in shares.items())


def test_strata_above_their_total_are_summed_with_a_warning_unless_they_are_rates():
    with pytest.warns(upswing.UpswingWarning, match="120% of their total 'all'. To count each case once, give --where"):
        panel = upswing.read(with_strata(young=6, old=6, all=10), sum="age")
    assert panel.values.tolist() == (2 * (COUNTS * 6 // 10)).tolist()
    with pytest.raises(upswing.UpswingError, match="some exceed it, as rates do"):
        upswing.read(with_strata(young=7, old=13, all=10), sum="age", measure="count")


@pytest.mark.filterwarnings("ignore::upswing.UpswingWarning")
def test_equal_counts_of_two_towns_are_both_summed():
    rows = TABLE.with_columns(age=pl.lit("young"))
    table = pl.concat([rows, rows.head(1)]).with_columns(hamlet=pl.format("Hamlet {}", pl.int_range(pl.len())))
    assert upswing.read(table, sum="age").values[0, 0] == 2 * COUNTS[0, 0]
    assert upswing.read(table.drop("hamlet"), sum="age").values[0, 0] == COUNTS[0, 0]


@pytest.mark.filterwarnings("ignore::upswing.UpswingWarning")
def test_running_totals_may_share_their_first_day():
    table = long_table(7, Ash=COUNTS[0].cumsum()).rename({"date": "end_date"}).with_columns(start_date=day(-6))
    assert upswing.read(table, counts="cumulative").cases[0].tolist() == COUNTS[0].cumsum().tolist()


def test_a_leap_in_weekly_new_counts_is_not_called_a_backlog():
    table = long_table(7, Ash=[10, 12, 9, 11] * 3 + [300, 12, 0, 9])
    found = upswing.check(upswing.read(table, counts="new"))
    assert found.table.filter(pl.col("finding").is_in(["leap", "backlog"]))["finding", "value"].rows() == [
        ("leap", 300)
    ]
    assert "A leap is a week far above those before" in str(found)
    summed = upswing.read(table.with_columns(pl.col("cases").cum_sum()), counts="cumulative")
    assert "backlog" in upswing.check(summed).table["finding"]


def test_rhythms_are_told_in_the_data_s_own_periods():
    panel = upswing.read(long_table(7, Ash=[9, 0] * 6, Birch=[0] * 12), counts="new")
    assert "1 area had no new counts; 1 area had new counts in only some weeks." in str(upswing.check(panel))
