"""From a path to layers. The format is known by the first bytes, and not by the file's name."""

import io
import tempfile
import zipfile
import zlib
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from pathlib import Path, PurePath

from upswing.reading.boundaries.json_files import json_layers
from upswing.reading.boundaries.layer import Layer
from upswing.reading.tables.unpacking import as_utf8, check_size, file_bytes, unpack
from upswing.support.errors import UpswingError, listing

_SHAPEFILE, _GEOPACKAGE, _ZIP, _GZIP = b"\x00\x00\x27\x0a", b"SQLite format 3\x00", b"PK\x03\x04", b"\x1f\x8b"
_NEEDED_PARTS, _OPTIONAL_PARTS = (".shx", ".dbf"), (".prj", ".cpg")
_SUFFIXES = (".shp", ".gpkg", ".geojson", ".topojson", ".json")
_FORMATS = "a shapefile, a GeoPackage, GeoJSON or TopoJSON"
_SMALLER = "Take a coarser edition, or one with only your own areas."

Siblings = dict[str, Callable[[], bytes]]  # the files of one folder or archive, by name in lower case


def _through_gdal(name: str, parts: dict[str, bytes]) -> list[Layer]:
    """The first part is the one to open. GDAL sees only these copies, and so reads nothing into the user's path."""
    try:
        from upswing.reading.boundaries.gis_files import gis_layers
    except ImportError:
        raise UpswingError(
            f'{name} needs libraries for maps. Install Upswing with its extra: pip install ".[maps]". Or export the '
            "boundaries as GeoJSON or TopoJSON, which need none."
        ) from None
    with tempfile.TemporaryDirectory() as folder:
        paths = [Path(folder, f"shapes{suffix}") for suffix in parts]
        for path, content in zip(paths, parts.values(), strict=True):
            path.write_bytes(content)
        return gis_layers(name, paths[0])


def _layers(name: str, member: str, siblings: Siblings) -> list[Layer]:
    content = siblings[member.lower()]()
    content = unpack(name, content) if content.startswith(_GZIP) else content
    if content.startswith(_GEOPACKAGE):
        return _through_gdal(name, {".gpkg": content})
    if content.startswith(_SHAPEFILE):
        stem = member.lower().rpartition(".")[0]
        if missing := [suffix for suffix in _NEEDED_PARTS if stem + suffix not in siblings]:
            raise UpswingError(
                f"{name} is one part of a shapefile, and its {' and '.join(missing)} must lie beside it. Copy all the "
                "files of that name, or give the zip that they came in."
            )
        found = [suffix for suffix in _NEEDED_PARTS + _OPTIONAL_PARTS if stem + suffix in siblings]
        return _through_gdal(name, {".shp": content} | {suffix: siblings[stem + suffix]() for suffix in found})
    if content[:4096].translate(None, b"\0\xef\xbb\xbf\xfe\xff \t\r\n")[:1] in (b"{", b"["):  # past any byte-order mark
        return json_layers(name, as_utf8(name, content))
    raise UpswingError(f"{name} is not a GeoJSON FeatureCollection, nor boundaries of another kind. Give {_FORMATS}.")


def _layers_among(name: str, members: list[str], siblings: Siblings) -> list[Layer]:
    visible = [member for member in members if not PurePath(member).name.startswith(".")]
    wanted = [member for member in visible if member.lower().endswith(_SUFFIXES)]
    wanted = [member for member in wanted if not member.lower().endswith(".json")] or wanted  # Others may be metadata.
    if not wanted:
        raise UpswingError(f"{name} holds {listing(visible) or 'no file'}, and no boundaries. Give {_FORMATS}.")
    found = {member: _layers(f"{member} in {name}", member, siblings) for member in wanted}
    return [layer if len(own) > 1 else replace(layer, name=member) for member, own in found.items() for layer in own]


def _unzipped(name: str, content: bytes) -> list[Layer]:
    try:
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            size = sum(member.file_size for member in archive.infolist())
            check_size(name, size, _SMALLER)
            members = archive.namelist()
            return _layers_among(name, members, {member.lower(): partial(archive.read, member) for member in members})
    except (zipfile.BadZipFile, zlib.error, EOFError, RuntimeError) as error:
        raise UpswingError(f"{name} cannot be unpacked ({error}). Copy it again, or unpack it yourself.") from None


def read_layers(path: Path) -> list[Layer]:
    """Of a file, or of all the boundary files in a zip or folder. Any part of a shapefile stands for the whole."""
    if not path.is_dir() and (content := file_bytes(path, _SMALLER)).startswith(_ZIP):
        return _unzipped(str(path), content)
    files = sorted((path if path.is_dir() else path.parent).glob("*"))
    siblings: Siblings = {file.name.lower(): partial(file_bytes, file, _SMALLER) for file in files}
    if path.is_dir():
        return _layers_among(str(path), [file.name for file in files], siblings)
    if path.suffix.lower() in _NEEDED_PARTS + _OPTIONAL_PARTS and f"{path.stem.lower()}.shp" in siblings:
        return _layers(str(path), f"{path.stem}.shp", siblings)
    return _layers(str(path), path.name, siblings | {path.name.lower(): lambda: content})
