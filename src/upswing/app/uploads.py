"""Dropped files: where they are kept, and which of them are boundaries."""

import os
import re
import secrets
import shutil
import zipfile
from dataclasses import dataclass
from pathlib import Path
from typing import IO

from upswing.support.text import printable

COUNTS, BOUNDARIES, POPULATIONS, SIGNAL = ROLES = ("counts", "boundaries", "populations", "signal")
_SHAPEFILE_PARTS = (".shp", ".shx", ".dbf", ".prj", ".cpg")
_OF_SHAPES = re.compile(r"\.(shp|gpkg|geojson|topojson)(\.gz)?$", re.I)
_OF_GIS_PROGRAMS = re.compile(r"\.(shx|dbf|prj|cpg|sbn|sbx|qix|qmd|shp\.xml)$", re.I)
_SHAPES_IN_JSON = re.compile(rb'"type"\s*:\s*"(FeatureCollection|Topology)"')
_LONGEST_NAME = 255


@dataclass(frozen=True)
class Upload(os.PathLike[str]):
    """It opens as `path`, which we chose, and prints as the user's `name`, from which the reader takes hints."""

    name: str
    path: Path

    def __fspath__(self) -> str:
        return str(self.path)

    def __str__(self) -> str:
        return self.name


def stored(name: str, content: IO[bytes], folder: Path) -> Upload:
    path = folder / secrets.token_hex(8)
    with path.open("xb") as file:
        shutil.copyfileobj(content, file)
    return Upload(printable(re.split(r"[/\\]", name)[-1])[-_LONGEST_NAME:] or "?", path)


def holds_shapes(upload: Upload) -> bool:
    if _OF_SHAPES.search(upload.name) or _OF_GIS_PROGRAMS.search(upload.name):
        return True
    try:
        with zipfile.ZipFile(upload.path) as archive:
            return any(map(_OF_SHAPES.search, archive.namelist()))
    except (zipfile.BadZipFile, NotImplementedError, ValueError, OSError):
        with upload.path.open("rb") as file:
            return bool(_SHAPES_IN_JSON.search(file.read(4096)))


def as_boundaries(uploads: list[Upload], folder: Path) -> Upload:
    """The first file of shapes, moved to a folder of its own with the other parts of its shapefile."""
    main = next((own for own in uploads if _OF_SHAPES.search(own.name)), uploads[0])
    stem, folder = main.name.lower().rpartition(".")[0], folder / secrets.token_hex(8)
    folder.mkdir()
    places = {main: folder / folder.name}
    for suffix in _SHAPEFILE_PARTS:
        places |= {own: folder / f"{folder.name}{suffix}" for own in uploads if own.name.lower() == stem + suffix}
    for upload, place in places.items():
        upload.path.replace(place)
    return Upload(main.name, places[main])


def keep_only(uploads: list[Upload], folder: Path) -> None:
    kept = {folder / upload.path.relative_to(folder).parts[0] for upload in uploads}
    for path in set(folder.iterdir()) - kept:
        if path.is_dir():
            shutil.rmtree(path)
        else:
            path.unlink()
