"""A boundary file as a map of the areas, with a word on whatever did not match."""

import logging
import os
from pathlib import Path

import polars as pl

from upswing.geography.boundaries import Map
from upswing.geography.own_maps import dot_map, outline_map
from upswing.geography.shapes import Rings
from upswing.reading.boundaries.files import read_layers
from upswing.reading.boundaries.layer import Layer
from upswing.reading.boundaries.pairing import Pairing, best_pairing
from upswing.reading.matching import area_labels
from upswing.support.errors import UpswingError, listing, plural, warn

MOST_LISTED = 12


def _nothing_matches(path: Path, layers: list[Layer], areas: pl.DataFrame) -> UpswingError:
    if not any(layer.shapes for layer in layers):
        return UpswingError(f"{path} has no polygons or points. Give the areas' outlines, not their borders as lines.")
    examples = [f"{key} ({next(filter(None, own))!r})" for layer in layers for key, own in layer.properties.items()]
    return UpswingError(
        f"No polygon in {path} has a property with the code or name of an area, such as {listing(areas['area'][:2])}. "
        f"Its properties are {listing(examples, MOST_LISTED) or 'none'}. Add one that has, or give the counts a "
        "column that agrees with one and name it with --name-column."
    )


def _tell(path: Path, pairing: Pairing, areas: pl.DataFrame, several_layers: bool) -> None:
    where = f"{pairing.layer.name} in {path.name}" if several_layers else path.name
    found, labels = pairing.found, area_labels(areas)
    logging.getLogger("upswing").info(
        "The map has %s of %s, matched by %s of %s.", f"{len(found):,}", plural(len(areas), "area"), pairing.key, where
    )
    if left := [row for row in range(len(areas)) if row not in found]:
        lines = []
        for row in left[:MOST_LISTED]:
            near = pairing.nearest(areas["name"][row] or areas["area"][row])
            lines.append(f"\n  {labels[row]}" + (f" (nearest: {' or '.join(map(repr, near))})" if near else ""))
        if len(left) > MOST_LISTED:
            lines.append(f"\n  and {len(left) - MOST_LISTED:,} more, which the page lists")
        warn(
            f"The map lacks {plural(len(left), 'area')}, listed below. The rest of the report has them. "
            f"Where {path.name} has another spelling, make the two alike.{''.join(lines)}"
        )
    if namesakes := pairing.namesakes():
        warn(
            f"Several features of {path.name} have the name of {listing(labels.gather(namesakes))}, and all are "
            "painted. If they are different places, give both files the areas' codes or parents."
        )


def read_boundaries(path: str | os.PathLike[str], areas: pl.DataFrame) -> Map | None:
    """None if the file has only points, and those of the areas are all on one spot."""
    layers = read_layers(Path(path))
    pairing = best_pairing(layers, areas)
    if pairing is None:
        raise _nothing_matches(Path(path), layers, areas)
    _tell(Path(path), pairing, areas, len(layers) > 1)
    layer, codes = pairing.layer, areas["area"].to_list()
    drawn: dict[str, Rings] = {}
    others: Rings = []
    for row, rings in zip(pairing.rows, layer.shapes, strict=True):
        (others if row is None else drawn.setdefault(codes[row], [])).extend(rings)
    if layer.has_outlines:
        return outline_map(drawn, others, layer.in_degrees)
    return dot_map({area: rings[0][0] for area, rings in drawn.items()}, layer.in_degrees)
