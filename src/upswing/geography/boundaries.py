"""The shapes of a panel's areas on a flat page, from the built-in US outlines or any others."""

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


def us_map(areas: pl.DataFrame) -> Map | None:
    """The states that have any of the areas. A unit of several counties is painted on all of them."""
    known = us.places()
    drawn = {area: known[code] for area, code in areas.select("area", "place").rows() if code and known[code].covers}
    drawn = {area: place for area, place in drawn.items() if place.state not in _FAR_ISLANDS}
    if not drawn:
        return None
    if any(len(place.code) > 2 for place in drawn.values()):  # A whole territory gives way to its counties.
        with_counties = {place.state for place in drawn.values() if len(place.code) > 2}
        drawn = {
            area: place for area, place in drawn.items() if len(place.code) > 2 or place.state not in with_counties
        }
    shapes: dict[str, Rings] = {}
    states = sorted({place.state for place in drawn.values()})
    for postal in states:
        shapes |= _projected(postal, [code for code in us_outlines() if code[:2] == us.states()[postal].code])
    covered = {code for place in drawn.values() for code in place.covers}
    return Map(
        {area: [ring for code in place.covers for ring in shapes[code]] for area, place in drawn.items()},
        [ring for code, rings in shapes.items() if len(code) == 2 for ring in rings],
        [ring for code, rings in shapes.items() if len(code) > 2 and not {code, code[:2]} & covered for ring in rings],
    )


def plain_map(areas: dict[str, Rings], others: Rings) -> Map:
    """Longitudes are narrowed to their true width at the middle latitude. Projected coordinates are left alone."""
    points = np.concatenate([ring for rings in areas.values() for ring in rings])
    in_degrees = np.abs(points[:, 1]).max() <= 90 and np.abs(points[:, 0]).max() <= 360
    narrowing = np.array([np.cos(np.radians((points[:, 1].min() + points[:, 1].max()) / 2)) if in_degrees else 1, 1])
    across_date_line = in_degrees and np.ptp(points[:, 0] % 360) < np.ptp(points[:, 0]) - 1

    def flat(rings: Rings) -> Rings:
        return [
            (np.column_stack([ring[:, 0] % 360, ring[:, 1]]) if across_date_line else ring) * narrowing
            for ring in rings
        ]

    return Map({area: flat(rings) for area, rings in areas.items()}, [], flat(others))
