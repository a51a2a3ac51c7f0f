"""An ordinary file gives the same result as a clean one."""

import datetime as dt
import gzip
import io
import sys
import zipfile
from types import SimpleNamespace

import numpy as np
import pandas as pd
import polars as pl
import pytest
import xlsxwriter
from hypothesis import given
from hypothesis import strategies as st

import upswing
from helpers import day, long_table, new_counts

NAMES = ["Alpha", "Béla-Nord", "NA", "St. Mary's, East", "Öst"]
DATE_FORMS = [
    lambda date: date.isoformat(),
    lambda date: f"{date}T18:00:00+01:00",
    lambda date: f"{date.month}/{date.day}/{date:%y}",
    lambda date: f"{date:%d/%m/%Y}",
    lambda date: f"{date:%d.%m.%Y}",
    lambda date: f"{date.day}-{date:%b-%y}",
    lambda date: f"{date:%B} {date.day}, {date.year}",
    lambda date: str((date - dt.date(1899, 12, 30)).days),
]
NUMBER_FORMS = [
    str,
    "{:,}".format,
    "{:.1f}".format,
    " {} ".format,
    lambda n: f"{n:,}".replace(",", "."),
    lambda n: f"{n},0",
]


def laid_out(shape, counts, dates, write_number, case):
    cells = [[write_number(int(count)) for count in own] for own in counts]
    if shape == "dates across":
        return [[case("area"), *dates], *([name, *own] for name, own in zip(NAMES, cells, strict=False))]
    if shape == "areas across":
        return [[case("date"), *NAMES[: len(cells)]], *map(list, zip(dates, *cells, strict=True))]
    rows = [
        [name, date, cell]
        for name, own in zip(NAMES, cells, strict=False)
        for date, cell in zip(dates, own, strict=True)
    ]
    return [[case("area"), case("date"), case("cases")], *rows]


@given(st.data())
def test_one_panel_in_random_ordinary_forms_reads_back_the_same(tmp_path_factory, drawn):
    def pick(*choices):
        return drawn.draw(st.sampled_from(choices))

    generator = np.random.default_rng(drawn.draw(st.integers(0, 10**6)))
    step, shape = pick(1, 7), pick("long", "dates across", "areas across")
    new = generator.integers(0, 3_000, (pick(2, 5), 30))
    new[:, 0] = 7
    dates = list(map(pick(*DATE_FORMS), (day(step * place) for place in range(30))))
    header, *rows = laid_out(
        shape, pick(new, new.cumsum(axis=1)), dates, pick(*NUMBER_FORMS), pick(str, str.upper, " {} ".format)
    )
    rows = [rows[place] for place in generator.permutation(len(rows))]
    rows = [*pick([], [["Weekly bulletin"], []]), header, *rows[:1], *pick([], [[]]), *rows[1:]]
    separator = pick(",", ";", "\t", "|")
    lines = (separator.join(f'"{cell}"' if separator in cell else cell for cell in cells) for cells in rows)
    content = pick("\n", "\r\n", "\r").join(lines).encode(pick("utf-8", "utf-8-sig", "utf-16", "cp1252"))
    path = tmp_path_factory.getbasetemp() / "form"
    path.write_bytes(pick(bytes, gzip.compress)(content))

    panel = upswing.read(path)
    assert panel.areas["area"].to_list() == NAMES[: len(new)]
    assert (panel.step, panel.last_date) == (step, day(29 * step))
    np.testing.assert_array_equal(panel.cases, new.cumsum(axis=1))


TABLE = long_table(North=[3, 1, 4, 1, 5, 9, 2, 6], South=[2, 7, 1, 8, 2, 8, 1, 8])


def zipped(path):
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("inner.csv", TABLE.write_csv())
        archive.writestr("README.txt", "About")
    return path


def workbook(path):
    with xlsxwriter.Workbook(path) as book:
        book.add_worksheet("About").write(0, 0, "Notes come first")
        TABLE.write_excel(book, "Counts", position="B3")
    return path


@pytest.mark.parametrize(
    "source",
    [
        zipped,
        workbook,
        lambda path: TABLE.write_parquet(path) or path,
        lambda path: TABLE.lazy(),
        lambda path: (
            pd.DataFrame(TABLE.to_dict(as_series=False)).astype({"date": "datetime64[ns]"}).set_index(["area", "date"])
        ),
    ],
)
def test_containers(source, tmp_path):
    assert upswing.read(source(tmp_path / "table")).to_frame().equals(upswing.read(TABLE).to_frame())


def test_standard_input(monkeypatch):
    monkeypatch.setattr(sys, "stdin", SimpleNamespace(buffer=io.BytesIO(TABLE.write_csv().encode())))
    assert new_counts(upswing.read("-"), "North") == [3, 1, 4, 1, 5, 9, 2, 6]


@pytest.mark.parametrize(
    "text",
    [
        "area,date,cases\n#adm,#date,#affected\nA,2021-01-04,1\nA,2021-01-05,2\nTotal,,3\nSource: the ministry\n",
        "area,date,cases,note\nA,2021-01-04,1\nTotal,2021-01-04,1\nA,2021-01-05,2,late\nA,2021-01-05,2,late\n",
        "area,2021-01-04,2021-01-05,Total\n,Mon,Tue,\nA,1,2,3\nTotal,1,2,3\n",
        "date,A,Total\n2021-01-04,1,1\n2021-01-05,2,2\nTotal,3,3\n",
        'sep=,\narea, date, cases,,\n"A", "2021-01-04", "1",,\n"A", "2021-01-05", "2",,\n',
    ],
)
def test_further_headers_totals_copies_and_short_rows_are_not_counts(write, text):
    panel = upswing.read(write(text), counts="new")
    assert panel.areas["area"].to_list() == ["A"]
    assert new_counts(panel, "A") == [1, 2]


def test_areas_as_columns_may_start_late_and_have_notes_beside_them(write):
    rows = "".join(f"{day(number)},4,{'' if number < 250 else 6},checked\n" for number in range(251))
    panel = upswing.read(write("date,Early,Late,Note\n" + rows), counts="new")
    assert panel.cases[:, -1].tolist() == [1_004, 6]


def test_iso_weeks_end_on_sunday(write):
    panel = upswing.read(write("area,week,cases\nA,2020-W53,4\nA,2021-W01,5\n"), counts="new")
    assert (panel.step, panel.last_date) == (7, dt.date(2021, 1, 10))


def test_a_suppressed_count_is_not_zero_and_is_flagged(write):
    with pytest.warns(upswing.UpswingWarning, match="suppressed"):
        panel = upswing.read(write("area,date,cases\nA,2021-01-04,<5\nA,2021-01-05,8\n"), counts="new")
    assert new_counts(panel, "A") == [2.5, 8]
    assert upswing.estimate(panel, "steady")["flags"][0] == "suppressed"


def test_na_is_a_missing_count_but_a_real_code(write):
    panel = upswing.read(write("area,date,cases\nNA,2021-01-04,4\nNA,2021-01-05,NA\nNA,2021-01-06,1\n"), counts="new")
    assert panel.to_frame().select("area", "cases").rows() == [("NA", 4), ("NA", None), ("NA", 5)]


def test_new_counts_that_repeat_with_other_values_are_summed(write):
    text = "area,date,cases\nA,2021-01-04,1\nA,2021-01-04,1\nA,2021-01-05,2\nA,2021-01-05,3\n"
    with pytest.warns(upswing.UpswingWarning, match="Summed 2 rows"):
        assert new_counts(upswing.read(write(text), counts="new"), "A") == [2, 5]


def test_where_and_column_options(write):
    text = "Kreis;Tag;Alter;Zahl\nA;04.01.2021;jung;1\nA;04.01.2021;alt;5\nA;05.01.2021;jung;2\nA;05.01.2021;alt;7\n"
    panel = upswing.read(write(text), area_column="kreis", cases_column="Zahl", where={"alter": "alt"}, counts="new")
    assert new_counts(panel, "A") == [5, 7]


def test_one_file_a_year(write):
    years = [
        write(f"area,date,cases\nA,{date},{total}\n", f"{date}.csv")
        for date, total in (("2020-12-31", 4), ("2021-01-01", 9))
    ]
    assert new_counts(upswing.read(years, counts="cumulative"), "A") == [4, 5]


def test_jhu_wide_files_with_their_deaths(write):
    head = "UID,FIPS,Admin2,Province_State,Combined_Key"
    cases = write(f"{head},1/22/20,1/23/20\n1,1001.0,Autauga,Alabama,x,3,8\n2,,Bear River,Utah,x,0,2\n", "a.csv")
    deaths = write(f"{head},Population,1/22/20,1/23/20\n1,1001.0,Autauga,Alabama,x,500,0,1\n", "b.csv")
    panel = upswing.read([deaths, cases])
    assert panel.areas.select("area", "population").rows() == [("01001", 500), ("UT-bear-river", 186_818)]
    assert (new_counts(panel, "01001"), new_counts(panel, "01001", "deaths")) == ([3, 5], [0, 1])


def test_usafacts_files_end_with_the_cases(write):
    head = "countyFIPS,County Name,State,stateFIPS,1/22/20,1/23/20"
    cases = write(f"{head}\n0,Statewide Unallocated,AL,1,0,2\n1001,Autauga County,AL,1,3,4\n", "confirmed.csv")
    deaths = write(f"{head},1/24/20\n1001,Autauga County,AL,1,0,1,1\n", "deaths.csv")
    panel = upswing.read([cases, deaths])
    assert panel.areas.select("area", "kind").rows() == [("01001", "place"), ("90001", "unassigned")]
    assert panel.last_date == dt.date(2020, 1, 23)


def test_a_panel_reads_back_from_its_own_frame(panel):
    again = upswing.read(panel.to_frame())
    assert again.areas.equals(panel.areas)
    assert pl.Series(again.deaths.ravel()).equals(pl.Series(panel.deaths.ravel()))


WEEKS = [(2025, 51), (2025, 52), (2025, 53), (2026, 1)]


@pytest.mark.parametrize(
    ("header", "cells"),
    [
        ("MMWR year,MMWR week", [f"{year},{week}" for year, week in WEEKS]),
        ("epiweek", [f"{year}{week:02}" for year, week in WEEKS]),
        ("week", [f"{year}-W{week:02}" for year, week in WEEKS]),
        ("season,week", [f"2025-26,{week}" for _, week in WEEKS]),
        (
            "period",
            ["2025-12-14/2025-12-20", "2025-12-21/2025-12-27", "2025-12-28/2026-01-03", "2026-01-04/2026-01-10"],
        ),
        ("date", ["20 déc. 2025", "27 déc. 2025", "3 janv. 2026", "10 janv. 2026"]),
        ("date", [f"{date} 12:00:00 AM" for date in ("2025 Dec 20", "2025 Dec 27", "2026 Jan 03", "2026 Jan 10")]),
    ],
)
def test_weeks_across_a_new_year_however_they_are_written(write, header, cells):
    rows = "".join(f"A,{cell},{count}\n" for cell, count in zip(cells, ["9", "0-2", "115", "7"], strict=True))
    panel = upswing.read(write(f"area,{header},cases\n{rows}".encode()), counts="new")
    assert (panel.step, panel.last_date) == (7, dt.date(2026, 1, 10))
    assert new_counts(panel, "A") == [9, 1.5, 115, 7]
