"""The reports as bars or as a line, with their nowcast and the periods that are incomplete or missing."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes

from upswing.charts import marks
from upswing.charts.figure import Chart
from upswing.data.calendar import DAYS_IN_WEEK, Period
from upswing.plots.stacks import Layers, summed
from upswing.plots.strata import Stratum
from upswing.plots.values import Curves
from upswing.plots.words import Words
from upswing.support.figure_style import INK

_FEWEST_DAYS_FOR_MEAN = 42
_HIDDEN = "#c4cad2"


def _nowcast_keys(words: Words) -> tuple[str, str]:
    return words.gettext("Nowcast"), words.gettext("Nowcast's {share} interval", share=words.percent(0.95))


def draw_bars(axes: Axes, layers: Layers, order: list[str], stratum: Stratum, words: Words) -> None:
    """`order` gives each stratum the same look in every chart. It is empty unless strata share charts."""
    total = summed(list(layers.values()))
    x, per, above, below = total.x, total.calendar.period, np.zeros(len(total.x)), np.zeros(len(total.x))
    for name, own in layers.items():
        label, style = (name, marks.STACK[order.index(name)]) if order else (words.gettext("Reported"), {})
        marks.bars(axes, x, per, own.reported, label, np.where(own.reported < 0, below, above), **style)
        above, below = above + np.fmax(own.reported, 0), below + np.fmin(own.reported, 0)
    if stratum.rounding > 1 and len(layers) == 1 and (total.reported == 0).any():
        hidden = np.where(total.reported == 0, stratum.rounding, np.nan)
        marks.bars(axes, x, per, hidden, words.fewer_than(stratum), facecolor=_HIDDEN, hatch="....")
    lower, median, upper = np.where(total.incomplete, [total.lower, total.median, total.upper], np.nan)
    marks.nowcast_bars(axes, x, per, total.reported, median, _nowcast_keys(words)[0])
    marks.whiskers(axes, x, per, lower, upper, _nowcast_keys(words)[1])
    if per is Period.DAY and len(x) >= _FEWEST_DAYS_FOR_MEAN and not order:
        # Centred, so that it peaks with the bars. Incomplete days would bend it down.
        values = np.where(total.incomplete, median, total.reported)
        means = np.pad(np.convolve(values, np.ones(DAYS_IN_WEEK) / DAYS_IN_WEEK, "valid"), 3, constant_values=np.nan)
        if not np.isnan(means).all():
            marks.line(axes, x, means, words.gettext("Centred 7-day mean"), color=INK, marker="", linewidth=1.3)
    marks.shade(axes, x, per, total.incomplete, words.incomplete)
    marks.shade(axes, x, per, total.partial & ~total.incomplete, words.gettext("Some reports missing"), "....")
    marks.shade(axes, x, per, np.isnan(total.reported), words.unreported, "////")


def draw_line(axes: Axes, own: Curves, label: str, stratum: Stratum, words: Words, **style: Any) -> None:
    """The line leaves out incomplete values, which would make it dive. It goes on, dotted, through their nowcast."""
    if stratum.rounding > 1 and not stratum.is_count:
        own = own.without_zeros()
    x, per, colour = own.x, own.calendar.period, style.get("color", marks.BLUE)
    complete, so_far = np.where(own.incomplete, np.nan, own.reported), np.where(own.incomplete, own.reported, np.nan)
    lower, median, upper = np.where(own.incomplete, [own.lower, own.median, own.upper], np.nan)
    marks.line(axes, x, complete, label, **style)
    if not np.isnan(so_far).all():
        marks.points(axes, x, so_far, words.gettext("Reported so far"), colour, marker="x")
    if not np.isnan(median).all():
        is_joined = np.append(own.incomplete[1:], False) & ~own.incomplete
        axes.plot(x, np.where(is_joined, complete, median), color=colour, linestyle=":", linewidth=1.5)
        marks.points(axes, x, median, _nowcast_keys(words)[0], colour, marker="o")
        marks.whiskers(axes, x, per, lower, upper, _nowcast_keys(words)[1])
    if stratum.rounding > 1 and (own.reported == 0).any():
        marks.band(axes, x, 0 * x, 0 * x + stratum.rounding, words.fewer_than(stratum), _HIDDEN)
    marks.shade(axes, x, per, own.incomplete, words.incomplete)
    marks.shade(axes, x, per, own.partial & ~own.incomplete, words.gettext("Some reports missing"), "....")


def nowcast_note(chart: Chart, words: Words) -> str:
    is_drawn = any(key in chart.legend_keys for key in _nowcast_keys(words))
    return words.gettext("The nowcast is what a value is expected to be once late reports are in.") if is_drawn else ""
