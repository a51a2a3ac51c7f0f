"""GeoJSON (RFC 7946) and TopoJSON, which need no further library."""

import json
from collections.abc import Callable
from typing import Any

import numpy as np

from upswing.geography.shapes import Rings, decode_arcs, join_arcs
from upswing.reading.boundaries.layer import Layer, make_layer
from upswing.support.errors import UpswingError

Json = dict[str, Any]
OWN_ID = "the feature's id"
_WIDEST_SCREEN = 4_000


def _positions(positions: list[list[float]]) -> np.ndarray:
    return np.array([(position[0], position[1]) for position in positions], float).reshape(-1, 2)


def _rings(geometry: Json | None, outline: Callable[[Any], np.ndarray], point: Callable[[Any], np.ndarray]) -> Rings:
    kind = geometry and geometry.get("type")
    if not geometry or not kind:
        return []
    if kind == "GeometryCollection":
        return [ring for part in geometry["geometries"] for ring in _rings(part, outline, point)]
    parts = geometry.get("arcs") or geometry.get("coordinates")
    if kind == "Point" and parts:
        return [point([parts])]
    polygons = {"Polygon": [parts], "MultiPolygon": parts}.get(kind) if parts else None
    return [outline(ring) for polygon in polygons or () for ring in polygon if ring]


def _properties(feature: Json) -> Json:
    return {OWN_ID: feature.get("id")} | (feature.get("properties") or {})


def _geojson(document: Json) -> list[Layer]:
    features = [document] if document.get("type") == "Feature" else document["features"]
    return [
        make_layer("", [(_properties(own), _rings(own.get("geometry"), _positions, _positions)) for own in features])
    ]


def _topojson(document: Json) -> list[Layer]:
    transform = document.get("transform")
    arcs = [_positions(arc) for arc in document["arcs"]]
    arcs = decode_arcs(arcs, transform) if transform else arcs
    # One that was projected for a browser is in pixels, which count from the top.
    reach = np.max([np.abs(arc).max(axis=0) for arc in arcs or [np.zeros((1, 2))]], axis=0)
    upwards = (1, -1) if reach[1] > 91 and reach.max() < _WIDEST_SCREEN else (1, 1)

    def point(positions: Any) -> np.ndarray:
        return (decode_arcs([_positions(positions)], transform)[0] if transform else _positions(positions)) * upwards

    def outline(ring: list[int]) -> np.ndarray:
        return join_arcs(arcs, ring) * upwards

    return [
        make_layer(name, [(_properties(own), _rings(own, outline, point)) for own in group.get("geometries", [group])])
        for name, group in document["objects"].items()
    ]


def json_layers(name: str, text: bytes) -> list[Layer]:
    try:
        document = json.loads(text)
        return _topojson(document) if document.get("type") == "Topology" else _geojson(document)
    except (ValueError, KeyError, TypeError, AttributeError, IndexError, OverflowError, RecursionError):
        raise UpswingError(
            f"{name} is not a GeoJSON FeatureCollection or TopoJSON, or it is cut short. Export the boundaries again."
        ) from None
