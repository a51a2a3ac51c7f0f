"""A report's map: from a boundary file, else from the built-in US outlines, else as dots."""

import os
from collections.abc import Collection
from dataclasses import dataclass
from typing import Any

import numpy as np
import polars as pl

from upswing.data.panel import Panel
from upswing.geography.boundaries import Map, us_map
from upswing.geography.own_maps import dot_map, looks_like_degrees
from upswing.reading.boundaries.reading import read_boundaries
from upswing.reading.matching import area_labels
from upswing.reports.periods import long_stopped
from upswing.reports.signals import Part
from upswing.reports.svg import svg_map
from upswing.support.errors import UpswingError, listing, plural, warn


@dataclass(frozen=True)
class ReportMap:
    drawing: dict[str, Any] | None  # for map.js. Its `kind` tells whom to credit
    unmapped: list[str]  # the labels of the areas that the drawing lacks


def _last_reports(panel: Panel) -> dict[str, int]:
    reported = np.nan_to_num(panel.new) != 0
    latest = np.where(reported.any(axis=1), len(panel.dates) - reported[:, ::-1].argmax(axis=1), 0)
    return dict(zip(panel.areas["area"], latest.tolist(), strict=True))


def _dots(areas: pl.DataFrame, stopped: Collection[str]) -> Map | None:
    points = areas.select("longitude", "latitude").to_numpy()
    places = {area: point for area, point in zip(areas["area"], points, strict=True) if np.isfinite(point).all()}
    return dot_map(places, looks_like_degrees([np.array(list(places.values()))]), stopped) if places else None


def built_in_map(panel: Panel, areas: pl.DataFrame, stopped: Collection[str]) -> tuple[Map | None, str]:
    """Of those of the panel's areas, for want of a boundary file. Its kind is `us` or `dots`."""
    if shapes := us_map(areas, _last_reports(panel), panel.counties):
        return shapes, "us"
    return _dots(areas, stopped), "dots"


def with_every_area(panels: list[Panel]) -> Panel:
    """A panel to draw one map by, for strata that each lack some areas. Its values mean nothing."""
    areas = pl.concat(panel.areas for panel in panels).unique("area", keep="first").sort("area")
    largest = max(panels, key=lambda panel: len(panel.areas))
    if len(largest.areas) == len(areas):
        return largest
    counties = {area: own for panel in panels for area, own in panel.counties.items()}
    first_rows = np.zeros(len(areas), np.int64)
    return Panel(areas, largest.dates[:1], 1, np.ones((len(areas), 1)), None, first_rows, counties=counties)


def report_map(panel: Panel, boundaries: str | os.PathLike[str] | None, stopped: Collection[str] = ()) -> ReportMap:
    areas = panel.areas.filter(panel.is_place)
    if boundaries is not None:
        shapes, kind = read_boundaries(boundaries, areas), "own"
    else:
        shapes, kind = built_in_map(panel, areas, stopped)
    if shapes is None:
        return ReportMap(None, [])
    unmapped = area_labels(areas.filter(~areas["area"].is_in(list(shapes.areas)))).to_list()
    if unmapped and boundaries is None:  # The reader of boundaries has its own, longer word.
        warn(
            f"The map lacks {plural(len(unmapped), 'area')} ({listing(map(repr, unmapped), 3)}). The rest of the "
            "report has them."
        )
    return ReportMap(svg_map(shapes) | {"kind": kind}, [label.replace(",", "") for label in unmapped])


def signal_maps(
    parts: list[Part], boundaries: str | os.PathLike[str] | None, n_periods: int
) -> tuple[list[dict[str, Any]], dict[str, dict[str, Any]]]:
    """The distinct drawings, and for each signal what its pages need to know of its map.

    Signals may be of different places, such as counties and sewer sites, so `boundaries` need fit only one of them.
    """
    drawings: list[dict[str, Any]] = []
    found, refusals = {}, {}
    for signal in dict.fromkeys(part.signal for part in parts):
        panels = [part.panel for part in parts if part.signal == signal]
        stopped, panel = long_stopped(panels, n_periods), with_every_area(panels)
        try:
            mapped = report_map(panel, boundaries, stopped)
        except UpswingError as error:
            refusals[signal], mapped = error, report_map(panel, None, stopped)
        if mapped.drawing and mapped.drawing not in drawings:
            drawings.append(mapped.drawing)
        place = drawings.index(mapped.drawing) if mapped.drawing else None
        found[signal] = {"map": place, "unmapped": mapped.unmapped, "stopped": sorted(stopped)}
    if len(refusals) == len(found):
        raise next(iter(refusals.values()))
    if refusals:
        warn(f"{boundaries} has none of the areas of {listing(refusals)}, and is used for the other signals only.")
    return drawings, found
