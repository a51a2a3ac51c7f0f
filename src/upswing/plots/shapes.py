"""The shapes of a map, and a word on the areas that it lacks."""

import numpy as np
import polars as pl

from upswing.geography.boundaries import Map
from upswing.plots.strata import Stratum
from upswing.plots.words import Words
from upswing.reading.boundaries.reading import read_boundaries
from upswing.reading.matching import area_labels
from upswing.reports.maps import built_in_map, with_every_area
from upswing.reports.periods import long_stopped, shown_values
from upswing.reports.timeline import spans_of
from upswing.support.errors import UpswingError, listing, plural, warn

_MOST_NAMED = 3


def _lacking(strata: list[Stratum], areas: pl.DataFrame, words: Words) -> str:
    """Those with the highest recent values are named, since an outbreak may be among them."""
    recent = dict.fromkeys(areas["area"], 0.0)
    for panel in (stratum.panel for stratum in strata):
        sums = np.nansum(shown_values(panel)[:, -spans_of(panel).recent :], axis=1)
        recent |= {
            code: recent[code] + own for code, own in zip(panel.areas["area"], sums, strict=True) if code in recent
        }
    names = area_labels(areas).gather(np.argsort([-own for own in recent.values()], kind="stable")).to_list()
    if len(names) <= _MOST_NAMED:
        return words.gettext("Not on the map: {areas}.", areas="; ".join(names))
    return words.gettext(
        "{number} areas are not on the map. Those with the highest recent values are: {areas}.",
        number=words.number(len(names)),
        areas="; ".join(names[:_MOST_NAMED]),
    )


def shapes_of(strata: list[Stratum], codes: list[str], words: Words) -> tuple[Map, list[str]]:
    """With notes on them."""
    request, panels, notes = strata[0].request, [stratum.panel for stratum in strata], []
    panel = with_every_area(panels)
    areas = panel.areas.filter(pl.col("area").is_in(codes))
    if request.boundaries is not None:
        shapes = read_boundaries(request.boundaries, panel.areas.filter(panel.is_place))
        if shapes and request.areas:
            shapes = Map({code: rings for code, rings in shapes.areas.items() if code in codes}, [], [])
    else:
        shapes, kind = built_in_map(panel, areas, long_stopped(panels, spans_of(panel).recent))
        notes.append(
            words.gettext("Shapes: US Census Bureau.")
            if kind == "us"
            else words.gettext("Dots are at the areas' coordinates, moved a little where they would hide each other.")
        )
    if not shapes or not shapes.areas:
        raise UpswingError(
            "There are no shapes for these areas. Give a file of them with --boundaries, or try --kind heatmap."
        )
    if len(lacking := areas.filter(~pl.col("area").is_in(list(shapes.areas)))):
        notes.append(_lacking(strata, lacking, words))
        if request.boundaries is None:  # The reader of boundaries has its own, longer word.
            warn(f"The map lacks {plural(len(lacking), 'area')} ({listing(map(repr, area_labels(lacking)), 3)}).")
    return shapes, notes
