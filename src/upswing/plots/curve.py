"""The epidemic curve: counts as bars, stacked by stratum, and shares or levels as lines."""

from dataclasses import replace
from typing import Any

import numpy as np
from matplotlib.axes import Axes

from upswing.charts import marks
from upswing.charts.figure import Chart, new_chart
from upswing.data.calendar import DAYS_IN_WEEK, Period
from upswing.data.panel import COUNT
from upswing.data.periods import measure_of
from upswing.plots.curves import Curves, curves_of, share_periods, windowed
from upswing.plots.layout import Caption, facets_of, finished, grid, label_axes, own_scales, value_axes
from upswing.plots.strata import Area, Stratum, chosen_areas
from upswing.plots.words import Words, capitalised
from upswing.reading.panels.areas.sums import is_sum
from upswing.reading.vocabulary import is_total_stratum
from upswing.support.figure_style import COLOURS, INK, series_style

_FEWEST_DAYS_FOR_MEAN = 42
_HIDDEN = "#c4cad2"
Layers = dict[str, Curves]  # by stratum


def is_count(stratum: Stratum) -> bool:
    return measure_of(stratum.panel, stratum.request.series) == COUNT


def _period(stratum: Stratum) -> Period:
    """Samples that are taken on days of their own make a line only week by week."""
    panel = stratum.panel
    is_sampled = not is_count(stratum) and np.isnan(panel.values[panel.is_place]).mean() > 0.5
    default = panel.period.unit if is_sampled and len(panel.dates) >= 4 * DAYS_IN_WEEK else panel.period
    return Period(stratum.request.per or default)


def _without_their_sum(layers: Layers) -> Layers:
    """A stratum such as `all ages` would count everybody twice."""
    parts = {name: own for name, own in layers.items() if not is_total_stratum(name)} or layers
    values = np.nan_to_num([own.reported for own in parts.values()])
    largest = int(values.sum(axis=1).argmax())
    if len(parts) == len(layers) and is_sum(values[largest], np.delete(values, largest, axis=0)):
        return {name: own for place, (name, own) in enumerate(parts.items()) if place != largest}
    return parts


def _known_sum(grids: list[np.ndarray]) -> np.ndarray:
    return np.where(np.isnan(grids).all(axis=0), np.nan, np.nansum(grids, axis=0))


def _summed(parts: list[Curves]) -> Curves:
    """The ends of the intervals are added up too, which makes one that is wider than it need be."""
    has_nowcast = ~np.isnan([own.median for own in parts]).all(axis=0)
    late = [
        np.where(
            has_nowcast,
            _known_sum([np.where(np.isnan(own.median), own.reported, getattr(own, end)) for own in parts]),
            np.nan,
        )
        for end in ("lower", "median", "upper")
    ]
    reported, is_missing = _known_sum([own.reported for own in parts]), np.isnan([own.reported for own in parts])
    partial = np.any([own.partial for own in parts], axis=0) | (is_missing.any(axis=0) & ~np.isnan(reported))
    return Curves(
        parts[0].calendar,
        reported,
        late[0],
        late[1],
        late[2],
        np.any([own.incomplete for own in parts], axis=0),
        partial,
    )


def _stacks(charts: list[Layers], words: Words) -> list[Layers]:
    """With the smallest strata as one, if there are more than can be told apart."""
    charts, sizes = [_without_their_sum(layers) for layers in charts], dict[str, float]()
    for name, own in (pair for layers in charts for pair in layers.items()):
        sizes[name] = sizes.get(name, 0) + np.nansum(own.reported)
    if len(sizes) <= len(marks.STACK):
        return charts
    small = sorted(sizes, key=lambda name: -sizes[name])[len(marks.STACK) - 1 :]
    others = words.gettext("Others: {names}", names=", ".join(name for name in sizes if name in small))
    return [
        {name: own for name, own in layers.items() if name not in small}
        | ({others: _summed(rest)} if (rest := [layers[name] for name in small if name in layers]) else {})
        for layers in charts
    ]


def _nowcast_keys(words: Words) -> tuple[str, str]:
    return words.gettext("Nowcast"), words.gettext("Nowcast's {share} interval", share=words.percent(0.95))


def _draw_bars(axes: Axes, layers: Layers, order: list[str], stratum: Stratum, words: Words) -> None:
    total = _summed(list(layers.values()))
    x, per, above, below = total.x, total.calendar.period, np.zeros(len(total.x)), np.zeros(len(total.x))
    for name, own in layers.items():
        style = marks.STACK[order.index(name)] if len(order) > 1 else {}
        label = name if len(order) > 1 else words.gettext("Reported")
        marks.bars(axes, x, per, own.reported, label, np.where(own.reported < 0, below, above), **style)
        above, below = above + np.fmax(own.reported, 0), below + np.fmin(own.reported, 0)
    if stratum.rounding > 1 and len(layers) == 1 and (total.reported == 0).any():
        hidden = np.where(total.reported == 0, stratum.rounding, np.nan)
        marks.bars(axes, x, per, hidden, words.fewer_than(stratum), facecolor=_HIDDEN, hatch="....")
    lower, median, upper = np.where(total.incomplete, [total.lower, total.median, total.upper], np.nan)
    marks.nowcast_bars(axes, x, per, total.reported, median, _nowcast_keys(words)[0])
    marks.whiskers(axes, x, per, lower, upper, _nowcast_keys(words)[1])
    if per is Period.DAY and len(x) >= _FEWEST_DAYS_FOR_MEAN and len(order) == 1:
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
    if stratum.rounding > 1 and not is_count(stratum):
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


def _charts(strata: list[Stratum], areas: list[Area], words: Words) -> tuple[list[str], list[Layers]]:
    """Each chart's title and strata. Those that cannot share an axis get a chart each."""
    curves = {stratum.name: curves_of(stratum, _period(stratum)) for stratum in strata}
    can_share = (
        share_periods(list(curves.values())) and len({(own.panel.measure, own.panel.label) for own in strata}) == 1
    )
    if can_share and (is_count(strata[0]) or len(strata) <= len(COLOURS)):
        titles = [capitalised(words.area(area)) if len(areas) > 1 else "" for area in areas]
        rows = [{own.name: row for own in strata if (row := area.row_in(own)) is not None} for area in areas]
    else:
        facets = facets_of(strata, areas, words)
        titles, rows = [facet.title for facet in facets], [{facet.stratum.name: facet.row} for facet in facets]
    shown = iter(windowed([curves[name].of(row) for own in rows for name, row in own.items()], strata[0].request.start))
    return titles, [{name: next(shown) for name in own} for own in rows]


def draw(strata: list[Stratum], words: Words) -> Chart:
    areas, by_name = chosen_areas(strata), {stratum.name: stratum for stratum in strata}
    titles, charts = _charts(strata, areas, words)
    are_layered = any(len(layers) > 1 for layers in charts) or (len(strata) > 1 and len(charts) == len(areas))
    owners = [by_name[next(iter(layers))] for layers in charts]
    if are_layered and is_count(strata[0]):
        charts = _stacks(charts, words)
    names = dict.fromkeys([*by_name, *(name for layers in charts for name in layers)])
    order = [name for name in names if any(name in layers for layers in charts)] if are_layered else [""]
    firsts = [next(iter(layers.values())) for layers in charts]
    quantity = words.quantity(strata, firsts[0].calendar.period)
    caption = Caption(quantity, areas, words.span([own.calendar for own in firsts]))
    caption.legend_title = capitalised(strata[0].column.replace("_", " ")) if len(order) > 1 else ""
    with new_chart() as chart:
        every = grid(chart, titles)
        for axes, layers, first, owner in zip(every, charts, firsts, owners, strict=True):
            if is_count(owner):
                _draw_bars(axes, layers, order, owner, words)
            for name, own in () if is_count(owner) else layers.items():
                style = series_style(order.index(name)) if len(order) > 1 else {}
                label = name if len(order) > 1 else words.gettext("Reported")
                draw_line(axes, own, label, owner, words, **style)
            value_axes(axes, first.x, first.calendar.period, owner, words)
        if list(chart.legend_keys) == [words.gettext("Reported")]:
            chart.legend_keys.clear()
        height = label_axes(chart, every, words.time_axis(firsts[0].calendar.period), quantity)
        notes = [own_scales(every, words), *_notes(charts, chart, strata[0], words)]
        return finished(chart, height, replace(caption, notes=notes), strata, words)


def nowcast_note(chart: Chart, words: Words) -> str:
    is_drawn = any(key in chart.legend_keys for key in _nowcast_keys(words))
    return words.gettext("The nowcast is what a value is expected to be once late reports are in.") if is_drawn else ""


def _notes(charts: list[Layers], chart: Chart, stratum: Stratum, words: Words) -> list[str]:
    notes, is_stacked = [nowcast_note(chart, words)], is_count(stratum) and any(len(layers) > 1 for layers in charts)
    if notes[0] and is_stacked:
        notes.append(words.gettext("Its interval is the sum of the groups' intervals, and so errs on the wide side."))
    if is_stacked and stratum.rounding > 1:
        notes.append(words.gettext("A group's small counts are left out, so a bar can be well below the true total."))
    if is_count(stratum) and any((own.reported < 0).any() for layers in charts for own in layers.values()):
        notes.append(words.gettext("Bars below zero are corrections of earlier reports."))
    return notes
