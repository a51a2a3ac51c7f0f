"""The epidemic curve: counts as bars, stacked by stratum, and shares or levels as lines."""

import numpy as np

from upswing.charts.figure import Chart, new_chart
from upswing.data.calendar import DAYS_IN_WEEK, Period
from upswing.plots.layout import Caption, facets_of, finished, grid, label_axes, own_scales, value_axes
from upswing.plots.reported import draw_bars, draw_line, nowcast_note
from upswing.plots.stacks import Layers, stacks
from upswing.plots.strata import Area, Stratum, chosen_areas
from upswing.plots.values import curves_of, share_periods, windowed
from upswing.plots.words import Words, capitalised
from upswing.support.figure_style import COLOURS, series_style


def _period(stratum: Stratum) -> Period:
    """Samples that are taken on days of their own make a line only week by week."""
    panel = stratum.panel
    is_sampled = not stratum.is_count and np.isnan(panel.values[panel.is_place]).mean() > 0.5
    default = panel.period.unit if is_sampled and len(panel.dates) >= 4 * DAYS_IN_WEEK else panel.period
    return Period(stratum.request.per or default)


def _charts(strata: list[Stratum], areas: list[Area], words: Words) -> tuple[list[str], list[Layers]]:
    """Each chart's title and strata. Those that cannot share an axis get a chart each."""
    curves = {stratum.name: curves_of(stratum, _period(stratum)) for stratum in strata}
    can_share = (
        share_periods(list(curves.values())) and len({(own.panel.measure, own.panel.label) for own in strata}) == 1
    )
    if can_share and (strata[0].is_count or len(strata) <= len(COLOURS)):
        titles = [capitalised(words.area(area)) if len(areas) > 1 else "" for area in areas]
        rows = [{own.name: row for own in strata if (row := area.row_in(own)) is not None} for area in areas]
    else:
        facets = facets_of(strata, areas, words)
        titles, rows = [facet.title for facet in facets], [{facet.stratum.name: facet.row} for facet in facets]
    shown = iter(windowed([curves[name].of(row) for own in rows for name, row in own.items()], strata[0].request.start))
    return titles, [{name: next(shown) for name in own} for own in rows]


def _notes(charts: list[Layers], chart: Chart, stratum: Stratum, words: Words) -> list[str]:
    notes, is_stacked = [nowcast_note(chart, words)], stratum.is_count and any(len(layers) > 1 for layers in charts)
    if notes[0] and is_stacked:
        notes.append(words.gettext("Its interval is the sum of the groups' intervals, and so errs on the wide side."))
    if is_stacked and stratum.rounding > 1:
        notes.append(words.gettext("A group's small counts are left out, so a bar can be well below the true total."))
    if stratum.is_count and any((own.reported < 0).any() for layers in charts for own in layers.values()):
        notes.append(words.gettext("Bars below zero are corrections of earlier reports."))
    if (
        any(own.calendar.period is Period.DAY and np.isnan(own.reported).any() for own in charts[0].values())
        and stratum.has_running_totals
    ):
        notes.append(words.gettext("The report after a gap includes the gap's counts."))
    return notes


def draw(strata: list[Stratum], words: Words) -> Chart:
    areas, by_name = chosen_areas(strata), {stratum.name: stratum for stratum in strata}
    titles, charts = _charts(strata, areas, words)
    owners, order = [by_name[next(iter(layers))] for layers in charts], []
    if len(strata) > 1 and len(charts) == len(areas):
        charts = stacks(charts, words) if strata[0].is_count else charts
        shown = [name for layers in charts for name in layers]
        order = [name for name in dict.fromkeys([*by_name, *shown]) if name in shown]
    firsts = [next(iter(layers.values())) for layers in charts]
    per, reported = firsts[0].calendar.period, words.gettext("Reported")
    caption = Caption(words.quantity(strata, per), areas, words.span([own.calendar for own in firsts]))
    caption.legend_title = capitalised(strata[0].column.replace("_", " ")) if order else ""
    with new_chart() as chart:
        every = grid(chart, titles)
        for axes, layers, first, owner in zip(every, charts, firsts, owners, strict=True):
            if owner.is_count:
                draw_bars(axes, layers, order, owner, words)
            else:
                for name, own in layers.items():
                    label, style = (name, series_style(order.index(name))) if order else (reported, {})
                    draw_line(axes, own, label, owner, words, **style)
            value_axes(axes, first.x, first.calendar.period, owner, words)
        if list(chart.legend_keys) == [reported]:
            chart.legend_keys.clear()
        caption.notes = [own_scales(every, words), *_notes(charts, chart, strata[0], words)]
        return finished(chart, label_axes(chart, every, words.time_axis(per), caption.what), caption, strata, words)
