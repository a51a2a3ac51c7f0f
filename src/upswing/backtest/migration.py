"""Knows a folder of 1.0.0 again, although places that it could not match now have a code, a name or coordinates.

Only a hash was stored. So the areas are described in each way that 1.0.0 could have had them, until one fits.
"""

import re
from collections.abc import Iterator
from dataclasses import replace
from itertools import product
from typing import Any

import numpy as np
import polars as pl

from upswing.backtest.fingerprint import input_hash
from upswing.data.panel import AREA_SCHEMA, Panel
from upswing.geography import us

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


def _descriptions(areas: list[Area]) -> Iterator[list[Area]]:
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
    )


def former_codes(panel: Panel, stored_hash: object) -> dict[str, str] | None:
    """The present code of each area that the folder has under another. None if the folder is of other data."""
    areas = panel.areas.to_dicts()
    described = panel.features and panel.areas["place"].is_null().all()
    for then in _without_side_facts(areas) if described else _descriptions(areas):
        distinct = len({area["area"] for area in then}) == len(then)
        if distinct and input_hash(_in_order_of_code(panel, then)) == stored_hash:
            return {
                old["area"]: new["area"] for old, new in zip(then, areas, strict=True) if old["area"] != new["area"]
            }
    return None
