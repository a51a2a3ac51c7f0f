"""Shapefiles and GeoPackages, by way of the extra `maps`."""

import warnings
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Any

import numpy as np
import pyogrio
import pyproj
import shapely

from upswing.geography.shapes import Rings
from upswing.reading.boundaries.layer import Layer, make_layer
from upswing.support.errors import UpswingError

_DAMAGE = (RuntimeError, ValueError, OSError, shapely.errors.ShapelyError)  # pyogrio's errors are RuntimeErrors.


def _rings(geometry: Any) -> Rings:
    if geometry is None or geometry.is_empty:
        return []
    if hasattr(geometry, "geoms"):
        return [ring for part in geometry.geoms for ring in _rings(part)]
    parts = [geometry] if geometry.geom_type == "Point" else shapely.get_rings(geometry)
    return [shapely.get_coordinates(part) for part in parts]


def _mended(value: Any) -> Any:
    """A shapefile that does not state its encoding is read as Latin-1, but most are now in UTF-8."""
    if isinstance(value, str) and not value.isascii():
        with suppress(UnicodeError):
            return value.encode("latin-1").decode()
    return value


def _to_degrees(system: pyproj.CRS) -> Callable[[np.ndarray], np.ndarray]:
    transformer = pyproj.Transformer.from_crs(system, "EPSG:4326", always_xy=True)
    return lambda points: np.column_stack(transformer.transform(*points.T))


def _layer(path: Path, name: str) -> Layer:
    about, _, packed, columns = pyogrio.raw.read(path, layer=name, force_2d=True, datetime_as_string=True)
    geometries, in_degrees = shapely.from_wkb(packed, on_invalid="fix"), None
    with suppress(pyproj.exceptions.ProjError):  # Without a known system, the coordinates must speak for themselves.
        system = pyproj.CRS(about["crs"] or "")
        if any(axis.direction == "west" for axis in system.axis_info):  # Krovak's grid would be upside down.
            geometries, in_degrees = shapely.transform(geometries, _to_degrees(system)), True
        elif system.is_projected:
            in_degrees = False
    properties = (
        {field: _mended(column[row]) for field, column in zip(about["fields"], columns, strict=True)}
        for row in range(len(geometries))
    )
    return make_layer(name, zip(properties, map(_rings, geometries), strict=True), in_degrees)


def gis_layers(name: str, path: Path) -> list[Layer]:
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # GDAL's remarks on winding and heights do not bear on a picture.
            return [_layer(path, layer) for layer, kind in pyogrio.list_layers(path) if kind]
    except _DAMAGE:
        raise UpswingError(f"{name} is damaged or cut short. Copy or export the boundaries again.") from None
