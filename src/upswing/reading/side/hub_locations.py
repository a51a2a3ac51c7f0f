"""A panel's areas as the hubs write them. US hubs use FIPS codes, which other kinds of area may share by chance."""

from collections.abc import Collection
from functools import cache
from pathlib import Path

import numpy as np
import polars as pl

from upswing.data.panel import PLACE, TOTAL, Panel
from upswing.geography import us
from upswing.reading.matching import Matcher
from upswing.reading.tables.loading import load_table
from upswing.reading.tables.side_numbers import SideNumbers
from upswing.support.errors import warn
from upswing.support.text import fold

NATION = "US"
LIST_HEADER = ("hsacounties", "state", "originallocationcode")  # of a hub's locations.csv
_NATION_NAMES = ("us", "usa", "unitedstates", "national")


@cache
def _us_locations() -> frozenset[str]:
    return frozenset(place.code for place in (*us.counties(), *us.states().values())) | {NATION}


def _state_named(name: str | None) -> str | None:
    """Only a name that is written out: two letters or digits could be another country's."""
    state = us.find_state(name) if name and len(name) > 2 and not name[0].isdigit() else None
    return state.code if state else None


def fips_codes(panel: Panel) -> dict[str, str]:
    """By area, for states, counties and the nation. The reader leaves a few states' names alone, but a hub does not."""
    named = [_state_named(name) for name in panel.areas["name"]]
    are_states = all(code for code, is_place in zip(named, panel.is_place, strict=True) if is_place)
    codes = zip(panel.areas["area"], named if are_states else panel.areas["place"], strict=True)
    found = {area: code for area, code in codes if code in _us_locations()}
    for area, name, kind in panel.areas.select("area", "name", "kind").rows() if found else ():
        if fold(area) in _NATION_NAMES or (kind == TOTAL and fold(name or "") in _NATION_NAMES):
            found[area] = NATION
    return found


class Locator:
    def __init__(self, panel: Panel) -> None:
        self._codes, self._matcher = panel.areas["area"].to_list(), Matcher(panel.areas)
        self._by_fips = {code: area for area, code in fips_codes(panel).items()}

    def areas(self, locations: Collection[str], of_hub: bool = True) -> dict[str, str]:
        """The area of each location that the panel has. A hub's are FIPS codes if all of them could be."""
        if of_hub and self._by_fips and _us_locations().issuperset(locations):
            return {location: self._by_fips[location] for location in locations if location in self._by_fips}
        rows = {location: self._matcher.area(location) for location in locations}
        return {location: self._codes[row] for location, row in rows.items() if row is not None}


def _listed_populations(panel: Panel, folder: Path | None) -> dict[str, float]:
    if folder is None or not (path := folder / "auxiliary-data" / "locations.csv").is_file():
        return {}
    table = load_table(path, ["location", "population"])
    if not table.has("location", "population"):
        return {}
    locations = table.text(table.column("location")).fill_null("").to_list()
    people = dict(zip(locations, SideNumbers(table).warned(table.column("population")).values, strict=True))
    return {area: people[location] for location, area in Locator(panel).areas(locations).items()}


def hub_populations(panel: Panel, folder: Path | None) -> np.ndarray:
    """[areas]: those in the list of locations of the hub in that folder, or else the panel's. NaN where unknown."""
    if listed := _listed_populations(panel, folder):
        return np.array([listed.get(area, np.nan) for area in panel.areas["area"]])
    warn(
        "Rate changes go by the populations in the data, or by the census's of 2019, which may not be the hub's. To "
        "use its auxiliary-data/locations.csv, work in a copy of the hub's folder."
    )
    nation = [area for area, code in fips_codes(panel).items() if code == NATION]
    whole = pl.when(pl.col("area").is_in(nation)).then(pl.col("population").filter(kind=PLACE).sum())
    return panel.areas.select(pl.coalesce("population", whole)).to_series().to_numpy()
