"""--sum, --each, --totals and --weekly."""

from dataclasses import replace

import numpy as np
import polars as pl
import pytest
from hypothesis import given
from hypothesis import strategies as st

import upswing
from helpers import day, long_table, row
from upswing.data.changes import archive_of
from upswing.data.plan import Plan
from upswing.reading.ledger import Ledger
from upswing.reading.panels.areas.parents import with_totals

NAN = np.nan
YOUNG, OLD = np.random.default_rng(4).integers(5, 60, (2, 2, 15))


def by_age(**strata):
    return pl.concat(long_table(A=own[0], B=own[1]).with_columns(age=pl.lit(name)) for name, own in strata.items())


def test_strata_are_offered_and_summed():
    table = pl.concat(by_age(young=YOUNG, old=OLD).with_columns(sex=pl.lit(sex)) for sex in "FM")
    with pytest.raises(upswing.UpswingError, match="Add them up with --sum age --sum sex"):
        upswing.read(table)
    assert upswing.read(table, sum=["age", "sex"]).values.tolist() == (2 * (YOUNG + OLD)).tolist()


@pytest.mark.parametrize("total", ["All ages", "00+", "yhteensä"])
def test_a_total_among_the_strata_is_not_added(total):
    panel = upswing.read(by_age(young=YOUNG, old=OLD, **{total: YOUNG + OLD}), sum="age")
    assert panel.values.tolist() == (YOUNG + OLD).tolist()
    assert panel.account.left_out[0].amount == (YOUNG + OLD).sum()


def test_an_area_that_has_only_the_total_keeps_it():
    table = by_age(young=YOUNG, old=OLD, all=YOUNG + OLD).filter((pl.col("area") == "A") | (pl.col("age") == "all"))
    assert upswing.read(table, sum="age").values.tolist() == (YOUNG + OLD).tolist()


def test_age_groups_that_overlap_are_refused():
    with pytest.raises(upswing.UpswingError, match=r"'60\+' and '80\+' of 'age' overlap"):
        upswing.read(by_age(**{"0-59": YOUNG, "60+": OLD, "80+": OLD // 3}), sum="age")


def test_diseases_are_offered_apart_and_not_summed():
    table = by_age(flu=YOUNG, rsv=OLD).rename({"age": "disease"})
    with pytest.raises(upswing.UpswingError, match="--each disease") as refusal:
        upswing.read(table)
    assert "--sum" not in str(refusal.value)
    panels = upswing.read(table, each="disease")
    assert {name: panel.values.tolist() for name, panel in panels.items()} == {
        "flu": YOUNG.tolist(),
        "rsv": OLD.tolist(),
    }
    assert set(upswing.check(panels).table["disease"]) == {"flu", "rsv"}


def test_a_stratum_that_begins_later_is_unseen():
    table = by_age(young=YOUNG, old=OLD).filter((pl.col("age") == "old") | (pl.col("date") > day(10)))
    assert list(upswing.read(table, each="age", as_of=day(9))) == ["old"]


def test_a_running_total_of_one_stratum_stands_while_it_has_no_row():
    table = by_age(young=[[1, None, 5], [0, 0, 0]], old=[[2, 4, 6], [0, 0, 1]])
    assert upswing.read(table, sum="age", counts="cumulative").cases[0].tolist() == [3, 5, 11]


def test_totals_add_each_parent_and_the_whole():
    table = long_table(A=[1, 2, 3], B=[10, None, 30], C=[100, 200, 300]).with_columns(
        region=pl.col("area").replace({"A": "North", "B": "North", "C": "South"}), population=50
    )
    panel = upswing.read(table, counts="new", totals=True)
    assert panel.areas.select("area", "kind", "population").rows()[3:] == [
        ("North", "total", 100),
        ("South", "total", 50),
        ("Total", "total", 150),
    ]
    assert panel.values[3:].tolist() == [[11, 2, 33], [100, 200, 300], [111, 202, 333]]
    assert row(upswing.estimate(panel, "steady"), "North")["flags"] == "partial; total"


def test_totals_of_levels_are_means_by_population():
    table = long_table(A=[1.5, 2.5], B=[5.5, None]).with_columns(population=pl.Series([300, 300, 100]))
    assert upswing.read(table, measure="level", totals=True).values[2].tolist() == [2.5, 2.5]
    with pytest.raises(upswing.UpswingError, match="need weights"):
        upswing.read(table.drop("population"), measure="level", totals=True)


def test_only_whole_weeks_of_counts_are_kept():
    table = long_table(A=[1] * 24, B=[*[2] * 9, None, *[2] * 14])  # from a Monday
    panel = upswing.read(table, counts="new", weekly=True, week_system="mmwr")
    assert panel.dates.tolist() == [day(12), day(19)]
    np.testing.assert_array_equal(panel.values, [[7, 7], [NAN, 14]])
    assert panel.account.left_out[0].amount == 24 + 46 - 28


def test_weeks_of_running_totals_lose_no_early_case():
    panel = upswing.read(long_table(A=range(5, 25)), counts="cumulative", weekly=True, week_system="mmwr")
    assert panel.cases.tolist() == [[10, 17, 24]]


def test_two_ways_to_split_the_same_cases_are_not_added():
    table = by_age(young=YOUNG, old=OLD, women=YOUNG + OLD - 4, men=0 * OLD + 4).rename({"age": "group"})
    table = table.with_columns(
        split=pl.when(pl.col("group").str.ends_with("men")).then(pl.lit("sex")).otherwise(pl.lit("age"))
    )
    with pytest.raises(upswing.UpswingError) as refusal:
        upswing.read(table)
    assert "--sum" not in str(refusal.value)
    with pytest.raises(upswing.UpswingError, match=r"count cases twice.*--where split=VALUE"):
        upswing.read(table, sum="group")
    assert upswing.read(table, sum="group", where={"split": "age"}).values.tolist() == (YOUNG + OLD).tolist()


def test_a_rare_disease_runs_to_the_end_of_its_line_list():
    measles = [day(number) for number in (0, 7, 14, 21)]
    cases = pl.DataFrame({"date": [*measles, *map(day, range(50))], "disease": ["measles"] * 4 + ["flu"] * 50})
    chosen = upswing.read(cases, line_list=True, where={"disease": "measles"})
    for panel in (chosen, upswing.read(cases, line_list=True, each="disease")["measles"]):
        assert (panel.step, panel.last_date, panel.values.sum()) == (1, day(49), 4)


@given(
    st.lists(st.lists(st.sampled_from(["0", "3", "7", "<5", "", None]), min_size=5, max_size=5), min_size=4, max_size=4)
)
def test_the_totals_of_one_table_are_those_of_one_release(cells):
    rows = [
        (f"area {area}", f"region {area // 2}", day(date), cell, "1")
        for area, own in enumerate([*cells, ["1"] * 5])
        for date, cell in enumerate(own)
        if cell is not None
    ]
    panel = upswing.read(pl.DataFrame(rows, ["area", "parent", "date", "cases", "deaths"], orient="row"), counts="new")
    plain, released = (with_totals(own, Ledger(Plan())) for own in (panel, replace(panel, versions=archive_of(panel))))
    assert plain.areas.equals(released.areas)
    for name in ("cases", "deaths", "first_rows", "marks"):
        np.testing.assert_equal(getattr(plain, name), getattr(released, name))
