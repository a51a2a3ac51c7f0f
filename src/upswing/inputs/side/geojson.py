"""Boundaries from a GeoJSON file, matched to the areas by whichever property names most of them."""

import json
import os
from pathlib import Path
from typing import Any

import numpy as np
import polars as pl

from upswing.geography.boundaries import Map, plain_map
from upswing.geography.shapes import Rings
from upswing.inputs.matching import Matcher
from upswing.inputs.tables.unpacking import as_utf8, file_bytes, unpack
from upswing.support.errors import UpswingError, listing


def _rings(geometry: dict[str, Any] | None) -> Rings:
    if not geometry:
        return []
    if geometry["type"] == "GeometryCollection":
        return [ring for part in geometry["geometries"] for ring in _rings(part)]
    polygons = {"Polygon": [geometry["coordinates"]], "MultiPolygon": geometry["coordinates"]}.get(geometry["type"], [])
    rings = [
        np.array([point[:2] for point in ring], float) for polygon in polygons for ring in polygon if len(ring) > 2
    ]
    return [ring for ring in rings if np.isfinite(ring[:, :2].sum()) and ring.shape[1] == 2]


def read_boundaries(path: str | os.PathLike[str], areas: pl.DataFrame) -> Map:
    content = as_utf8(str(path), unpack(str(path), file_bytes(Path(path))))
    try:
        features = json.loads(content)["features"]
        shapes = [
            ({"id": feature.get("id")} | (feature.get("properties") or {}), _rings(feature.get("geometry")))
            for feature in features
        ]
    except (ValueError, KeyError, TypeError, AttributeError, IndexError, RecursionError):
        raise UpswingError(
            f"{path} is not a GeoJSON FeatureCollection of polygons. Export the boundaries as GeoJSON."
        ) from None
    shapes, matcher = [(properties, rings) for properties, rings in shapes if rings], Matcher(areas)
    keys = list(dict.fromkeys(key for properties, _ in shapes for key in properties))
    texts = {
        key: ["" if properties.get(key) is None else str(properties[key]).strip() for properties, _ in shapes]
        for key in keys
    }
    matches = {key: [matcher.area(text) for text in own] for key, own in texts.items()}
    # Names come before numbers when they tie, since a running number can pass for a code.
    best = max(
        keys, key=lambda key: (len(set(matches[key]) - {None}), not texts[key][0].isdigit(), key != "id"), default=None
    )
    if best is None or set(matches[best]) == {None}:
        raise UpswingError(
            f"No polygon in {path} has a property with the code or name of an area, such as "
            f"{listing(areas['area'][:2])}. "
            f"Its properties are {listing(keys, 12) or 'none'}. Add one that has."
        )
    drawn: dict[str, Rings] = {}
    others: Rings = []
    for row, (_, rings) in zip(matches[best], shapes, strict=True):
        (others if row is None else drawn.setdefault(areas["area"][row], [])).extend(rings)
    return plain_map(drawn, others)
