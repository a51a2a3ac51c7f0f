"""The charts of the backtests: from their tables to inline SVG, with a text alternative."""

import datetime as dt
from typing import TYPE_CHECKING

import numpy as np
import polars as pl

from upswing.geography.boundaries import Map
from upswing.support.errors import listing
from upswing.support.figure_style import (
    COLOURS,
    DIVERGING,
    MUTED,
    date_ticks,
    inline_svg,
    literal,
    new_axes,
    series_style,
)
from upswing.support.text import cell_text

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_MOST_MARKERS = 40
_FALSE_ALARM_TICKS = (0.0005, 0.001, 0.002, 0.005, 0.01, 0.02, 0.05, 0.1, 0.2, 0.5)


def _draw_lines(
    table: pl.DataFrame, x: str, y: str, by: str, x_title: str, y_title: str, markers: bool = True
) -> tuple["Axes", str]:
    """A line for each value of `by`, styled in the table's order, and the chart in words."""
    axes, ranges = new_axes(x_title, y_title), []
    for number, ((name,), rows) in enumerate(table.group_by(by, maintain_order=True)):
        if rows[y].count():
            rows, plain = rows.sort(x), {} if markers and len(rows) <= _MOST_MARKERS else {"marker": ""}
            axes.plot(rows[x].to_numpy(), rows[y].to_numpy(), label=literal(name), **series_style(number, **plain))
            ranges.append(f"{name} ranges from {cell_text(rows[y].min())} to {cell_text(rows[y].max())}.")
    if table[x].dtype == pl.Date:
        date_ticks(axes)
    elif table[x].dtype.is_integer():
        axes.locator_params("x", integer=True)
    axes.update_datalim([(0, 0)], updatex=False)
    axes.set_ylim(bottom=min(axes.dataLim.ymin, 0))
    return axes, " ".join([f"Line chart. Up: {y_title}. Across: {x_title or 'date'}.", *ranges])


def lines(
    table: pl.DataFrame, x: str, y: str, by: str, x_title: str, y_title: str, nominal: float | None = None
) -> str:
    axes, description = _draw_lines(table, x, y, by, x_title, y_title)
    if nominal is not None:
        axes.axhline(nominal, color=MUTED, linewidth=0.8, label="nominal")
    return inline_svg(axes, description)


def calibration(table: pl.DataFrame) -> str:
    axes, _ = _draw_lines(table, "quantile", "observed", "model", "Quantile level", "Share of outcomes below it")
    axes.plot([0, 1], [0, 1], color=MUTED, linewidth=0.8, label="calibrated")
    gaps = table.group_by("model", maintain_order=True).agg((pl.col("observed") - pl.col("quantile")).abs().max())
    largest = ", ".join(f"{gap:.2f} for {model}" for model, gap in gaps.rows())
    return inline_svg(axes, f"Share of outcomes below each quantile. It differs from the level by at most {largest}.")


def against_false_alarms(curves: pl.DataFrame, chosen: pl.DataFrame, y: str, x_title: str, y_title: str) -> str:
    """A line for each method as its alpha varies, with a mark at the `chosen` alpha."""
    shown = pl.when(pl.col("false_alarms").is_between(_FALSE_ALARM_TICKS[0], _FALSE_ALARM_TICKS[-1])).then(y)
    axes, description = _draw_lines(curves.with_columns(shown), "false_alarms", y, "method", x_title, y_title, False)
    for number, (rate, value) in enumerate(chosen.select("false_alarms", y).to_numpy()):
        axes.plot(rate, value, **series_style(number, markersize=8))
    axes.set(xlim=(_FALSE_ALARM_TICKS[0], _FALSE_ALARM_TICKS[-1]), xscale="log")
    axes.set_xticks(_FALSE_ALARM_TICKS, [f"{100 * rate:g}%" for rate in _FALSE_ALARM_TICKS])
    return inline_svg(axes, description)


def importance(table: pl.DataFrame) -> str:
    axes = new_axes("Share of splits, weighted by depth", height=0.8 + 0.22 * len(table))
    labels = [literal(label[:70]) for label in table["feature"]]
    axes.barh(range(len(table)), table["importance"].to_numpy(), tick_label=labels, color=COLOURS[0])
    axes.invert_yaxis()
    return inline_svg(axes, f"Bar chart of the features' importance. From the top: {listing(table['feature'])}.")


def sensitivity(losses: pl.DataFrame, fits: pl.DataFrame, loss: str, title: str) -> str:
    axes, names = new_axes("Noise amplitude", title), []
    for number, fit in enumerate(fits.filter(loss=loss).iter_rows(named=True)):
        rows = losses.filter(model=fit["model"], perturbed=fit["perturbed"], days=fit["days"]).sort("noise")
        noise = rows["noise"].to_numpy()
        names.append(f"{fit['model']}, {fit['perturbed']}, {fit['days']} days: slope {cell_text(fit['slope'])}")
        axes.plot(noise, rows[loss].to_numpy(), label=names[-1], **series_style(number, linestyle=""))
        axes.plot(noise, fit["intercept"] + fit["slope"] * noise, **series_style(number, marker=""))
    return inline_svg(axes, f"{title} against the amplitude of the noise, with fitted lines. {'; '.join(names)}.")


def investigations(spells: pl.DataFrame) -> str:
    """A Gantt chart, with a row for each area."""
    areas = spells.unique("area", maintain_order=True)
    axes, row = new_axes(height=0.8 + 0.17 * len(areas)), spells["area"].cast(pl.Enum(areas["area"])).to_physical()
    lengths = spells["closed"] - spells["opened"] + dt.timedelta(days=1)
    axes.barh(row.to_numpy(), lengths.to_numpy(), left=spells["opened"].to_numpy(), color=COLOURS[0])
    axes.set_yticks(range(len(areas)), map(literal, areas["name"]))
    axes.set_ylim(len(areas) - 0.5, -0.5)
    date_ticks(axes)
    span = f"from {spells['opened'].min()!s} to {spells['closed'].max()!s}"
    return inline_svg(axes, f"The spells of investigation {span} in {listing(areas['name'])}.")


def residual_map(by_area: pl.DataFrame, model: str, shapes: Map) -> str:
    """Red is underprediction, as in the autoregression paper. All models' maps have the same classes."""
    from matplotlib.collections import PolyCollection

    residual = by_area["residual"].to_numpy()
    sizes = np.abs(residual[residual != 0]) if residual.any() else [1]
    inner, outer = (float(f"{size:.1g}") for size in np.quantile(sizes, [0.5, 0.9]))
    classes = np.digitize(np.abs(residual), [inner, outer]) * np.sign(residual).astype(int) + 2
    steps = (f"{outer:g} or more", f"{inner:g} to {outer:g}")
    names = [*(f"{step} too high" for step in steps), f"within {inner:g}", *(f"{step} too low" for step in steps[::-1])]
    axes, counts = new_axes(height=5), []
    for number, (name, colour) in enumerate(zip(names, DIVERGING, strict=True)):
        areas = by_area.filter(classes == number, model=model)["area"]
        if rings := [ring for area in areas for ring in shapes.areas.get(area, [])]:
            # As pixels, since thousands of outlines would weigh megabytes.
            axes.add_collection(PolyCollection(rings, fc=colour, ec="white", lw=0.2, label=name, rasterized=True))
            counts.append(f"{name}: {len(areas):,}")
    axes.add_collection(PolyCollection(shapes.borders, fc="none", ec=MUTED, lw=0.6, rasterized=True))
    axes.set_axis_off()
    axes.axis("scaled")
    return inline_svg(axes, f"Map of each area's mean residual. Areas whose median was {'; '.join(counts)}.")
