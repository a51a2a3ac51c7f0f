"""Areas by time."""

from typing import NamedTuple

import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import ListedColormap

from upswing.charts.choropleth import no_data
from upswing.charts.figure import SMALL_SIZE, Chart, add_key, new_chart
from upswing.charts.lettering import wrapped
from upswing.charts.scales import date_axis, edges
from upswing.data.calendar import Period
from upswing.data.panel import COUNT
from upswing.plots.classes import Classes, per_100k, shows_rates, value_classes
from upswing.plots.layout import Caption, finished
from upswing.plots.strata import Stratum, chosen_places
from upswing.plots.values import Curves, curves_of, require_alike, windowed
from upswing.plots.words import Words
from upswing.reading.matching import area_labels
from upswing.reports.periods import is_rare
from upswing.support.errors import UpswingError
from upswing.support.figure_style import COLOURS, INK

_HISTORY = {Period.DAY: 91, Period.WEEK: 104, Period.MONTH: 60}  # periods
_ALL_UP_TO, _MOST_ROWS = 65, 40  # A country's provinces or states all fit, and of more there is a choice.
_SILENT = 7  # periods without a value, after which an area has stopped reporting
_ROW, _THICK_ROW, _LABEL_WIDTH = 0.155, 0.35, 2.4  # inches


class _Row(NamedTuple):
    label: str
    values: np.ndarray
    size: float  # by which rows are chosen
    is_nowcast: bool

    @property
    def has_stopped(self) -> bool:
        return bool(np.isnan(self.values[-_SILENT:]).all())


def _rows(stratum: Stratum, own: Curves, chosen: np.ndarray, as_rate: bool, prefix: str | None) -> list[_Row]:
    """Those with a value. `prefix` None names a row by its stratum alone."""
    values, labels = per_100k(own.expected, stratum) if as_rate else own.expected, area_labels(stratum.panel.areas)
    sizes = np.nansum(own.reported, axis=1)
    return [
        _Row(
            stratum.name if prefix is None else prefix + labels[row],
            values[row],
            sizes[row],
            bool((~np.isnan(own.median[row])).any()),
        )
        for row in np.flatnonzero(chosen & ~np.isnan(values).all(axis=1)).tolist()
    ]


def _draw_cells(axes: Axes, rows: list[_Row], own: Curves, classes: Classes, words: Words) -> None:
    values, blank = np.array([row.values for row in rows]), no_data(words.unreported)
    colours = ListedColormap([fill.colour for fill in classes.fills])
    x, y = edges(own.x, own.calendar.period), np.arange(len(rows) + 1) - 0.5
    axes.pcolormesh(x, y, classes.numbers(values), cmap=colours, vmin=-0.5, vmax=colours.N - 0.5, antialiased=False)
    axes.hlines(y, x[0], x[-1], color="white", linewidth=0.6)
    for fill in classes.legend(values):
        add_key(axes, fill.label, fill.key())
    if np.isnan(values).any():
        axes.axvspan(
            x[0], x[-1], facecolor=blank.colour, hatch=blank.hatch, edgecolor=blank.hatch_colour, linewidth=0, zorder=0
        )
        add_key(axes, blank.label, blank.key())
    date_axis(axes, own.x, own.calendar.period, words)
    labels = [wrapped(row.label, _LABEL_WIDTH, SMALL_SIZE, most_lines=1) for row in rows]
    axes.set_yticks(range(len(rows)), labels, size=SMALL_SIZE, color=INK)
    axes.set(ylim=(y[-1], y[0]), xlabel=words.time_axis(own.calendar.period))


def draw(strata: list[Stratum], words: Words) -> Chart:
    (chosen, areas), request = chosen_places(strata), strata[0].request
    per = Period(request.per or strata[0].panel.period.unit)
    curves = [curves_of(stratum, per) for stratum in strata]
    require_alike(strata, curves)
    by_stratum = len(strata) > 1 and len(areas) == 1 and all(own.totals.whole or areas[0].code for own in strata)
    if by_stratum:
        chosen = [np.arange(len(own.panel.areas)) == areas[0].row_in(own) for own in strata]
    curves = windowed(curves, request.start, _HISTORY[per])
    as_rate = shows_rates(strata, chosen, by_stratum or all(is_rare(own.panel, own.rounding > 1) for own in strata))
    rows = [
        row
        for stratum, own, picked in zip(strata, curves, chosen, strict=True)
        for row in _rows(
            stratum, own, picked, as_rate, None if by_stratum else f"{stratum.name} · " * (len(strata) > 1)
        )
    ]
    if not rows:
        raise UpswingError("No area has a value in that time. Choose another --area, or an earlier --start.")
    caption = Caption(words.quantity(strata, per, as_rate), areas, words.span([curves[0].calendar]))
    caption.legend_title = caption.what
    if len(rows) > _ALL_UP_TO:
        numbers = {"shown": words.number(_MOST_ROWS), "all": words.number(len(rows))}
        caption.summary = (
            words.gettext("{shown} of {all} areas: those with the largest counts in that time.", **numbers)
            if strata[0].panel.measure == COUNT
            else words.gettext("{shown} of {all} areas: those whose values add up to the most in that time.", **numbers)
        )
        rows = sorted(rows, key=lambda row: (row.has_stopped, -row.size))[:_MOST_ROWS]
    if not by_stratum and len(rows) > 1:
        rows.sort(key=lambda row: (row.has_stopped, -np.nanmean(row.values)))
        caption.notes.append(words.gettext("Areas are ordered by their mean, from the highest."))
        if rows[-1].has_stopped:
            caption.notes.append(words.gettext("Those that have stopped reporting come last."))
    if any(row.is_nowcast for row in rows):
        caption.notes.append(words.gettext("The latest values are nowcasts, which allow for late reports."))
    classes = value_classes(np.array([row.values for row in rows]), strata[0], words, as_rate)
    incomplete = (
        np.concatenate([own.incomplete[picked] for own, picked in zip(curves, chosen, strict=True)]).mean(axis=0) >= 0.5
    )
    with new_chart() as chart:
        axes = chart.add_subplot()
        _draw_cells(axes, rows, curves[0], classes, words)
        if incomplete.any():
            start = edges(curves[0].x, per)[incomplete.argmax()]
            add_key(
                axes,
                words.gettext("Reports incomplete from here"),
                axes.axvline(start, color=COLOURS[4], linewidth=2, linestyle=(0, (3, 1))),
            )
        height = 0.75 + max(len(rows) * _ROW, min(len(rows) * _THICK_ROW, 3.5))
        return finished(chart, height, caption, strata, words, of_totals=by_stratum)
