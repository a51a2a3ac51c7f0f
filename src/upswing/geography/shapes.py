"""Outlines of areas, as rings of (longitude, latitude)."""

from collections import Counter, defaultdict
from collections.abc import Iterable
from functools import cache
from typing import Any

import numpy as np

from upswing.geography import us

Rings = list[np.ndarray]


def decode_arcs(arcs: list[Any], transform: dict[str, Any]) -> list[np.ndarray]:
    """TopoJSON's quantised steps as coordinates."""
    if not arcs:
        return []
    steps, starts = np.array([step[:2] for arc in arcs for step in arc]), np.cumsum([0, *map(len, arcs)])
    totals = np.cumsum(np.concatenate([[[0, 0]], steps]), axis=0)
    points = totals[1:] - np.repeat(totals[starts[:-1]], np.diff(starts), axis=0)
    return np.split(points * transform["scale"] + transform["translate"], starts[1:-1])


def join_arcs(arcs: list[np.ndarray], ring: list[int]) -> np.ndarray:
    """A closed ring from its arcs' numbers; ~n is arc n reversed."""
    parts = [arcs[number] if number >= 0 else arcs[~number][::-1] for number in ring]
    return np.concatenate([parts[0]] + [part[1:] for part in parts[1:]])


@cache
def _us_topology() -> tuple[list[np.ndarray], dict[str, list[list[int]]]]:
    shapes = us.data_line(1)
    return decode_arcs(shapes["arcs"], shapes["transform"]), shapes["rings"]


@cache
def us_outlines() -> dict[str, Rings]:
    """By state or county code."""
    arcs, rings = _us_topology()
    return {code: [join_arcs(arcs, ring) for ring in own] for code, own in rings.items()}


def joint_outline(codes: Iterable[str]) -> Rings:
    """Of US counties, without the borders between them: the arcs that they pass once each way."""
    arcs, rings = _us_topology()
    passed = [number for code in codes for ring in rings[code] for number in ring]
    outer = Counter(passed) - Counter(~number for number in passed)
    leaving = defaultdict(list)
    for number in outer.elements():
        leaving[tuple(join_arcs(arcs, [number])[0])].append(number)
    outline = []
    for point in list(leaving):
        ring = []
        while leaving[point]:  # As many arcs leave each point as reach it, so the walk ends where it began.
            ring.append(leaving[point].pop())
            point = tuple(join_arcs(arcs, ring[-1:])[-1])
        if ring:
            outline.append(join_arcs(arcs, ring))
    return outline
