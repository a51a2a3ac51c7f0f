"""The brief's map, from the page's shapes and colours."""

import re
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.lines import Line2D

from upswing.charts.choropleth import Fill, choropleth
from upswing.charts.figure import MARGIN, Chart, frame, new_chart
from upswing.geography.boundaries import Map
from upswing.geography.shapes import Rings
from upswing.reports.word.pictures import WIDTH, Block

_TALLEST = 4.0  # inches
_ALARM, _HATCH = "#d7301f", "////"
_LEAST_SCALE = 20  # So that a few cases do not get the largest circle.


def _rings(path: str) -> Rings:
    """The inverse of `svg_map`'s paths."""
    steps = (np.array(re.findall(r"-?\d+", ring), float).reshape(-1, 2) for ring in path.split("z") if ring)
    return [own.cumsum(axis=0) * (1, -1) for own in steps]


def _draw_circles(axes: Axes, shapes: Map, circles: list[Block]) -> None:
    most = max([_LEAST_SCALE, *(circle["size"] for circle in circles)])
    for circle in sorted(circles, key=lambda circle: (circle["alarm"], -circle["size"])):
        points = np.concatenate(shapes.areas[circle["area"]])
        axes.plot(
            *(points.min(axis=0) + points.max(axis=0)) / 2,
            marker="o",
            markersize=4 + 16 * (circle["size"] / most) ** 0.5,
            color=circle["colour"],
            markeredgecolor=_ALARM if circle["alarm"] else "white",
            markeredgewidth=1.6 if circle["alarm"] else 0.6,
            clip_on=False,
        )


def _key(entry: Block) -> Any:
    if entry.get("key") == "ring":
        return Line2D([], [], linestyle="", marker="o", markersize=8, color="white", mec=_ALARM, mew=1.6)
    return Fill("", entry.get("colour") or "white", _HATCH if entry.get("key") == "borrowed" else None).key()


def draw_map(block: Block, drawing: dict[str, Any]) -> Chart:
    areas = {area: rings for area, path in drawing["areas"].items() if (rings := _rings(path))}
    shapes, hatched = Map(areas, _rings(drawing["borders"]), _rings(drawing["unreported"])), set(block["hatched"])
    fills = {area: Fill("", colour, _HATCH if area in hatched else None) for area, colour in block["fills"].items()}
    with new_chart(WIDTH) as chart:
        axes = chart.add_subplot()
        choropleth(axes, shapes, fills, [], Fill("", "white"))
        _draw_circles(axes, shapes, [circle for circle in block["circles"] if circle["area"] in areas])
        chart.legend_keys = {entry["text"]: _key(entry) for entry in block["legend"]}
        across, down = drawing["size"]
        return frame(chart, min(_TALLEST, (WIDTH - 2 * MARGIN) * down / max(across, 1) + MARGIN))
