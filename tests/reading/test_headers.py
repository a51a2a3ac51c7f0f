"""Headers of two rows or of none, and forms whose last dates are yet to be filled in."""

import numpy as np
import polars as pl
import pytest
import xlsxwriter
from hypothesis import given, settings
from hypothesis import strategies as st

import upswing
from helpers import long_table

AREAS = ["Ash", "Birch", "Cedar"]
COUNTS = np.random.default_rng(2).integers(20, 90, (3, 12))


def saved(rows, path):
    if path.suffix == ".csv":
        path.write_text("".join(",".join(str(cell) for cell in row) + "\n" for row in rows))
        return path
    with xlsxwriter.Workbook(path) as workbook:
        sheet = workbook.add_worksheet()
        for number, row in enumerate(rows):
            sheet.write_row(number, 0, row)
    return path


@settings(max_examples=25)
@given(
    st.integers(0, 10**6),
    st.sampled_from(["2024-W{:02}", "2024-{:02}-01"]),
    st.sampled_from([".csv", ".xlsx"]),
    *[st.booleans()] * 4,
)
def test_a_header_of_two_rows_in_any_arrangement(
    tmp_path_factory, seed, period, suffix, dates_across, outcome_on_top, merged, titled
):
    values = np.random.default_rng(seed).integers(1, 90, (2, *COUNTS.shape))
    dates, outcomes = [period.format(number) for number in range(1, 13)], ["Cases", "Deaths"]
    across, down, cells = (dates, AREAS, values) if dates_across else (AREAS, dates, values.swapaxes(1, 2))
    columns = sorted(np.ndindex(2, len(across)), key=lambda pair: pair if outcome_on_top else pair[::-1])
    top, bottom = [outcomes[kind] for kind, _ in columns], [across[place] for _, place in columns]
    top, bottom = (top, bottom) if outcome_on_top else (bottom, top)
    top = ["" if merged and own == before else own for before, own in zip(["", *top], top, strict=False)]
    rows = [["Cholera"]] * titled + [["District" if dates_across else "Date", *top], ["", *bottom]]
    rows += [[label, *(int(cells[kind, row, place]) for kind, place in columns)] for row, label in enumerate(down)]
    panel = upswing.read(saved(rows, tmp_path_factory.mktemp("header") / f"counts{suffix}"), counts="new")
    for own in (panel, upswing.read(config=panel.plan)):
        assert own.areas["area"].to_list() == AREAS
        assert [own.values.tolist(), np.diff(own.deaths, prepend=0).tolist()] == values.tolist()


@pytest.mark.parametrize("top", [["", 2023, *[""] * 11], ["Dengue in 2023"]])
def test_months_take_their_year_from_above(tmp_path, top):
    months = [f"{month:%b}" for month in np.arange("2023-01", "2024-01", dtype="datetime64[M]").tolist()]
    rows = [top, ["District", *months], *([area, *own] for area, own in zip(AREAS, COUNTS, strict=True))]
    panel = upswing.read(saved(rows, tmp_path / "counts.csv"))
    assert (str(panel.last_date), panel.values.tolist()) == ("2023-12-31", COUNTS.tolist())


def test_diseases_over_cases_and_deaths_are_strata(tmp_path):
    rows = [["District", "Year", "Week", "Cholera", "", "Measles", ""], ["", "", "", *["Cases", "Deaths"] * 2]]
    rows += [[AREAS[area], 2024, week + 1, count, 0, count + 1, 1] for (area, week), count in np.ndenumerate(COUNTS)]
    panels = upswing.read(saved(rows, tmp_path / "counts.csv"), each="group")
    assert [panels[name].values.tolist() for name in ("Cholera", "Measles")] == [COUNTS.tolist(), (COUNTS + 1).tolist()]


def test_weeks_across_beside_a_year_and_a_place_for_week_53(tmp_path):
    counts = np.random.default_rng(0).integers(1, 50, (2, 52))
    rows = [
        ["Area", "Year", *range(1, 54), "Total"],
        *(["Ash", 2014 + year, *own, "", own.sum()] for year, own in enumerate(counts)),
    ]
    panel = upswing.read(saved(rows, tmp_path / "counts.csv"), week_system="iso")
    assert (str(panel.dates[0]), panel.values[0].tolist()) == ("2014-01-05", counts.ravel().tolist())


def test_a_file_without_a_header_keeps_its_first_row(write):
    panel = upswing.read(write(long_table(7, Ash=COUNTS[0], Birch=COUNTS[1]).write_csv(include_header=False)))
    assert panel.values.tolist() == COUNTS[:2].tolist()
    assert "has no header" in panel.account.lines()[0]


@pytest.mark.parametrize("across", [None, "area", "date"])
def test_the_coming_dates_of_a_form_are_left_out_even_if_their_total_is_zero(across):
    table = long_table(7, **dict(zip(AREAS, COUNTS, strict=True)))
    table = table.with_columns(cases=pl.when(pl.col("date").rank("dense") <= 8).then("cases"))
    table = pl.concat(
        [table, table.group_by("date").agg(pl.sum("cases"), area=pl.lit("Total")).sort("date")], how="diagonal"
    )
    panel = upswing.read(table.pivot(across, values="cases") if across else table)
    assert panel.values.tolist() == COUNTS[:, :8].tolist()
    assert "the dates after 2021-02-22, which have no value yet" in panel.account.lines()[1]


@pytest.mark.parametrize(("wrong", "right"), [((2023, 52), (2022, 52)), ((2022, 1), (2023, 1))])
def test_a_week_across_new_year_under_the_wrong_year(wrong, right):
    weeks = [*((2022, week) for week in range(45, 53)), *((2023, week) for week in range(1, 5))]
    table = pl.DataFrame([wrong if week == right else week for week in weeks], ["year", "week"], orient="row")
    panel = upswing.read(table.with_columns(cases=COUNTS[0]))
    assert panel.values[0].tolist() == COUNTS[0].tolist()
    assert f"week {wrong[1]} of {wrong[0]}" in panel.account.lines()[0]


def test_a_year_and_a_week_outweigh_an_unnamed_column_of_dates():
    table = long_table(7, Ash=COUNTS[0]).rename({"date": "entered"}).with_columns(year=2020, week=pl.int_range(1, 13))
    assert upswing.read(table).last_date.year == 2020
