"""Numbers beside the counts are read as their writer meant them, or else the doubt is told."""

import warnings

import numpy as np
import polars as pl
import pytest
from hypothesis import given
from hypothesis import strategies as st

import upswing
from helpers import day
from upswing.reading.reading import area_attributes
from upswing.reading.tables.side_numbers import SideNumbers
from upswing.reading.tables.table import RawTable

COUNTS = pl.DataFrame({"area": list("ABC"), "date": day(0), "new_cases": [4, 5, 6]})


def read(features, counts=COUNTS, **options):
    """The panel, and all that a command would say of it."""
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        panel = upswing.read(counts, features, counts="new", **options)
    return panel, " ".join(str(own.message) for own in caught)


def feature(panel, label="beds"):
    table = panel.features[0]
    return [None if np.isnan(value) else value for value in table.values[:, table.labels.index(label)]]


def column(*cells, header="beds"):
    return pl.DataFrame({"area": list("ABC"), header: cells})


@pytest.mark.parametrize(
    "text",
    [
        "area;beds;poverty\nA;1.250;12,5\nB;2.417;10\nC;310;9,75\n",
        'area,beds,poverty\nA,1.250,"12,5"\nB,2.417,10\nC,310,"9,75"\n',
        'area,beds,poverty\nA,"1,250",12.5\nB,"2,417",10\nC,310,9.75\n',
    ],
)
def test_the_other_columns_show_the_decimal_mark(write, text):
    panel, said = read(write(text))
    assert (feature(panel), feature(panel, "poverty"), said) == ([1250, 2417, 310], [12.5, 10, 9.75], "")


@given(
    st.lists(st.integers(0, 10**7), min_size=1, max_size=6),
    st.sampled_from([0, 1, 2, 3]),
    st.booleans(),
    st.booleans(),
    st.sampled_from(",;\t"),
)
def test_numbers_in_either_convention_are_right_beside_a_column_that_shows_it(
    wholes, places, commas, grouped, separator
):
    numbers = [whole / 10**places for whole in wholes]
    cells = {"x": [f"{own:{',' if grouped else ''}.{places}f}" for own in numbers], "y": ["0.5"] * len(numbers)}
    if commas:
        cells = {name: [text.translate(str.maketrans(".,", ",.")) for text in own] for name, own in cells.items()}
    table = RawTable("f.csv", pl.DataFrame(cells), np.arange(len(numbers)), separator)
    assert SideNumbers(table).read("x").values.tolist() == numbers


def test_a_doubt_names_its_column_and_an_option_that_turns_it(write):
    path = write("area\tbeds\nA\t1.250\nB\t2.400\nC\t310\n", "own.tsv")
    panel, said = read(path)
    assert feature(panel) == [1250, 2400, 310]
    assert "In 'beds' of own.tsv, took the point in 1.250 to mark thousands; --decimal point overrides this." in said
    assert feature(read(path, decimal="point")[0]) == [1.25, 2.4, 310]
    again, said = read(path, config=panel.plan)
    assert (feature(again), said) == (feature(panel), "")


def test_semicolons_speak_for_a_point_between_thousands(write):
    panel, said = read(write("area;beds\nA;1.253\nB;2.417\nC;310\n"))
    assert (feature(panel), "to mark thousands" in said) == ([1253, 2417, 310], True)


def test_a_table_whose_features_are_all_empty_is_told(write):
    assert "own.csv has no value for any of these areas" in read(write("area,beds\nA,\nB,\nC,\n", "own.csv"))[1]


def test_the_counts_decimal_mark_is_neither_forced_on_the_features_nor_offered_for_them():
    counts = COUNTS.with_columns(new_cases=pl.Series(["4,0", "5,0", "6,0"]))
    assert feature(read(column("1.5", "2.25", "3"), counts, decimal="comma")[0]) == [1.5, 2.25, 3]
    panel, said = read(column("1,250", "2,400", "310"), counts)
    assert "if it marks decimals, write 1,2500" in said
    assert feature(panel) == feature(read(column("1,250", "2,400", "310"), counts, config=panel.plan)[0])
    assert feature(read(column("1,2500", "2,400", "310"), counts)[0]) == [1.25, 2.4, 310]
    assert "--decimal comma says so" in read(column("1,250", "2,400", "310"), counts, decimal="comma")[1]


@pytest.mark.parametrize(
    ("cells", "expected", "told"),
    [
        (
            ("inf", "10.25", "9.75"),
            [None, 10.25, 9.75],
            "line 1: 'inf' in 'beds' is no number, so such cells are missing",
        ),
        ((np.inf, 10.25, 9.75), [None, 10.25, 9.75], "'inf' in 'beds' is no number"),
        (("12", "about 7", "many"), [12, None, None], "'about 7' in 'beds' is no number (one of 2 cells)"),
        (("1", "1", "2+"), [1, 1, 2], "taken as categories, numbered from 1: 1, 2+"),
        (("12", "<5", "30"), [12, 2.5, 30], "'<5' is taken as 2.5"),
        ((12, -999, 30), [12, None, 30], "took -999 to mark no value; --missing none keeps it"),
        ((12, -99, 30), [12, -99, 30], "-99 is taken as a number"),
        ((44200, 0, 44230), [44200, 0, 44230], "could be a spreadsheet's dates"),
    ],
)
def test_a_cell_that_is_no_plain_number_is_told(cells, expected, told):
    panel, said = read(column(*cells))
    assert feature(panel) == expected
    assert told in said


def test_minus_999_can_be_kept_as_a_number():
    assert feature(read(column(12, -999, 30), missing="none")[0]) == [12, -999, 30]


def test_the_notes_account_for_every_row_and_column(write):
    rows = "".join(f"{area},{day(number)},4,rural,remark {number},\n" for area in "ABCZ" for number in range(13))
    panel, said = read(write(f"area,date,beds,kind,remark,\n{rows}", "own.csv"))
    notes = " ".join(panel.notes)
    assert "has 13 rows of no known area: Z." in notes
    assert "'kind' of own.csv is taken as categories, numbered from 1: rural." in notes
    assert "'remark' of own.csv is text with over 12 values, and is not used." in notes
    assert ("with 2 features" in notes, said) == (True, "")


def test_row_numbers_without_a_header_are_told(write):
    assert "'column 1' of own.csv has no header" in read(write(",area,beds\n0,A,4\n1,B,5\n2,C,6\n", "own.csv"))[1]


@pytest.mark.parametrize("in_counts", [True, False])
def test_populations_are_whole_and_coordinates_are_small(in_counts):
    facts = pl.DataFrame(
        {"area": list("ABC"), "population": ["1.253", "500.000", "2.417"], "lat": ["48,137", "47,500", "49,010"]}
    ).with_columns(lon=pl.lit("11.500"))
    panel, said = read(None, COUNTS.join(facts, on="area")) if in_counts else read(facts)
    assert panel.areas["population"].to_list() == [1253, 500_000, 2417]
    assert panel.areas.select("latitude", "longitude").row(0) == (48.137, 11.5)
    assert said.count("took the point in 1.253 to mark thousands") == 1


def test_a_population_or_a_coordinate_that_cannot_be_one_is_told():
    counts = COUNTS.with_columns(population=pl.Series(["900", "c. 5000", "70"]), lat=pl.Series([48, 47, 5_334_000]))
    panel, said = read(None, counts.with_columns(lon=11))
    assert panel.areas.select("population", "latitude").rows() == [(900, 48), (None, 47), (70, None)]
    assert "line 2: 'c. 5000' in 'population' is no number" in said
    assert "line 3: '5334000' in 'lat' is no latitude in degrees" in said


def test_tables_that_have_no_options_are_told_how_to_be_written():
    with pytest.warns(upswing.UpswingWarning, match=r"if it marks decimals, write 1\.2500"):
        assert area_attributes(read(None)[0], column("1.250", "2.400", "310"))["beds"].to_list() == [1250, 2400, 310]
    doses = pl.DataFrame({"village": "A", "dose": range(4), "ill": ["few", "4", "8", "16"]})
    with pytest.warns(upswing.UpswingWarning, match="'few' in 'ill' is no number"):
        upswing.dose_response(doses, group="village", dose="dose", response="ill", trees=4)
