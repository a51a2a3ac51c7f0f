import polars as pl
import pytest

import upswing
from upswing.geography import us
from upswing.geography.neighbours import find_neighbours
from upswing.reading.matching import Matcher


@pytest.mark.parametrize(
    ("name", "state", "code"),
    [
        ("Alexandria City", "VA", "51510"),
        ("City of Norfolk", "VA", "51710"),
        ("Richmond city", "VA", "51760"),
        ("Richmond", "VA", "51159"),
        ("James City", "VA", "51095"),
        ("Carson City", "NV", "32510"),
        ("Capitol Planning Region", "CT", "09110"),
        ("Copper River Census Area", "AK", "02066"),
        ("Shannon County", "SD", "46113"),
    ],
)
def test_places_are_found_by_name(name, state, code):
    assert us.find_named(name, state).code == code


def test_an_old_code_has_the_facts_of_the_present_county():
    old, new = us.places()["02270"], us.places()[us.present_code("02270")]
    assert (new.name, old.population, old.covers) == ("Kusilvak", new.population, new.covers)


def test_the_simulators_counties_cover_the_country_once():
    assert not us.ADDED_PLACES & {county.code for county in us.counties()}


def test_an_old_code_is_placed_has_neighbours_and_is_found_by_the_new_one():
    areas = upswing.read(
        pl.DataFrame({"fips": ["46113", "46007"], "date": "2021-01-04", "cases": 1}), counts="new"
    ).areas
    assert areas.row(1)[:4] == ("46113", "Shannon", "SD", 14_177)
    assert find_neighbours(areas).others.tolist() == [1, 0]
    assert Matcher(areas).area("46102") == 1
