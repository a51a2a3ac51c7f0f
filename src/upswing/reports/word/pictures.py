"""The brief's charts, from the series and the ticks that the page draws."""

from itertools import cycle
from typing import Any

import numpy as np
from matplotlib.axes import Axes

from upswing.charts import marks
from upswing.charts.figure import Chart, frame, new_chart
from upswing.data.calendar import Period
from upswing.support.figure_style import series_style

Block = dict[str, Any]

WIDTH, _HEIGHT = 7.6, 2.3  # inches, before they are shrunk a little to the width of the text
_STEP = Period.DAY  # The page's periods are 1 apart, whatever their length.
_USUAL, _EARLIER = "#dcebe0", "#8a929c"
_YEAR_DASHES = ("-", (0, (4, 2)), (0, (1, 2)))


def _by_offset(block: Block, points: list[list[float | None]], width: int = 1) -> np.ndarray:
    """[width, offsets], with NaN where there is no point. As on the page, nothing is drawn below 0."""
    values = np.full((len(block["offsets"]), width), np.nan)
    for offset, *own in points:
        values[block["offsets"].index(offset)] = np.array(own, float)
    return values.T.clip(0)


def _set_axes(axes: Axes, block: Block) -> None:
    for axis, ticks in ((axes.xaxis, block["ticks"]), (axes.yaxis, block["valueTicks"])):
        axis.set_ticks([place for place, _ in ticks], [text for _, text in ticks])
    axes.set(xlim=(block["offsets"][0] - 0.6, block["offsets"][-1] + 0.6), ylim=(0, 1.02 * block["valueTicks"][-1][0]))
    axes.grid(axis="y")


def _draw_series(axes: Axes, block: Block) -> None:
    """Each mark's key is named after its series."""
    x = np.array(block["offsets"], float)
    reported, expected, median = (_by_offset(block, block[name])[0] for name in ("reported", "expected", "median"))
    late, usual, inner, outer = (
        _by_offset(block, block[name], 2) for name in ("expectedBand", "usual", "inner", "outer")
    )
    marks.band(axes, x, usual[0], usual[1], "usual", _USUAL)
    for number, (year, dashes) in enumerate(zip(block["years"], cycle(_YEAR_DASHES))):
        style = {"color": _EARLIER, "linestyle": dashes, "linewidth": 1.1, "marker": ""}
        marks.line(axes, x, _by_offset(block, year["points"])[0], f"year {number}", **style)
    if block["isBars"]:
        marks.bars(axes, x, _STEP, reported, "reported")
        marks.nowcast_bars(axes, x, _STEP, reported, expected, "expected")
        marks.whiskers(axes, x, _STEP, late[0], late[1], "expected range")
    else:
        marks.band(axes, x, late[0], late[1], "expected range")
        marks.line(axes, x, expected, "expected", linestyle=(0, (1, 1)), markerfacecolor="white")
        marks.line(axes, x, reported, "reported", markersize=2.5)
    if block["median"]:
        quantiles = np.column_stack([outer[0], inner[0], median, inner[1], outer[1]])
        marks.fan(axes, x, quantiles, ("forecast", "forecast range", None))


def _in_the_pages_words(keys: dict[str, Any], legend: list[Block]) -> dict[str, Any]:
    years, worded = (f"year {number}" for number in range(len(legend))), {}
    for entry in legend:
        name = next(years) if entry["series"] == "year" else entry["series"]
        if handles := tuple(keys[own] for own in (f"{name} range", name) if own in keys):
            worded[entry["text"]] = handles
    return worded


def draw_chart(block: Block) -> Chart:
    with new_chart(WIDTH) as chart:
        axes = chart.add_subplot()
        _draw_series(axes, block)
        _set_axes(axes, block)
        chart.legend_keys = _in_the_pages_words(chart.legend_keys, block["legend"])
        return frame(chart, _HEIGHT)


def draw_lines(block: Block) -> Chart:
    with new_chart(WIDTH) as chart:
        axes, x = chart.add_subplot(), np.array(block["offsets"], float)
        for number, line in enumerate(block["lines"]):
            style = series_style(number, color=line["colour"], markersize=2.5)
            marks.line(axes, x, _by_offset(block, line["points"])[0], line["name"], **style)
        _set_axes(axes, block)
        return frame(chart, _HEIGHT)
