"""Areas coloured by class."""

from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import PathCollection
from matplotlib.patches import Patch
from matplotlib.path import Path

from upswing.charts.figure import add_key
from upswing.geography.boundaries import Map
from upswing.geography.shapes import Rings
from upswing.support.figure_style import MUTED

_OUTLINE = "#8a929c"
_MANY_AREAS = 400


class Fill(NamedTuple):
    label: str
    colour: str
    hatch: str | None = None
    hatch_colour: str = _OUTLINE

    def key(self) -> tuple[Patch, Patch]:
        inside = Patch(facecolor=self.colour, hatch=self.hatch, edgecolor=self.hatch_colour, linewidth=0)
        return inside, Patch(fill=False, edgecolor=_OUTLINE, linewidth=0.5)


def no_data(label: str) -> Fill:
    """A pattern, which cannot be taken for the lowest class, even in grey."""
    return Fill(label, "white", "//////", "#bcc2ca")


def _path(rings: Rings) -> Path:
    """Matplotlib leaves a hole only where a ring runs against the one around it, which not every file sees to."""
    paths = [Path(np.vstack([ring, ring[:1]]), closed=True) for ring in rings if len(ring) > 2]
    boxes = np.array([[*path.vertices.min(axis=0), *path.vertices.max(axis=0)] for path in paths])  # type: ignore[union-attr]
    turned = []
    for path, box in zip(paths, boxes, strict=True):
        ring = np.asarray(path.vertices)
        around = np.flatnonzero((boxes[:, :2] <= box[:2]).all(axis=1) & (boxes[:, 2:] >= box[2:]).all(axis=1))
        depth = sum(paths[n] is not path and paths[n].contains_points(ring).mean() > 0.5 for n in around)
        is_clockwise = np.sum(np.diff(ring[:, 0]) * (ring[1:, 1] + ring[:-1, 1])) > 0
        turned.append(path if is_clockwise == depth % 2 else Path(ring[::-1], closed=True))
    return Path.make_compound_path(*turned)


def _draw(axes: Axes, paths: list[Path], **style: Any) -> None:
    if paths:
        axes.add_collection(PathCollection(paths, transform=axes.transData, **style), autolim=False)


def corners(shapes: Map) -> np.ndarray:
    """[lower left and upper right, x and y]"""
    points = np.concatenate(
        [ring for own in (*shapes.areas.values(), shapes.borders, shapes.unreported) for ring in own]
    )
    return np.array([points.min(axis=0), points.max(axis=0)])


def choropleth(axes: Axes, shapes: Map, classes: Mapping[str, Fill], legend: Sequence[Fill], blank: Fill) -> None:
    """`classes` has areas' fills, and all other ground is `blank`. Fills that are not in `legend` get a key if used."""
    by_fill: dict[Fill, list[Path]] = {blank: [_path([ring]) for ring in shapes.unreported]}
    for area, rings in shapes.areas.items():
        by_fill.setdefault(classes.get(area, blank), []).append(_path(rings))
    for fill, paths in by_fill.items():
        style = {"facecolor": fill.colour, "hatch": fill.hatch, "edgecolor": fill.hatch_colour, "label": fill.label}
        _draw(axes, paths, linewidth=0, **style)
    everything = [path for paths in by_fill.values() for path in paths]
    thickness = 0.12 if len(everything) > _MANY_AREAS else 0.4
    _draw(axes, everything, facecolor="none", edgecolor=_OUTLINE, linewidth=thickness)
    _draw(axes, [Path(ring) for ring in shapes.borders], facecolor="none", edgecolor=MUTED, linewidth=0.5)
    for fill in [*legend, *(fill for fill in reversed(by_fill) if by_fill[fill])]:
        add_key(axes, fill.label, fill.key())
    low, high = corners(shapes)
    margin = 0.01 * (high - low).max()
    axes.set(xlim=(low[0] - margin, high[0] + margin), ylim=(low[1] - margin, high[1] + margin), aspect="equal")
    axes.set_axis_off()
