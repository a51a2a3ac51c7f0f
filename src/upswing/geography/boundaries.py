"""The shapes of a panel's areas on a flat page, from the built-in US outlines."""

from collections import defaultdict
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from functools import cache

import numpy as np
import polars as pl

from upswing.geography import us
from upswing.geography.shapes import Rings, joint_outline, us_outlines

# Albers projections as (central meridian, standard parallels), and where each inset goes: (scale, left, bottom).
_MAINLAND = (-96, 29.5, 45.5)
_INSETS = {
    "AK": ((-154, 55, 65), 0.35, -0.39, -0.25),
    "HI": ((-157, 8, 18), 1.0, -0.20, -0.24),
    "PR": ((-66, 8, 18), 2.0, 0.27, -0.25),
}
_FAR_ISLANDS = ("AS", "GU", "MP", "VI")
_WIDEST_REGION = 20  # degrees between its states' centres: about a third of the way from coast to coast

Codes = tuple[str, ...]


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


@cache
def _inset_shift(postal: str) -> np.ndarray:
    projection, scale, left, bottom = _INSETS[postal]
    points = np.concatenate([_albers(ring, *projection) for ring in us_outlines()[us.states()[postal].code]])
    return np.array([left, bottom]) - scale * points.min(axis=0)


def _projected(rings: Rings, postal: str) -> Rings:
    if postal not in _INSETS:
        return [_albers(ring, *_MAINLAND) for ring in rings]
    projection, scale, _, _ = _INSETS[postal]
    return [scale * _albers(ring, *projection) + _inset_shift(postal) for ring in rings]


def _outlines(codes: Iterable[str]) -> Rings:
    return [ring for code in codes for ring in _projected(us_outlines()[code], us.places()[code].state)]


def _as_one(codes: Codes) -> Rings:
    """Those in an inset go to their own."""
    by_inset = defaultdict(list)
    for code in codes:
        by_inset[postal if (postal := us.places()[code].state) in _INSETS else ""].append(code)
    return [ring for postal, own in by_inset.items() for ring in _projected(joint_outline(own), postal)]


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


def _overlaid(members: dict[str, Codes], last_reports: Mapping[str, int]) -> set[str]:
    """The codes that give way to others on the same ground: those that reported last win, and then the newer."""
    latest: dict[str, int] = {}
    for area, codes in members.items():
        latest |= {code: max(latest.get(code, 0), last_reports.get(area, 0)) for code in codes}
    rivals = [*us.REDRAWN, *(((code,), (us.present_code(code),)) for code in latest if us.present_code(code) != code)]
    overlaid: set[str] = set()
    for former, present in rivals:
        then, now = (max(latest.get(code, -1) for code in codes) for codes in (former, present))
        overlaid.update(former if now >= max(then, 0) else present)
    return overlaid


def _without_overlap(groups: Mapping[str, Codes]) -> dict[str, Codes]:
    """A county that several groups have goes to the smallest, which the others would hide."""
    owners = {code: area for area in sorted(groups, key=lambda area: -len(groups[area])) for code in groups[area]}
    return {area: tuple(code for code in codes if owners[code] == area) for area, codes in groups.items()}


def _ground(members: dict[str, Codes], overlaid: set[str]) -> dict[str, Codes]:
    """For each area that can be drawn, the counties or the state that it takes."""
    known = us.places()
    shown = {area: [known[code] for code in codes if code not in overlaid] for area, codes in members.items()}
    with_counties = {place.state for own in shown.values() for place in own if len(place.code) > 2 and place.covers}
    ground = {}
    for area, own in shown.items():
        # A whole state or territory gives way to its counties.
        own = [place for place in own if len(place.code) > 2 or place.state not in with_counties]
        if codes := {code for place in own if place.state not in _FAR_ISLANDS for code in place.covers}:
            ground[area] = tuple(sorted(codes))
    return ground


def us_map(
    areas: pl.DataFrame, last_reports: Mapping[str, int] | None = None, groups: Mapping[str, Codes] | None = None
) -> Map | None:
    """`last_reports` has each area's last date with a count, and `groups` the counties of areas that are no place."""
    known = us.places()
    grouped = _without_overlap({area: groups[area] for area in areas["area"] if groups and area in groups})
    members = grouped | {area: (code,) for area, code in areas.select("area", "place").rows() if code}
    overlaid = _overlaid(members, last_reports or {})
    if not (ground := _ground(members, overlaid)):
        return None
    covered = {code for codes in ground.values() for code in codes}
    states = [us.states()[postal].code for postal in _states_to_draw({known[code].state for code in covered})]
    with_counties = {code[:2] for code in covered if len(code) > 2}
    blank = [code for code in states if code not in with_counties]
    blank += [code for code in us_outlines() if len(code) > 2 and code[:2] in with_counties and code not in overlaid]
    return Map(
        {area: _as_one(codes) if area in grouped else _outlines(codes) for area, codes in ground.items()},
        _outlines(states),
        _outlines(code for code in blank if code not in covered),
    )
