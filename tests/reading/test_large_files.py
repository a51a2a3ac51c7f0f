"""A file that is read in blocks and kept compactly is the same table as one that is read whole."""

import datetime as dt
import gzip

import numpy as np
import polars as pl
import pytest
from hypothesis import given
from hypothesis import strategies as st

import upswing
from upswing.data import changes
from upswing.reading.panels.areas import entries, populations
from upswing.reading.panels.areas.entries import _earliest_rows
from upswing.reading.panels.numbers import absences
from upswing.reading.tables import blocks, compact, frames, long_arrays
from upswing.reading.tables import table as raw_tables
from upswing.reading.tables.loading import open_table
from upswing.reading.tables.numbers import read_numbers
from upswing.reading.tables.table import distinct

ROWS = [
    f"{('Kent', 'Essex')[row % 2]},{1000 + row % 2},{dt.date(2020, 1, 1) + dt.timedelta(row // 2)},{row % 7}"
    for row in range(1_200)
]
ODD_ROWS = [
    "",
    "Kent,01001,2030-01-01,-3",
    "Kent,+5,2030-01-01,<5",
    "Kent,7,2030-01-01,99999999999",
    '"Kent,\nEast",7,2030-01-01,1',
    "Kent,7",
    "Béla,,2030-01-01,",
]


def in_blocks(source, size=2_000):
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(blocks, "BLOCK_BYTES", size)
        patch.setattr(compact, "LARGE_ROWS", 100)
        patch.setattr(frames, "_ROWS_AT_ONCE", 500)
        return open_table(source)


def assert_same(table, whole):
    assert table.frame.cast(pl.String).equals(whole.frame.cast(pl.String))
    np.testing.assert_array_equal(table.lines, whole.lines)
    for column in table.frame.columns:
        assert table.text(column).equals(whole.text(column))
        np.testing.assert_equal(distinct(table.frame[column]), distinct(whole.frame[column].cast(pl.String)))
    np.testing.assert_equal(tuple(read_numbers(table, ["cases"])), tuple(read_numbers(whole, ["cases"])))


@given(
    st.lists(st.tuples(st.integers(0, len(ROWS)), st.sampled_from(ODD_ROWS)), max_size=4),
    st.sampled_from(["\n", "\r\n"]),
    st.sampled_from(["utf-8", "utf-8-sig", "cp1252", "utf-16"]),
    st.sampled_from([bytes, gzip.compress]),
)
def test_blocks_give_the_same_table(tmp_path_factory, oddities, line_end, encoding, pack):
    rows = list(ROWS)
    for place, row in oddities:
        rows.insert(place, row)
    path = tmp_path_factory.getbasetemp() / "large"
    path.write_bytes(pack(line_end.join(["A title", "area,code,date,cases", *rows]).encode(encoding)))
    assert_same(in_blocks(path), open_table(path))


def test_a_large_table_takes_at_most_four_bytes_a_cell(write):
    table = in_blocks(write("\n".join(["area,code,date,cases", *ROWS])))
    assert [cells.to_physical().dtype for cells in table.frame.drop("date")] == [pl.UInt16, pl.Int32, pl.Int32]


def test_a_column_keeps_more_texts_than_two_bytes_can_number(write):
    rows = [f"a{row // 3},1,2020-01-01,1" for row in range(210_000)]
    path = write("\n".join(["area,code,date,cases", *rows]))
    assert_same(in_blocks(path, 200_000), in_blocks(path, 10**9))


@given(st.lists(st.tuples(st.integers(0, 5), st.integers(0, 3), st.booleans()), min_size=1, max_size=40))
def test_work_in_pieces_equals_that_on_the_whole(rows):
    numbers, order, kept = map(np.array, zip(*rows, strict=True))
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(long_arrays, "PIECE", 7)
        np.testing.assert_equal(long_arrays.tally(numbers, 0, 5), np.bincount(numbers, minlength=6))
        np.testing.assert_equal(long_arrays.looked_up(np.arange(6) * 3, numbers), numbers * 3)
        np.testing.assert_equal(long_arrays.unique(numbers), np.unique(numbers))
        lines = long_arrays.Numbering(2, len(rows))
        np.testing.assert_equal(lines[1::2], np.asarray(lines)[1::2])
        np.testing.assert_equal(long_arrays.selected(lines, kept), np.flatnonzero(kept) + 2)
        np.testing.assert_equal(long_arrays.selected(order.copy(), kept, in_place=True), order[kept])
        some = numbers[: len(rows) // 3] * 6 % len(rows)
        assert long_arrays.gathered(pl.Series(order), some).to_list() == order[some].tolist()
        earliest = _earliest_rows(numbers, order)
    for number in set(numbers):
        assert earliest[number] == min(np.flatnonzero(numbers == number), key=order.__getitem__)


def test_texts_that_repeat_only_after_the_first_block_become_categories(write, monkeypatch):
    path = write("\n".join(["area,code,date,cases", *(f"a{row % 200},1,2020-01-01,1" for row in range(2_000))]))
    monkeypatch.setattr(compact, "_SECOND_LOOK", 1_000)
    found = in_blocks(path)
    assert isinstance(found.frame["area"].dtype, pl.Categorical)
    assert_same(found, open_table(path))


def read_in_pieces(path, **options):
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(blocks, "BLOCK_BYTES", 1_500)
        for module in (long_arrays, raw_tables, entries, absences):
            patch.setattr(module, "PIECE", 50)
        patch.setattr(changes, "_PIECE", 50)
        patch.setattr(populations, "_RECORDS_AT_ONCE", 100)
        return upswing.read(path, **options)


@pytest.mark.parametrize("as_of", [None, "2020-01-20"])
@pytest.mark.parametrize("order", [["state", "area"], ["date"], ["new_cases"]])
@pytest.mark.parametrize("releases", [1, 3])
def test_a_panel_is_the_same_when_read_in_pieces(tmp_path, releases, order, as_of):
    random = np.random.default_rng(0)
    rows = [
        {
            "area": area,
            "state": parent,
            "date": dt.date(2020, 1, 1) + dt.timedelta(day),
            "as_of": dt.date(2020, 1, 1) + dt.timedelta(day + release),
            "new_cases": "<5" if random.random() < 0.02 else str(random.integers(2) + day % 9 + release),
            "new_deaths": None if random.random() < 0.1 else int(random.integers(3)),
            "population": None if area == "Unknown" else 1_000 * len(area) + day // 12,
        }
        for parent in ("North", "South")
        for area in ("Alder", "Birchwood", "Elm", "Unknown")
        for day in range(30)
        for release in range(releases)
    ]
    frame = pl.DataFrame(rows, infer_schema_length=None).sort(order, maintain_order=True)
    frame.drop(["as_of"] * (releases == 1)).write_csv(path := tmp_path / "counts.csv")
    found, whole = read_in_pieces(path, as_of=as_of), upswing.read(path, as_of=as_of)
    assert len(found.areas) == 8
    assert found.areas.equals(whole.areas)
    assert found.populations.equals(whole.populations)
    assert found.notes == whole.notes
    np.testing.assert_equal((found.cases, found.deaths, found.marks), (whole.cases, whole.deaths, whole.marks))
    if releases > 1:
        np.testing.assert_equal(vars(found.versions), vars(whole.versions))


def test_a_large_table_with_months_across_may_have_marks_in_them(write):
    rows = [f"Area {area},{year},3,{'<5' if area % 9 else 7},4" for area in range(60) for year in (2020, 2021)]
    path = write("\n".join(["area,year,January,February,March", *rows]))
    np.testing.assert_equal(read_in_pieces(path, counts="new").cases, upswing.read(path, counts="new").cases)


def test_reading_leaves_a_frame_as_it_was(write):
    frame = pl.read_csv(write("\n".join(["area,code,date,cases", *ROWS]))).sort("area")
    before = frame.clone()
    assert read_in_pieces(frame, as_of="2020-06-01").last_date == dt.date(2020, 6, 1)
    assert frame.equals(before)


def test_line_numbers_end_where_an_array_would():
    lines = long_arrays.Numbering(2, 3)
    assert (list(lines), lines[-1]) == ([2, 3, 4], 4)
    with pytest.raises(IndexError):
        lines[np.array([0, 3])]


def test_a_large_parquet_file_gives_the_same_table(write, tmp_path):
    frame = pl.read_csv(write("\n".join(["area,code,date,cases", *ROWS])), try_parse_dates=True)
    row = pl.int_range(pl.len())
    frame.with_columns(
        month=pl.col("date").dt.month_start().shift(),
        empty=pl.lit(None, pl.String),
        nothing=None,
        late_gap=pl.when(row != 1_100).then(row / 8),
        large=pl.when(row > 3).then(row**4),
        small=(row % 5).cast(pl.UInt8),
        even=row % 2 == 0,
        kind=pl.col("area").cast(pl.Categorical),
        time=pl.col("date").cast(pl.Datetime),
        nested=pl.concat_list("code"),
    ).write_parquet(tmp_path / "large")
    table = in_blocks(tmp_path / "large")
    assert isinstance(table.frame["month"].dtype, pl.Categorical)
    assert_same(table, open_table(tmp_path / "large"))


def test_a_fault_in_a_late_block_has_its_own_line(write):
    with pytest.raises(upswing.UpswingError, match="line 1202: it has 5 cells"):
        in_blocks(write("\n".join(["area,code,date,cases", *ROWS, "Kent,1,2030-01-01,1,234"])))


def test_a_large_file_that_is_cut_short_is_refused(write):
    with pytest.raises(upswing.UpswingError, match="cut short"):
        in_blocks(write(gzip.compress("\n".join(["area,code,date,cases", *ROWS]).encode())[:-20]))
