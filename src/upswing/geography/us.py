"""US states, counties, and the reporting units that are neither."""

import gzip
import json
import re
from dataclasses import dataclass, replace
from functools import cache
from importlib.resources import files
from typing import Any

from upswing.support.text import fold


@dataclass(frozen=True)
class Place:
    code: str
    name: str
    state: str  # postal code
    population: int | None
    latitude: float
    longitude: float
    neighbours: tuple[str, ...]
    covers: tuple[str, ...]  # the counties, or the state, whose shapes it takes


# Units that publishers report in place of their counties. The numeric codes are The New York Times's, and the
# members of Utah's health districts are as JHU CSSE lists them.
_COMBINED = {
    "36998": ("New York City", "36005 36047 36061 36081 36085"),
    "MA-dukes-and-nantucket": ("Dukes and Nantucket", "25007 25019"),
    "UT-bear-river": ("Bear River", "49003 49005 49033"),
    "UT-central-utah": ("Central Utah", "49023 49027 49031 49039 49041 49055"),
    "UT-southeast-utah": ("Southeast Utah", "49007 49015 49019"),
    "UT-southwest-utah": ("Southwest Utah", "49001 49017 49021 49025 49053"),
    "UT-tricounty": ("TriCounty", "49009 49013 49047"),
    "UT-weber-morgan": ("Weber-Morgan", "49029 49057"),
    "02997": ("Bristol Bay plus Lake and Peninsula", "02060 02164"),
    "02998": ("Yakutat plus Hoonah-Angoon", "02105 02282"),
}
# Cities that are reported apart from the counties that they overlap. Kansas City's population is JHU CSSE's.
_CITIES = (
    Place("29998", "Kansas City", "MO", 488_943, 39.10, -94.58, ("29037", "29047", "29095", "29165"), ()),
    Place("29997", "Joplin", "MO", None, 37.08, -94.51, ("29097", "29145"), ()),
)
# Counties that were drawn anew, as (former, present): Connecticut's became planning regions in 2022, and Alaska's
# Valdez-Cordova was split in 2019. Either set covers the same ground, so a map shows only one.
REDRAWN = (
    (tuple(f"09{number:03}" for number in range(1, 16, 2)), tuple(f"09{number}" for number in range(110, 200, 10))),
    (("02261",), ("02063", "02066")),
)
# Codes that were given up in 2015, when the county changed its name: (former name, present code).
_RENAMED = {"46113": ("Shannon", "46102"), "02270": ("Wade Hampton", "02158")}
ADDED_PLACES = frozenset([*_RENAMED, *(code for _, present in REDRAWN for code in present)])  # unknown to 1.0.0
_FIRST_CITY = "510"  # In Virginia, Maryland, Missouri and Nevada, the codes from here on are independent cities.
_STATE_ALIASES = {"washingtondc": "DC", "virginislands": "VI", "usvirginislands": "VI", "northernmarianaislands": "MP"}
_COUNTY_SUFFIX = re.compile(
    r"\s+(county|parish|city and borough|borough|census area|municipality|municipio|planning region)$", re.I
)


def data_line(number: int) -> dict[str, Any]:
    """Line 0 of the data file has the places, and line 1 their shapes."""
    with files(__package__).joinpath("us_counties.json.gz").open("rb") as packed, gzip.open(packed) as lines:
        return json.loads([lines.readline() for _ in range(number + 1)][number])


@cache
def _data() -> dict[str, Any]:
    return data_line(0)


def _combined(code: str, name: str, members: list[Place]) -> Place:
    covers = tuple(member.code for member in members)
    return Place(
        code,
        name,
        members[0].state,
        sum(member.population or 0 for member in members),
        sum(member.latitude for member in members) / len(members),
        sum(member.longitude for member in members) / len(members),
        tuple(sorted({other for member in members for other in member.neighbours} - set(covers))),
        covers,
    )


@cache
def places() -> dict[str, Place]:
    """States by their two digits, counties by their five, and the other units by their own codes."""
    states = _data()["states"]
    known = {
        code: Place(
            code,
            entry["name"],
            states[code[:2]]["postal"],
            entry["population"],
            entry["latitude"],
            entry["longitude"],
            tuple(entry["neighbours"]),
            (code,),
        )
        for code, entry in (states | _data()["counties"] | _data()["newer_counties"]).items()
    }
    for code in _data()["newer_counties"]:  # Their neighbours were described before they existed.
        for other in known[code].neighbours:
            known[other] = replace(known[other], neighbours=tuple(sorted({*known[other].neighbours, code})))
    for code, (name, present) in _RENAMED.items():
        known[code] = replace(known[present], code=code, name=name)
    for code, (name, members) in _COMBINED.items():
        known[code] = _combined(code, name, [known[member] for member in members.split()])
    return known | {city.code: city for city in _CITIES}


def present_code(code: str) -> str:
    """`46113` as `46102`. Any other code stays."""
    return _RENAMED[code][1] if code in _RENAMED else code


def counties() -> list[Place]:
    """Those of 2019, which cover the country once."""
    return [places()[code] for code in _data()["counties"]]


@cache
def states() -> dict[str, Place]:
    """By postal code."""
    return {entry["postal"]: places()[code] for code, entry in _data()["states"].items()}


def hhs_region(postal: str | None) -> int | None:
    return _data()["states"][states()[postal].code]["region"] if postal in states() else None


@cache
def _state_spellings() -> dict[str, Place]:
    spellings = {alias: states()[postal] for alias, postal in _STATE_ALIASES.items()}
    for state in states().values():
        spellings |= dict.fromkeys((fold(state.name), fold(state.state), state.code, state.code.lstrip("0")), state)
    return spellings


@cache
def find_state(text: str | None) -> Place | None:
    """By name, postal code or FIPS code."""
    return _state_spellings().get(fold((text or "").removesuffix(".0")))


def bare_name(name: str) -> str:
    """`Mesa County` as `mesa`."""
    return fold(_COUNTY_SUFFIX.sub("", name.strip()))


def is_independent_city(place: Place) -> bool:
    return place.state in ("VA", "MD", "MO", "NV") and place.code[2:] >= _FIRST_CITY and bool(place.covers)


@cache
def _names_by_state() -> dict[tuple[str, str], Place]:
    named: dict[tuple[str, str], Place] = {}
    for place in places().values():
        if len(place.code) > 2:
            # Where a county and an independent city share a name, the county has the lower code and comes first.
            named.setdefault((place.state, fold(place.name)), place)
            if is_independent_city(place):
                named |= {(place.state, fold(name)): place for name in (f"{place.name} city", f"city of {place.name}")}
    return named


def find_named(name: str, postal: str) -> Place | None:
    """A county or reporting unit by its name within a state."""
    named = _names_by_state()
    return named.get((postal, fold(name))) or named.get((postal, bare_name(name)))


def fips_digits(text: str | None) -> str | None:
    """`1001.0`, `1001`, `USA-01001` or `0500000US01001` as `01001`; None for anything but a number."""
    match = re.fullmatch(r"(?:USA-|0500000US)?([0-9]{1,5})(?:[.,]0+)?", text or "")
    return match[1].zfill(5) if match else None
