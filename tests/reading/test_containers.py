"""JSON and workbooks as tables."""

import json

import polars as pl
import pyreadstat
import pytest
import xlsxwriter

import upswing
from helpers import long_table
from upswing import UpswingError, UpswingWarning, read
from upswing.reading.tables.loading import load_table, open_table
from upswing.reading.tables.numbers import read_numbers

RECORDS = [
    {"area": "Kent", "date": "2025-09-06T00:00:00.000", "point": {"type": "Point"}},
    {"date": "2025-09-13T00:00:00.000", "area": "Kent", "cases": "4"},
    {"area": "Kent", "date": "2025-09-20T00:00:00.000", "cases": 7},
]


@pytest.mark.parametrize(
    "text",
    [
        json.dumps(RECORDS),
        "\ufeff" + json.dumps(RECORDS, indent=2),
        "\r\n".join(map(json.dumps, RECORDS)) + "\n\n",
        json.dumps({"result": 1, "epidata": RECORDS}, indent=1),
        json.dumps({"fields": [{"name": "area"}], "features": [{"attributes": record} for record in RECORDS]}),
    ],
)
def test_json_records_may_lack_keys(write, text):
    table = open_table(write(text.encode()))
    assert table.frame.select("area", "cases").rows() == [("Kent", None), ("Kent", "4"), ("Kent", "7")]
    assert table.place(1).endswith("record 2")


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (json.dumps(RECORDS)[:-20], "not valid JSON"),
        ('{"a": 1}\n{"a": 2}\n{"a"', "line 3"),
        ("[]", "no records"),
        ("[[1, 2], [3, 4]]", "not a table"),
        ("[" * 100_000, "not a table"),
        ('{"error": true, "message": "Not found"}', "keys error, message"),
    ],
    ids=range(6),
)
def test_other_json_is_refused(write, text, message):
    with pytest.raises(UpswingError, match=message):
        open_table(write(text))


def test_exactly_one_page_of_records_may_be_cut_short(write):
    with pytest.warns(UpswingWarning, match=r"\$limit"):
        open_table(write(json.dumps(RECORDS[:1] * 1_000)))


@pytest.fixture
def workbook(tmp_path):
    def save(sheets, hidden=()):
        with xlsxwriter.Workbook(tmp_path / "book.xlsx") as book:
            for name, rows in sheets.items():
                sheet = book.add_worksheet(name)
                for number, row in enumerate(rows):
                    sheet.write_row(number, 0, row)
                if name in hidden:
                    sheet.hide()
        return tmp_path / "book.xlsx"

    return save


def weeks(year, cases=5):
    return [["area", "date", "cases"], *(["Kent", f"{year}-03-{day:02}", cases] for day in (2, 9, 16, 23))]


def test_the_sheet_with_dates_is_read_and_the_others_are_named(workbook):
    per_day = [["Statistikdag", "Kent", "Essex"], ["2024-01-01", 3, 4], ["2024-01-02", 5, 6]]
    path = workbook({"Totals": [["Region", "Count"], ["Kent", 8], ["Essex", 10]], "Per day": per_day, "Empty": []})
    table = open_table(path)
    assert table.frame.columns == per_day[0]
    note = "Read the sheet 'Per day' of book.xlsx, and left out 'Totals'; --sheet overrides this."
    assert table.guesses == (("sheet", ("Per day",), note),)
    assert table.place(0).endswith("sheet 'Per day', line 2")
    assert open_table(path, sheet=["totals"]).frame.columns == ["Region", "Count"]
    with pytest.raises(UpswingError, match="Did you mean 'Per day'"):
        open_table(path, sheet=["Per days"])


def test_a_column_that_the_user_names_chooses_the_sheet(workbook):
    path = workbook({"Cases": weeks(2024), "Hospital": [["area", "date", "beds"], *weeks(2024)[1:]]})
    assert open_table(path).sheet == "Cases"
    assert open_table(path, ["beds"]).sheet == "Hospital"


def test_sheets_with_one_header_are_joined_and_keep_their_names(workbook):
    reordered = [["Title"], *([row[2], row[0], row[1]] for row in weeks(2024, 9))]
    reordered[1] = ["Cases", "Area", "Date"]
    table = open_table(workbook({"Flu": weeks(2024), "RSV": reordered, "Old": weeks(2024)}, hidden=["Old"]))
    assert table.frame.select(table.sheet_column, "cases").rows() == [("Flu", "5")] * 4 + [("RSV", "9")] * 4
    assert "Joined the sheets 'Flu', 'RSV' of book.xlsx, and left out 'Old'" in table.guesses[0].note
    assert table.place(4).endswith("sheet 'RSV', line 3")


def test_a_later_year_may_add_a_column(workbook):
    later = [[*row, "note"] for row in weeks(2024)]
    assert len(open_table(workbook({"2023": weeks(2023), "2024": later})).frame) == 8


def test_wide_sheets_for_each_year_are_joined_side_by_side(workbook):
    old = [["area", "2023-12-23", "2023-12-30", "Total"], ["Kent", 1, 2, 3], ["Essex", 3, 4, 7]]
    new = [["area", "2024-01-06", "Total"], ["Essex ", 5, 5], ["Avon", 6, 6], ["Kent", 7, 7]]
    rows = open_table(workbook({"2023": old, "2024": new})).frame.drop("Total").rows()
    assert rows == [("Kent", "1", "2", "7"), ("Essex", "3", "4", "5"), ("Avon", None, None, "6")]


def test_weeks_take_their_year_from_the_name_of_their_sheet(workbook):
    header = ["area", "MMWR week", "cases"]
    path = workbook({"2023": [header, ["Kent", 51, 4], ["Kent", 52, 3]], "2024": [header, ["Kent", 1, 2]]})
    assert list(map(str, read(path, counts="new").dates)) == ["2023-12-23", "2023-12-30", "2024-01-06"]


def test_a_saved_choice_does_not_hide_a_new_sheet(workbook):
    path = workbook({"2023": weeks(2023), "2024": weeks(2024), "Notes": [["By the ministry"]]})
    assert open_table(path, sheet=["2023", "2024"]).guesses == ()
    assert "left out '2024';" in open_table(path, sheet=["2023"]).guesses[0].note


def test_a_side_table_is_one_sheet_and_says_so_if_more_are_like_it(workbook):
    with pytest.warns(UpswingWarning, match="only the sheet '2023'"):
        assert len(load_table(workbook({"2023": weeks(2023), "2024": weeks(2024)})).frame) == 4


def test_a_stored_number_is_never_taken_for_thousands(workbook):
    table = open_table(workbook({"Means": [["Title"], [], *weeks(2024, 1.143), ["Kent", "2024-03-30", 2]]}))
    assert read_numbers(table, ["cases"], measure="count").values.tolist() == [1.143] * 4 + [2]


@pytest.mark.parametrize("writer", ["write_dta", "write_sav", "write_xport", "write_sas7bdat"])
def test_stata_spss_and_sas_files_with_their_dates_and_labels(tmp_path, writer):
    table, path = long_table(7, Ash=[5, 9, 4, 8, 3, 9], Birch=[7, 2, 8, 1, 9, 3]), tmp_path / "counts"
    coded = table.with_columns(pl.col("area").rank("dense").cast(pl.Int32))
    if writer in ("write_xport", "write_sas7bdat"):  # SAS keeps labels in another file.
        pyreadstat.write_xport(table, path)
    else:
        getattr(pyreadstat, writer)(coded, path, variable_value_labels={"area": {1: "Ash", 2: "Birch"}})
    assert upswing.read(path).to_frame().equals(upswing.read(table).to_frame())
    path.write_bytes(path.read_bytes()[:150])
    with pytest.raises(UpswingError, match="Export it as CSV"):
        upswing.read(path)


def test_statas_own_months(tmp_path):
    table = pl.DataFrame({"date": [774, 775, 776], "new_cases": [4, 9, 2]})
    pyreadstat.write_dta(table, tmp_path / "counts.dta", variable_format={"date": "%tm"})
    assert str(upswing.read(tmp_path / "counts.dta").last_date) == "2024-09-30"
