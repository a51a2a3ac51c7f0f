"""Which area each entry of a table is: its stable code, its kind, and what the built-in geography knows of it."""

import re
from collections import defaultdict
from typing import Any

import polars as pl

from upswing.data.panel import AREA_SCHEMA, PLACE, TOTAL, UNASSIGNED
from upswing.geography import us
from upswing.reading.vocabulary import FIPS, is_total, is_unassigned
from upswing.support.text import fold

Entry = dict[str, Any]
_MOST_STATE_CODES = 500
_ENOUGH_CODES = 5
_ABOVE_STATES = re.compile(r"us|usa|unitedstates|national|(hhs|region|hhsregion)\d\d?")


def _share(passing: list[bool]) -> float:
    return sum(passing) / len(passing) if passing else 0.0


def _agrees(place: us.Place | None, entry: Entry) -> bool:
    if place is None or (entry["parent"] and us.find_state(entry["parent"]) != us.states()[place.state]):
        return False
    return not entry["name"] or fold(entry["name"])[:4] == fold(place.name)[:4]


def _named_county(entry: Entry) -> us.Place | None:
    """By `Mesa` with the parent Colorado, or by `Mesa County, CO`."""
    name, parent = entry["name"] or entry["area"] or "", entry["parent"]
    if not parent and "," in name:
        name, parent = name.rsplit(",", 1)
    state = us.find_state(parent)
    return us.find_named(name, state.state) if state else None


def _scheme(entries: list[Entry], column: str) -> str | None:
    """`counties` or `states` if the areas are those of the US. Other countries' codes look alike, so it takes proof."""
    real = [entry for entry in entries if not is_unassigned(entry["name"] or entry["area"])]
    real = [entry for entry in real if not _ABOVE_STATES.fullmatch(fold(entry["area"] or ""))]
    may_be_states = len({entry["area"] for entry in real}) <= _MOST_STATE_CODES
    states = may_be_states and _share([_agrees(us.find_state(own["area"]), own | {"parent": None}) for own in real])
    if fold(column) in FIPS[:4]:
        return "states" if states >= 0.9 else "counties"
    coded = [(entry, digits) for entry in real if (digits := us.fips_digits(entry["area"]))]
    named = any(entry["name"] for entry in real)
    described = named or any(entry["parent"] for entry in real)
    counties = _share([_agrees(us.places().get(digits), entry) for entry, digits in coded])
    if counties >= (0.7 if described else 0.9) and (described or len(coded) >= _ENOUGH_CODES):
        return "counties"
    if not coded and _share([_named_county(entry) is not None for entry in real]) >= 0.7:
        return "counties"
    # Bare numbers from 1 to 56 could be anything, but for the full set of states with its gaps.
    if states >= 0.95 and (named or len(real) >= (45 if coded else _ENOUGH_CODES)):
        return "states"
    return None


def _with_place(entry: Entry, place: us.Place) -> Entry:
    located = {"latitude": place.latitude, "longitude": place.longitude}
    if place.code in us.ADDED_PLACES and entry["latitude"] is not None:
        located = {}  # The file's own stay, like its name: backtest folders of 1.0.0 are known by them.
    return entry | located | {"place": place.code, "population": entry["population"] or place.population}


def _us_county(entry: Entry) -> Entry:
    digits, state = us.fips_digits(entry["area"]), us.find_state(entry["parent"])
    name = entry["name"] or (None if digits else entry["area"])
    if not state and name and "," in name and (state := us.find_state(name.rsplit(",", 1)[1])):
        name = name.rsplit(",", 1)[0]
    place = us.places().get(digits or "")
    if digits and digits < "01000":
        # No county has such a code. JHU gives one to each territory; others put it on some part of a state.
        whole = state and digits[3:] == state.code and (not name or us.find_state(name) == state)
        place, digits = (state, digits) if whole else (None, None)
    if not digits and not is_unassigned(name):
        place = _named_county(entry) or (None if name else state)
    if place:
        code = place.code if len(place.code) > 2 else digits or place.code.zfill(5)
        return _with_place(entry, place) | {
            "area": code,
            "name": name if name and place.code in us.ADDED_PLACES else place.name,
            "parent": place.state,
            "by_name": not digits,
        }
    name, coded = name or entry["parent"] or digits or "Unknown", bool(digits)
    elsewhere = digits is not None and (digits >= "80000" or digits[2:] in ("888", "999"))
    if digits and not state:
        state = us.find_state(digits[3:] if digits >= "80000" else digits[:2])
    if not digits and state and re.match("unknown|unassigned|statewideunallocated", fold(name)):
        digits = f"900{state.code}"  # JHU's code for a state's unassigned cases
    slug = re.sub(r"\W+", "-", name.lower()).strip("-")
    return entry | {
        "area": digits or (f"{state.state}-{slug}" if state else slug or "unknown"),
        "name": name,
        "parent": state.state if state else None,
        "kind": UNASSIGNED if elsewhere or is_unassigned(name) else PLACE,
        "by_name": not coded,
    }


def _us_state(entry: Entry) -> Entry:
    if _ABOVE_STATES.fullmatch(fold(entry["area"] or "")):
        return entry | {"kind": TOTAL, "name": entry["name"] or entry["area"]}
    state = us.find_state(entry["area"])
    if not state:
        return _as_given(entry)
    code = state.code if us.fips_digits(entry["area"]) else entry["area"]
    return _with_place(entry, state) | {"area": code, "name": entry["name"] or state.name}


def _as_given(entry: Entry) -> Entry:
    code = entry["area"] or entry["name"] or "Unknown"
    name = entry["name"] or code
    at_sea = not (entry["latitude"] or entry["longitude"])  # (0, 0) stands for "no place" in many files.
    located = {"latitude": None, "longitude": None} if at_sea else {}
    return entry | located | {"area": code, "name": name, "kind": UNASSIGNED if is_unassigned(name) else PLACE}


def _tell_namesakes_apart(areas: list[Entry]) -> None:
    """The same name under two parents is two areas."""
    parents = defaultdict(set)
    for area in areas:
        parents[area["area"]].add(area["parent"])
    for area in areas:
        if area["parent"] and len(parents[area["area"]] - {None}) > 1:
            area["area"] = f"{area['area']}, {area['parent']}"


def _mark_not_available(areas: list[Entry]) -> None:
    """`NA` is no place, except among two-letter codes, where it is Napoli or Namibia."""
    if _share([len(area["area"]) == 2 for area in areas]) < 0.8:
        for area in areas:
            if fold(area["name"]) == "na" and area["name"] != "Na":
                area["kind"] = UNASSIGNED


def identify(entries: pl.DataFrame, column: str, us_states: bool = False) -> tuple[pl.DataFrame, str | None]:
    """A row of AREA_SCHEMA for each entry, and the US scheme if any. `area` is null for a row of totals.

    The further column `by_name` marks an entry that lacked a code, and gives way to one that has it.
    """
    rows: list[Entry] = [entry | {"kind": PLACE, "place": None, "by_name": False} for entry in entries.to_dicts()]
    totals = [is_total(entry["area"] or entry["name"] or entry["parent"]) for entry in rows]
    if all(totals):
        totals = [False] * len(rows)
    rows_of_areas = [entry for entry, total in zip(rows, totals, strict=True) if not total]
    stated = us_states and any(us.find_state(entry["area"]) for entry in rows_of_areas)
    scheme = "states" if stated else _scheme(rows_of_areas, column)
    areas = list(map({"counties": _us_county, "states": _us_state, None: _as_given}[scheme], rows_of_areas))
    if not scheme:
        _mark_not_available(areas)
        _tell_namesakes_apart(areas)
    identified = iter(areas)
    rows = [entry | {"area": None} if total else next(identified) for entry, total in zip(rows, totals, strict=True)]
    frame = pl.DataFrame(rows, schema=AREA_SCHEMA | {"by_name": pl.Boolean})
    return frame.with_columns(population=pl.when(pl.col("population") > 0).then("population")), scheme
