"""Files past the limits, or of no use, are refused before they are loaded. None here is really large."""

import bz2
import gzip
import io
import json
import lzma
import re
import struct
import sys
import tarfile
import zipfile

import docx
import polars as pl
import pyreadstat
import pytest
import xlsxwriter

import upswing
from upswing.reading import limits
from upswing.reading.tables import json_records, sheet_sizes, unpacking
from upswing.reading.tables.loading import open_table

TABLE = pl.DataFrame({"area": ["A", "B"] * 10, "date": [f"2024-01-{10 + row // 2}" for row in range(20)], "cases": 3.0})
CSV = TABLE.write_csv().encode()
LAST_ROW, LAST_COLUMN = 2**20 - 1, 2**14 - 1


def written(write_to):
    write_to(file := io.BytesIO())
    return file.getvalue()


def zipped(**members):
    with zipfile.ZipFile(file := io.BytesIO(), "w") as archive:
        for name, content in members.items():
            archive.writestr(name, content)
    return file.getvalue()


def tarred(content):
    with tarfile.open(fileobj=(file := io.BytesIO()), mode="w") as archive:
        (member := tarfile.TarInfo("counts.csv")).size = len(content)
        archive.addfile(member, io.BytesIO(content))
    return file.getvalue()


def workbook(row, column, value="x", inline=False):
    with xlsxwriter.Workbook(file := io.BytesIO(), {"constant_memory": inline}) as book:
        sheet = book.add_worksheet()
        for number, cells in enumerate([TABLE.columns, *TABLE.rows()]):
            sheet.write_row(number, 0, cells)
        sheet.write(row, column, value, book.add_format({"bold": True}))
    return file.getvalue()


def without_stated_size(content):
    archive = zipfile.ZipFile(io.BytesIO(content))
    return zipped(**{name: re.sub(rb"<dimension [^>]*>", b"", archive.read(name)) for name in archive.namelist()})


@pytest.mark.parametrize("inline", [False, True])
@pytest.mark.parametrize("wrap", [bytes, without_stated_size, gzip.compress, lambda book: zipped(counts=book)])
def test_a_stray_cell_far_from_the_table_is_refused_before_the_sheet_is_loaded(write, monkeypatch, wrap, inline):
    monkeypatch.setitem(sys.modules, "fastexcel", None)
    monkeypatch.setattr(sheet_sizes, "_PIECE", 100)
    with pytest.raises(upswing.UpswingError, match=r"reaches row 1,048,576 and column XFD\. Delete any stray"):
        open_table(write(wrap(workbook(LAST_ROW, LAST_COLUMN, inline=inline))))


def test_a_format_far_from_the_table_is_no_cell(write):
    assert open_table(write(workbook(LAST_ROW, LAST_COLUMN, None))).frame.shape == TABLE.shape


def test_the_blank_columns_before_a_stray_cell_are_dropped(write):
    assert open_table(write(workbook(20, 500))).frame.columns == [*TABLE.columns, "column 501"]


@pytest.mark.parametrize(
    "content", [zipped(book=workbook(20, 2, 3)), zipped(counts=gzip.compress(CSV))], ids=["xlsx", "gzip"]
)
def test_the_one_table_in_a_zip_may_itself_be_packed(write, content):
    assert open_table(write(content)).frame.shape == TABLE.shape


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: bz2.compress(CSV), "bzip2.*Unpack"),
        (lambda: lzma.compress(CSV), "xz.*Unpack"),
        (lambda: gzip.compress(tarred(CSV)), "tar archive.*Unpack"),
        (lambda: zipped(inner=zipped(counts=gzip.compress(CSV))), "archives within archives"),
        (lambda: b"%PDF-1.4\n1 0 obj\n", "a PDF.*spreadsheet"),
        (lambda: written(docx.Document().save), "a Word document.*spreadsheet"),
        (lambda: written(TABLE.write_ipc), "Feather.*Export"),
    ],
)
def test_another_format_is_named_with_its_way_out(write, make, message):
    with pytest.raises(upswing.UpswingError, match=message):
        open_table(write(make()))


@pytest.mark.parametrize("kind", ["dta", "sav", "xport"])
def test_a_statistics_file_is_refused_by_its_header(tmp_path, monkeypatch, kind):
    getattr(pyreadstat, f"write_{kind}")(TABLE, path := tmp_path / "counts")
    assert open_table(path).frame.shape == TABLE.shape
    monkeypatch.setattr(limits, "CELLS", 59)
    monkeypatch.delattr(unpacking, "file_bytes")
    with pytest.raises(upswing.UpswingError, match="more than 59 cells"):
        open_table(path)


def test_an_spss_file_that_states_no_rows_is_read_whole_or_refused(tmp_path, write, monkeypatch):
    pyreadstat.write_sav(TABLE, path := tmp_path / "counts")
    path = write(path.read_bytes()[:80] + struct.pack("<i", -1) + path.read_bytes()[84:])
    monkeypatch.setattr(limits, "CELLS", 60)
    assert open_table(path).frame.shape == TABLE.shape
    monkeypatch.setattr(limits, "CELLS", 59)
    with pytest.raises(upswing.UpswingError, match="more than 59 cells"):
        open_table(path)


def test_json_is_refused_before_it_is_parsed(write, monkeypatch):
    path = write(json.dumps(TABLE.to_dicts()))
    monkeypatch.setattr(limits, "CELLS", 60)
    assert open_table(path).frame.shape == TABLE.shape
    monkeypatch.setattr(limits, "CELLS", 59)
    monkeypatch.delattr(json_records, "_records")
    with pytest.raises(upswing.UpswingError, match="more than 59 cells"):
        open_table(path)


def test_standard_input_is_not_read_past_the_limit(monkeypatch):
    monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(pipe := io.BytesIO(CSV)))
    monkeypatch.setattr(limits, "UNPACKED_BYTES", 100)
    monkeypatch.setattr(unpacking, "_CHUNK", 60)
    with pytest.raises(upswing.UpswingError, match="Standard input has more than 100 bytes"):
        open_table("-")
    assert pipe.tell() == 120


def test_boundaries_that_are_too_large_have_their_own_cure(write, monkeypatch):
    monkeypatch.setattr(limits, "UNPACKED_BYTES", 10)
    with pytest.raises(upswing.UpswingError, match="coarser edition"):
        upswing.plot(upswing.read(TABLE, counts="new"), "map", boundaries=write('{"type": "FeatureCollection"}'))


def test_holidays_are_counted_before_their_spans_are_spelt_out():
    years = pl.DataFrame({"start": ["2023-01-01"] * 300, "end": "2023-12-31"})
    with pytest.raises(upswing.UpswingError, match=r"--holidays .* more than 100,000 days"):
        upswing.read(TABLE, counts="new", holidays=years)
