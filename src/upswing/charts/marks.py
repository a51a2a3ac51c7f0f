"""What is drawn on a date axis. `x` are the `places` of successive periods, NaN is a gap, and a `label` is a key."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import PolyCollection
from matplotlib.lines import Line2D
from matplotlib.patches import Patch

from upswing.charts.figure import add_key
from upswing.charts.scales import edges
from upswing.data.calendar import Period
from upswing.support.figure_style import BAND, COLOURS, INK, MUTED

BLUE, ORANGE = COLOURS[:2]
# Neighbours in a stack differ in lightness as well as hue, and some in pattern.
STACK: tuple[dict[str, Any], ...] = (
    {"facecolor": "#08457e"},
    {"facecolor": "#e69f00"},
    {"facecolor": "#00805e"},
    {"facecolor": "#b5dcf5"},
    {"facecolor": "#a03f00", "hatch": "..."},
    {"facecolor": "#dba3c2", "hatch": "|||"},
    {"facecolor": "#4d4d4d", "hatch": "xxx"},
    {"facecolor": "#f0e442", "hatch": "...", "edgecolor": MUTED},
    {"facecolor": "#2f8fcc", "hatch": "\\\\\\"},
    {"facecolor": "#b9b9b9", "hatch": "---"},
)
_MOST_BARS, _MOST_WHISKERS, _MOST_MARKERS = 110, 200, 60  # Any more would blur.
_BAR: dict[str, Any] = {"facecolor": BLUE, "edgecolor": "white", "linewidth": 0}
_LINE: dict[str, Any] = {"color": BLUE, "linewidth": 1.8, "marker": "o", "markersize": 3.5}
_LEVEL: dict[str, Any] = {"color": MUTED, "linewidth": 1, "zorder": 1.5}
_FAN = ("#f9dcc4", "#efa86e")


def bars(
    axes: Axes,
    x: np.ndarray,
    period: Period,
    values: np.ndarray,
    label: str | None = None,
    bottom: np.ndarray | float = 0,
    **style: Any,
) -> None:
    style = _BAR | style
    known, ends, bottom = ~np.isnan(values), edges(x, period), np.broadcast_to(bottom, x.shape)
    if len(x) > _MOST_BARS:
        axes.stairs(bottom + values, ends, baseline=np.where(known, bottom, np.nan), fill=True, label=label, **style)
    else:
        axes.bar(x[known], values[known], 0.88 * period.days, bottom[known], label=label, snap=False, **style)
    add_key(axes, label, Patch(**style))


def nowcast_bars(
    axes: Axes, x: np.ndarray, period: Period, reported: np.ndarray, expected: np.ndarray, label: str | None = None
) -> None:
    """What is still to come, on top of what is reported. `expected` is NaN where a period is complete."""
    reported = np.nan_to_num(reported)
    rest = np.where(expected > reported, expected - reported, np.nan)
    if not np.isnan(rest).all():
        bars(axes, x, period, rest, label, reported, facecolor=_FAN[0], edgecolor=ORANGE, hatch="//////")


def whiskers(
    axes: Axes, x: np.ndarray, period: Period, lower: np.ndarray, upper: np.ndarray, label: str | None = None
) -> None:
    """An interval for each period, or among many periods a band."""
    known = upper > lower
    if not known.any():
        return
    if len(x) > _MOST_WHISKERS:
        low, high = (np.where(known, end, np.nan) for end in (lower, upper))
        style: dict[str, Any] = {"facecolor": INK, "alpha": 0.35, "linewidth": 0}
        axes.stairs(high, edges(x, period), baseline=low, fill=True, label=label, **style)
        add_key(axes, label, Patch(**style))
    else:
        axes.vlines(x[known], lower[known], upper[known], color=INK, linewidth=1.1, label=label or "", zorder=3)
        add_key(axes, label, Line2D([], [], color=INK, linestyle="", marker="|", markersize=11))


def line(axes: Axes, x: np.ndarray, values: np.ndarray, label: str | None = None, **style: Any) -> None:
    """Among many values, only those with a gap on both sides get a marker, without which they would not show."""
    known = np.pad(~np.isnan(values), 1)
    marked = known[1:-1] & ((len(x) <= _MOST_MARKERS) | ~(known[:-2] | known[2:]))
    style = _LINE | style
    axes.plot(x, values, label=label, markevery=marked.tolist(), **style)
    if len(x) > _MOST_MARKERS:
        style["marker"] = ""
    add_key(axes, label, Line2D([], [], **style))


def points(
    axes: Axes, x: np.ndarray, values: np.ndarray, label: str | None = None, colour: str = BLUE, marker: str = "o"
) -> None:
    """Hollow, and not joined. Their key has no colour, since several series may share it."""
    style: dict[str, Any] = {"linestyle": "", "marker": marker, "markersize": 4.5, "markerfacecolor": "white"}
    axes.plot(x, values, label=label, color=colour, zorder=4, **style)
    add_key(axes, label, Line2D([], [], color=INK, **style))


def band(
    axes: Axes, x: np.ndarray, lower: np.ndarray, upper: np.ndarray, label: str | None = None, colour: str = BAND
) -> None:
    known = np.pad(~np.isnan(lower + upper), 1)
    if known.any():
        axes.fill_between(x, lower, upper, facecolor=colour, linewidth=0, label=label, zorder=0.9)
        if (alone := known[1:-1] & ~known[:-2] & ~known[2:]).any():
            axes.vlines(x[alone], lower[alone], upper[alone], color=colour, linewidth=8, zorder=0.9)
        add_key(axes, label, Patch(facecolor=colour))


def fan(axes: Axes, x: np.ndarray, quantiles: np.ndarray, labels: Sequence[str | None] = (None, None, None)) -> None:
    """`quantiles` is [periods, 5], rising. `labels` name the median, the inner interval and the outer."""
    line(axes, x, quantiles[:, 2], labels[0], color="#8f3a00", linestyle=(0, (3, 1.5)), marker="D", markersize=3)
    add_key(axes, labels[1], Patch(facecolor=_FAN[1]))
    band(axes, x, quantiles[:, 0], quantiles[:, 4], labels[2], _FAN[0])
    band(axes, x, quantiles[:, 1], quantiles[:, 3], labels[1], _FAN[1])


def shade(
    axes: Axes, x: np.ndarray, period: Period, where: np.ndarray, label: str | None = None, hatch: str | None = None
) -> None:
    """Behind the periods that are unreported or incomplete, over the whole height."""
    if not where.any():
        return
    runs = edges(x, period)[np.flatnonzero(np.diff(where, prepend=False, append=False))].reshape(-1, 2)
    style: dict[str, Any] = {"facecolor": "white" if hatch else "#ebedf0", "edgecolor": "#aab1ba", "linewidth": 0}
    boxes = [[(start, 0), (start, 1), (end, 1), (end, 0)] for start, end in runs]
    shading = PolyCollection(boxes, transform=axes.get_xaxis_transform(), zorder=0.4, hatch=hatch, label=label, **style)
    axes.add_collection(shading, autolim=False)
    add_key(axes, label, Patch(hatch=hatch, **style))


def level_line(axes: Axes, value: float, label: str | None = None, **style: Any) -> None:
    """Across the whole width."""
    add_key(axes, label, axes.axhline(value, label=label, **_LEVEL | style))
