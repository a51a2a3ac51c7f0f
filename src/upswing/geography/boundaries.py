"""The shapes of a panel's areas on a flat page, from the built-in US outlines."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
import polars as pl

from upswing.geography import us
from upswing.geography.shapes import Rings, us_outlines

# Albers projections as (central meridian, standard parallels), and where each inset goes: (scale, left, bottom).
_MAINLAND = (-96, 29.5, 45.5)
_INSETS = {
    "AK": ((-154, 55, 65), 0.35, -0.39, -0.25),
    "HI": ((-157, 8, 18), 1.0, -0.20, -0.24),
    "PR": ((-66, 8, 18), 2.0, 0.27, -0.25),
}
_FAR_ISLANDS = ("AS", "GU", "MP", "VI")
_WIDEST_REGION = 20  # degrees between its states' centres: about a third of the way from coast to coast


@dataclass(frozen=True)
class Map:
    """Coordinates have y upwards, in any unit."""

    areas: dict[str, Rings]
    borders: Rings  # drawn over the areas
    unreported: Rings  # drawn under them


def _albers(ring: np.ndarray, meridian: float, south: float, north: float) -> np.ndarray:
    """On a sphere of radius 1 (Snyder 1987, chapter 14), centred between the parallels."""
    low, high, middle = np.sin(np.radians([south, north, (south + north) / 2]))
    cone = (low + high) / 2
    constant = 1 - low**2 + 2 * cone * low
    radius = np.sqrt(constant - 2 * cone * np.sin(np.radians(ring[:, 1]))) / cone
    angle = cone * np.radians((ring[:, 0] - meridian + 180) % 360 - 180)
    return np.column_stack(
        [radius * np.sin(angle), np.sqrt(constant - 2 * cone * middle) / cone - radius * np.cos(angle)]
    )


def _projected(postal: str, codes: list[str]) -> dict[str, Rings]:
    outlines = us_outlines()
    projection, scale, shift = _MAINLAND, 1.0, np.zeros(2)
    if postal in _INSETS:
        projection, scale, left, bottom = _INSETS[postal]
        corner = np.concatenate([_albers(ring, *projection) for ring in outlines[us.states()[postal].code]]).min(axis=0)
        shift = np.array([left, bottom]) - scale * corner
    return {code: [scale * _albers(ring, *projection) + shift for ring in outlines[code]] for code in codes}


def _states_to_draw(with_data: set[str]) -> list[str]:
    """One state; a region, with the states that lie among its own; or the nation."""
    if len(with_data) == 1:
        return sorted(with_data)
    centres = {postal: (state.longitude, state.latitude) for postal, state in us.states().items()}
    own = np.array([centres[postal] for postal in with_data])
    if np.ptp(own, axis=0).max() > _WIDEST_REGION or with_data & set(_INSETS):
        return sorted(with_data | (set(centres) - {*_FAR_ISLANDS, "PR"}))
    low, high = own.min(axis=0), own.max(axis=0)
    return sorted(postal for postal, centre in centres.items() if ((low <= centre) & (centre <= high)).all())


def _overlaid(drawn: dict[str, us.Place], last_reports: Mapping[str, int]) -> set[str]:
    """The codes that give way to others on the same ground: those that reported last win, and then the newer."""
    latest = {place.code: last_reports.get(area, 0) for area, place in drawn.items()}
    rivals = [*us.REDRAWN, *(((code,), (us.present_code(code),)) for code in latest if us.present_code(code) != code)]
    overlaid: set[str] = set()
    for former, present in rivals:
        then, now = (max(latest.get(code, -np.inf) for code in codes) for codes in (former, present))
        overlaid.update(former if now >= then and np.isfinite(now) else present)
    return overlaid


def us_map(areas: pl.DataFrame, last_reports: Mapping[str, int] | None = None) -> Map | None:
    """A unit of several counties is painted on all of them. `last_reports` has each area's last date with a count."""
    known = us.places()
    drawn = {area: known[code] for area, code in areas.select("area", "place").rows() if code and known[code].covers}
    overlaid = _overlaid(drawn, last_reports or {})
    drawn = {area: place for area, place in drawn.items() if place.state not in _FAR_ISLANDS}
    drawn = {area: place for area, place in drawn.items() if place.code not in overlaid}
    if not drawn:
        return None
    with_counties = {place.state for place in drawn.values() if len(place.code) > 2}
    # A whole territory gives way to its counties.
    drawn = {area: place for area, place in drawn.items() if len(place.code) > 2 or place.state not in with_counties}
    covered = {code for place in drawn.values() for code in place.covers}
    shapes: dict[str, Rings] = {}
    borders: Rings = []
    for postal in _states_to_draw({place.state for place in drawn.values()}):
        state = us.states()[postal].code
        own = [code for code in us_outlines() if code[:2] == state and len(code) > 2 and postal in with_counties]
        outlines = _projected(postal, [state, *(code for code in own if code in covered or code not in overlaid)])
        borders += outlines.pop(state) if postal in with_counties else outlines[state]
        shapes |= outlines
    return Map(
        {area: [ring for code in place.covers for ring in shapes[code]] for area, place in drawn.items()},
        borders,
        [ring for code, rings in shapes.items() if code not in covered for ring in rings],
    )
