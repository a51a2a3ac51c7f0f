"""Which area a row is about."""

import gzip

import polars as pl
import pytest

import upswing
from helpers import long_table
from upswing.geography import us
from upswing.geography.boundaries import us_map
from upswing.geography.neighbours import find_neighbours


def areas_of(write, header, *rows):
    lines = [f"{header},date,cases", *(f"{own},2021-01-04,1" for own in rows)]
    return upswing.read(write("\n".join(lines)), counts="new").areas


def test_fips_codes_become_five_digits_and_bring_their_geography(write):
    areas = areas_of(write, "fips", "1001.0", "6037", "08077")
    assert areas.select("area", "name", "parent").rows() == [
        ("01001", "Autauga", "AL"),
        ("06037", "Los Angeles", "CA"),
        ("08077", "Mesa", "CO"),
    ]
    assert areas["population"][1] == 10_039_107


@pytest.mark.parametrize("header", ["area,name", "area,note"])
def test_another_countrys_codes_are_left_alone(write, header):
    areas = areas_of(
        write,
        header,
        "01001,Flensburg",
        "01002,Kiel",
        "01003,Lübeck",
        "01004,Neumünster",
        "01051,Dithmarschen",
        "5111,Düsseldorf",
    )
    assert areas["area"].to_list() == ["01001", "01002", "01003", "01004", "01051", "5111"]
    assert areas["place"].is_null().all()


def test_cities_without_fips_get_stable_codes_and_new_york_its_boroughs(write):
    areas = areas_of(
        write,
        "county,state,fips",
        "New York City,New York,",
        "Kansas City,Missouri,",
        "Joplin,Missouri,",
        "Nassau,New York,36059",
    )
    assert areas["area"].to_list() == ["29997", "29998", "36059", "36998"]
    assert areas["population"][3] == 8_336_817
    assert len(us_map(areas).areas["36998"]) >= 5
    assert 3 in find_neighbours(areas).others


def test_unassigned_cases_and_totals_are_no_places(write):
    rows = [
        "Unknown,Ohio,",
        "Out of AL,Alabama,80001",
        ",Grand Princess,99999",
        "Michigan Department of Corrections,Michigan,",
        "Mesa,Colorado,8077",
    ]
    assert areas_of(write, "county,state,fips", *rows).filter(kind="place")["area"].to_list() == ["08077"]
    parts = {"A": [50, 70, 20, 90], "B": [30, 10, 80, 40], "C": [60, 20, 30, 10]}
    panel = upswing.read(long_table(**parts, Land=[140, 100, 130, 140]))
    assert panel.areas["kind"].to_list() == ["place"] * 3 + ["total"]


def test_a_code_that_the_map_lacks_is_kept_and_named(write):
    panel = upswing.read(write("fips,date,cases\n09200,2021-01-04,1\n09001,2021-01-04,1\n"), counts="new")
    assert panel.areas["parent"].to_list() == ["CT", "CT"]
    assert upswing.check(panel).table.filter(finding="unmatched code")["area"].to_list() == ["09200"]


def test_counties_are_found_by_name_and_namesakes_are_kept_apart(write):
    by_name = areas_of(write, "county,state", "Baltimore County,MD", "Baltimore City,Maryland", "Doña Ana,NM")
    assert by_name["area"].to_list() == ["24005", "24510", "35013"]
    assert areas_of(write, "district,region", "Centre,North", "Centre,South")["area"].to_list() == [
        "Centre, North",
        "Centre, South",
    ]


def test_areas_with_coordinates_get_their_nearest_as_neighbours():
    table = long_table(**{f"A{number}": [1] for number in range(9)}).with_columns(lat=45.0, lon=pl.int_range(9) + 5.0)
    start, others = find_neighbours(upswing.read(table, counts="new").areas)
    assert others[start[0] : start[1]].tolist() == [1, 2, 3, 4, 5]


def test_neighbours_agree_with_the_census_bureaus_list(data):
    listed, county = set(), None
    for line in (
        gzip.decompress((data / "reference/county-adjacency.txt.gz").read_bytes()).decode("latin-1").splitlines()
    ):
        cells = line.split("\t")
        county = cells[1] or county
        listed.add((county, cells[3]))
    derived = {(place.code, other) for place in us.counties() for other in place.neighbours}
    assert len(derived & listed) / len(derived) > 0.99
    # The Bureau also lists counties that meet at a point or across water.
    assert len(derived & listed) / sum(one != other for one, other in listed) > 0.93


def test_a_code_in_full_width_digits_is_the_same_area(write):
    rows = ["10003,2024-01-01", "\uff11\uff10\uff10\uff10\uff13,2024-01-01", "10001,2024-01-02"]
    panel = upswing.read(write("\n".join(["area,date", *rows])), line_list=True)
    assert dict(zip(panel.areas["area"], panel.cases[:, -1], strict=True)) == {"10001": 1, "10003": 2}
