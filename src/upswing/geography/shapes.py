"""Outlines of areas, as rings of (longitude, latitude)."""

from functools import cache
from typing import Any

import numpy as np

from upswing.geography import us

Rings = list[np.ndarray]


def decode_arcs(arcs: list[Any], transform: dict[str, Any]) -> list[np.ndarray]:
    """TopoJSON's quantised steps as coordinates."""
    return [np.cumsum(arc, axis=0) * transform["scale"] + transform["translate"] for arc in arcs]


def join_arcs(arcs: list[np.ndarray], ring: list[int]) -> np.ndarray:
    """A closed ring from its arcs' numbers; ~n is arc n reversed."""
    parts = [arcs[number] if number >= 0 else arcs[~number][::-1] for number in ring]
    return np.concatenate([parts[0]] + [part[1:] for part in parts[1:]])


@cache
def us_outlines() -> dict[str, Rings]:
    """By state or county code."""
    shapes = us.data_line(1)
    arcs = decode_arcs(shapes["arcs"], shapes["transform"])
    return {code: [join_arcs(arcs, ring) for ring in rings] for code, rings in shapes["rings"].items()}
