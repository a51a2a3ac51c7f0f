"""Tables as files: what a spreadsheet sees, and what Upswing reads back."""

import csv
import datetime as dt
import math

import openpyxl
import polars as pl
import pytest
from hypothesis import given
from hypothesis import strategies as st

import upswing
from helpers import long_table
from upswing.support.formulas import guarded, unguarded
from upswing.writing import workbook
from upswing.writing.tables import write_table

FORMULAS = ["=1+1", "+A1", "-A1", "@SUM(A1)", "\t=1", "{=A1}", "<r>x</r>", "https://example.org"]


def sheet_of(table, folder):
    write_table(table, folder / "table.xlsx")
    return openpyxl.load_workbook(folder / "table.xlsx").worksheets[0]


def test_a_workbook_has_real_dates_and_numbers_and_codes_as_text(tmp_path):
    table = pl.DataFrame(
        {
            "area": ["01001", "1e3"],
            "date": [dt.date(2024, 2, 29), dt.date(1870, 1, 1)],
            "growth_rate": [-0.0123456789, math.nan],
            "doubling_days": [math.inf, None],
            "alarm": [True, False],
            "members": [["a", "b"], []],
            "population": [1_234_567.0, 12.0],
        }
    )
    sheet = sheet_of(table, tmp_path)
    assert list(sheet.values) == [
        tuple(table.columns),
        ("01001", dt.datetime(2024, 2, 29), -0.0123456789, "inf", True, "a; b", 1_234_567),
        ("1e3", "1870-01-01", None, None, False, None, 12),
    ]
    assert [sheet[cell].number_format.partition("_")[0] for cell in ("A2", "B2", "C2", "G2")] == [
        "@",
        "yyyy-mm-dd",
        "#,##0.0000",
        "#,##0",
    ]
    assert (sheet.freeze_panes, sheet.auto_filter.ref) == ("B2", "A1:G3")


def test_a_table_without_rows_keeps_its_header(tmp_path):
    assert list(sheet_of(pl.DataFrame(schema={"area": str, "value": float}), tmp_path).values) == [("area", "value")]


def test_no_text_becomes_a_formula_or_a_link_in_a_workbook(tmp_path):
    cells = [row[0] for row in sheet_of(pl.DataFrame({"=A2": FORMULAS}), tmp_path).rows]
    assert [cell.value for cell in cells] == ["=A2", *FORMULAS]
    assert {(cell.data_type, cell.hyperlink) for cell in cells} == {("s", None)}


def test_a_csv_file_guards_text_and_leaves_numbers(tmp_path):
    table = pl.DataFrame({"=x": ["=1+1", "-1", "-1+A1", "a=b"], "value": [-1.5, -2, 0, 1]})
    write_table(table.with_columns(kind=pl.lit("@a", pl.Categorical)), tmp_path / "table.csv")
    assert list(csv.reader((tmp_path / "table.csv").read_text().splitlines())) == [
        ["'=x", "value", "kind"],
        *(["'=1+1", "-1.5", "'@a"], ["-1", "-2.0", "'@a"], ["'-1+A1", "0.0", "'@a"], ["a=b", "1.0", "'@a"]),
    ]
    write_table(table, tmp_path / "table.csv", exact=True)
    assert (tmp_path / "table.csv").read_text() == table.write_csv()


@given(st.lists(st.text("'=+-@\t\r1a.", max_size=4), min_size=1))
def test_taking_the_guard_off_gives_the_text_back(texts):
    safe = guarded(pl.DataFrame({"name": texts}))
    assert all(text[0] not in "=+-@\t\r" or float(text) < 0 for text in safe["name"] if text)
    assert unguarded(safe, safe.write_csv().encode())["name"].to_list() == texts


@pytest.mark.parametrize("suffix", [".csv", ".xlsx", ".parquet"])
def test_upswing_scores_its_own_forecasts_of_such_names(command, tmp_path, suffix):
    counts, out = tmp_path / "counts.csv", tmp_path / f"forecast{suffix}"
    long_table(7, **{name: [5, 9, 4, 8] * 5 for name in ("=A1", "-B", "007")}).write_csv(counts)
    asked = ["forecast", counts, "--model", "baseline", "--as-of", "2021-04-05"]
    assert "\n=A1," in command(*asked).out
    assert command(*asked, "--out", out).code == 0
    assert set(upswing.score(out, upswing.read(counts), by="area")["area"]) == {"=A1", "-B", "007"}


def test_a_table_too_long_for_excel_is_kept_as_csv_and_overwrites_nothing(monkeypatch, write, tmp_path):
    monkeypatch.setattr(workbook, "MOST_ROWS", 2)
    table, other = pl.DataFrame({"value": [1, 2, 3]}), write("mine", "long.csv")
    with pytest.raises(upswing.UpswingError, match=r"has 3 rows, and a sheet holds 2.*long-2\.csv"):
        write_table(table, tmp_path / "long.xlsx")
    assert pl.read_csv(tmp_path / "long-2.csv").equals(table)
    assert (other.read_text(), (tmp_path / "long.xlsx").exists()) == ("mine", False)


def test_a_workbook_that_cannot_be_written_is_no_traceback(write):
    with pytest.raises(upswing.UpswingError, match="cannot be written"):
        write_table(pl.DataFrame({"value": [1]}), write("") / "table.xlsx")
