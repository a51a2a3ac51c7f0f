"""A panel's areas as the hubs write them. US hubs use FIPS codes, which other kinds of area may share by chance."""

from collections.abc import Collection
from functools import cache

from upswing.data.panel import TOTAL, Panel
from upswing.geography import us
from upswing.reading.matching import Matcher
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
