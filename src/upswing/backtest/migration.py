"""Knows the data of an earlier release's folder again, although the areas are now described better.

Only a hash was stored. So the areas are described in each way that the release could have had them, until one fits.
"""

import re
from collections.abc import Iterator
from dataclasses import replace
from itertools import product
from typing import Any

import numpy as np
import polars as pl

from upswing.backtest.fingerprint import input_hash
from upswing.data import populations
from upswing.data.panel import AREA_SCHEMA, PLACE, TOTAL, UNASSIGNED, Panel
from upswing.geography import us
from upswing.reading.panels.areas.parents import WHOLE
from upswing.support.text import fold

Area = dict[str, Any]
# The name that an unmatched area had: its own, or else that of its parent, or else its code.
_NAMES = ("{name}", "{code}", "{state}", "{postal}")
# The spellings by which an independent city was not found.
_CITY_NAMES = (None, "{name} City", "{name} city", "{name} CITY", "City of {name}")
_SIDE_FACTS = (("name",), ("parent",), ("population",), ("latitude", "longitude"))


def _unmatched(area: Area, name: str, by_name: bool) -> Area:
    """Without what the built-in geography gave it."""
    place = us.places()[area["place"]]
    name = name.format(name=area["name"], code=place.code, state=us.states()[place.state].name, postal=place.state)
    facts = {fact: None for fact in ("population", "latitude", "longitude") if area[fact] == getattr(place, fact)}
    slug = re.sub(r"\W+", "-", name.lower()).strip("-")
    return area | facts | {"area": f"{place.state}-{slug}" if by_name else area["area"], "name": name, "place": None}


def _has_no_namesake(city: us.Place) -> bool:
    """A city that shares its name with a county was always found."""
    return us.is_independent_city(city) and us.find_named(city.name, city.state) == city


def _before_places_were_added(areas: list[Area]) -> Iterator[list[Area]]:
    added = [row for row, area in enumerate(areas) if area["place"] in us.ADDED_PLACES]
    cities = [row for row, area in enumerate(areas) if area["place"] and _has_no_namesake(us.places()[area["place"]])]
    cities = [row for row in cities if areas[row]["parent"] == "VA"]
    for name in _NAMES if added else ():
        yield [_unmatched(area, name, False) if row in added else area for row, area in enumerate(areas)]
    for city_name in _CITY_NAMES if cities else _CITY_NAMES[:1]:
        names = dict.fromkeys(added, "{name}") | (dict.fromkeys(cities, city_name) if city_name else {})
        if names:
            yield [_unmatched(area, names[row], True) if row in names else area for row, area in enumerate(areas)]


def _without_side_facts(areas: list[Area]) -> Iterator[list[Area]]:
    """A table of features gave 1.0.0 no names, parents, populations or coordinates."""
    for dropped in product(*[((), facts) for facts in _SIDE_FACTS]):
        facts = [fact for own in dropped for fact in own]
        yield [area | {fact: area["area"] if fact == "name" else None for fact in facts} for area in areas]


def _as_in_1_0(panel: Panel, areas: list[Area]) -> Iterator[list[Area]]:
    described = panel.features and panel.areas["place"].is_null().all()
    return _without_side_facts(areas) if described else _before_places_were_added(areas)


def _named_by_code(area: Area) -> Area:
    """A single series had no name, and a column of names was found only by its header."""
    if area["kind"] == TOTAL and area["area"].removesuffix(" (total)") in (WHOLE, area["parent"]):
        return area  # --totals added it.
    place = us.places().get(area["place"]) or us.find_state(area["place"])
    return area | {"name": place.name if place else area["area"].removesuffix(f", {area['parent']}")}


def _with_fewer_kinds(areas: list[Area]) -> Iterator[list[Area]]:
    """An area such as `.`, World, or one that only its name gives away, was taken for a place."""
    yield areas
    yield [area if fold(area["name"]) else area | {"kind": PLACE} for area in areas]
    for kinds in ({TOTAL}, {UNASSIGNED}, {TOTAL, UNASSIGNED}):
        yield [area | {"kind": PLACE} if area["kind"] in kinds else area for area in areas]


def _as_in_1_1(panel: Panel) -> Iterator[list[Area]]:
    """An area had the population of its first row, and a single series had none."""
    first = populations.known_on(panel.areas, panel.populations, populations.AT_FIRST).to_dicts()
    for areas in (first, list(map(_named_by_code, first))):
        yield from _with_fewer_kinds(areas)


def _in_order_of_code(panel: Panel, areas: list[Area]) -> Panel:
    order = np.array(sorted(range(len(areas)), key=lambda row: areas[row]["area"]))
    marks = {name: np.column_stack([np.argsort(order)[own[:, 0]], own[:, 1]]) for name, own in panel.marks.items()}
    return replace(
        panel,
        areas=pl.DataFrame(areas, AREA_SCHEMA)[order],
        cases=panel.cases[order],
        deaths=None if panel.deaths is None else panel.deaths[order],
        first_rows=panel.first_rows[order],
        marks=marks,
        populations=None,
    )


def former_areas(panel: Panel, stored_hash: object, release: object) -> list[Area] | None:
    """The panel's areas as that release had them, if it gave these data a hash that begins so. Otherwise None."""
    if release not in ("1.0.0", "1.1.0") or not stored_hash:
        return None
    tried: list[list[Area]] = []
    for areas in _as_in_1_1(panel):
        for then in [areas, *(_as_in_1_0(panel, areas) if release == "1.0.0" else ())]:
            if then not in tried and len({area["area"] for area in then}) == len(then):
                tried.append(then)
                if input_hash(_in_order_of_code(panel, then)).startswith(str(stored_hash)):
                    return then
    return None
