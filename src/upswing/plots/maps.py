"""The areas on a map, coloured by rate, value, trend or level of intensity."""

from dataclasses import replace
from math import ceil

import numpy as np
import polars as pl

from upswing.charts.choropleth import Fill, choropleth, corners, no_data
from upswing.charts.figure import WIDTH, Chart, new_chart
from upswing.data.calendar import Calendar
from upswing.data.panel import COUNT
from upswing.data.quality.status import OK
from upswing.geography.boundaries import Map, us_map
from upswing.plots.classes import intensity_fills, per_100k, shows_rates, trend_fills, value_classes
from upswing.plots.curves import Curves, common_calendar, curves_of, require_alike
from upswing.plots.layout import Caption, finished, grid
from upswing.plots.request import LEVEL, TREND
from upswing.plots.strata import Stratum, chosen_places
from upswing.plots.words import Words, capitalised
from upswing.questions.season.table import season
from upswing.questions.trend.table import trend
from upswing.reading.boundaries.reading import read_boundaries
from upswing.reading.matching import area_labels
from upswing.reports.maps import _dots, _last_reports, with_every_area
from upswing.reports.periods import is_rare, long_stopped, shown_values
from upswing.reports.situation import LEAST_MULTIPLES
from upswing.reports.timeline import spans_of
from upswing.support.arrays import known_mean
from upswing.support.errors import UpswingError, listing, plural, warn

_TALLEST = 6.0  # inches
_MOST_NAMED = 3
Fills = dict[str, Fill]  # by area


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


def _shapes(strata: list[Stratum], codes: list[str], words: Words) -> tuple[Map, list[str]]:
    """With notes on them."""
    request, panels, notes = strata[0].request, [stratum.panel for stratum in strata], []
    panel = with_every_area(panels)
    areas = panel.areas.filter(pl.col("area").is_in(codes))
    if request.boundaries is not None:
        shapes = read_boundaries(request.boundaries, panel.areas.filter(panel.is_place))
        if shapes and request.areas:
            shapes = Map({code: rings for code, rings in shapes.areas.items() if code in codes}, [], [])
    elif shapes := us_map(areas, _last_reports(panel), panel.counties):
        notes.append(words.gettext("Shapes: US Census Bureau."))
    elif shapes := _dots(areas, long_stopped(panels, spans_of(panel).recent)):
        notes.append(
            words.gettext("Dots are at the areas' coordinates, moved a little where they would hide each other.")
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


def _verdicts(stratum: Stratum, words: Words) -> Fills:
    """Each area's trend or intensity."""
    panel, few = stratum.panel, Fill(words.gettext("Too few to judge"), "white", "....")
    latest = dict(
        zip(panel.areas["area"], shown_values(replace(panel, measure=COUNT, denominators=None))[:, -1], strict=True)
    )
    least = (
        (LEAST_MULTIPLES if stratum.request.show == TREND else 1) * stratum.rounding
        if stratum.rounding > 1
        else -np.inf
    )
    if stratum.request.show == TREND:
        rows, fills = trend(panel, **stratum.arguments).filter(status=OK), trend_fills(words)
        verdicts = rows.select(
            "area", pl.when(~pl.col("flags").str.contains("no recent cases|none detected")).then("trend")
        )
    else:
        rows, fills = season(panel, peak_areas=0, **stratum.arguments).drop_nulls("value"), intensity_fills(words)
        verdicts = rows.select("area", "intensity")
        if not rows["intensity"].count():
            raise UpswingError("--show level needs earlier years to judge by. Add them, or try --show trend.")
        few = few._replace(label=words.gettext("Too few cases or years to judge"))
    return {code: few if word is None or latest[code] < least else fills[word] for code, word in verdicts.rows()}


def _span(strata: list[Stratum], curves: list[Curves], are_rare: bool) -> Calendar:
    """Since --start, or a rare disease's last weeks, or else the last period that is complete or has a nowcast."""
    start, panel = strata[0].request.start, strata[0].panel
    calendar = common_calendar(curves, start, spans_of(panel).recent if are_rare else 1)
    if start is None and not are_rare:
        last = int(calendar.ended_by(min(stratum.complete_to for stratum in strata)))
        return replace(
            calendar, first=int(calendar.ends(max(min(last, 0), int(calendar.holding(curves[0].calendar.first)))))
        )
    return calendar


def _by_value(
    strata: list[Stratum], chosen: list[np.ndarray], caption: Caption, words: Words
) -> tuple[list[Fills], list[Fill]]:
    are_rare = all(is_rare(stratum.panel, stratum.rounding > 1) for stratum in strata)
    as_rate, first = shows_rates(strata, chosen, are_rare), strata[0]
    curves = [
        curves_of(own, own.panel.period.unit if own.request.start is None else own.panel.period) for own in strata
    ]
    require_alike(strata, curves)
    calendar, values = _span(strata, curves, are_rare), []
    curves = [own.on(calendar) for own in curves]
    for stratum, own, rows in zip(strata, curves, chosen, strict=True):
        # A rare disease's cases are followed up one by one, so they are shown as reported.
        grid = own.reported if calendar.size > 1 else own.expected
        grid = (per_100k(grid, stratum) if as_rate else grid)[rows]
        values.append(
            np.where(np.isnan(grid).all(axis=1), np.nan, np.nansum(grid, axis=1))
            if first.panel.measure == COUNT
            else known_mean(grid)
        )
    classes, label = value_classes(np.concatenate(values), first, words, as_rate), words.labels(strata)
    caption.what, caption.when = capitalised(words.rate(label) if as_rate else label), words.span([calendar])
    if calendar.size > 1:
        is_sum = first.panel.measure == COUNT
        caption.notes.append(
            words.gettext("Sum of the reports in that time.")
            if is_sum
            else words.gettext("Mean of the reports in that time.")
        )
        if any(own.incomplete[rows].any() for own, rows in zip(curves, chosen, strict=True)):
            caption.notes.append(words.gettext("The latest are incomplete."))
    elif any((~np.isnan(own.median)).any() for own in curves):
        caption.notes.append(words.gettext("The latest values are nowcasts, which allow for late reports."))
    fills = [
        {
            code: classes.fills[int(number)]
            for code, number in zip(stratum.panel.areas["area"].filter(rows), classes.numbers(own), strict=True)
            if number >= 0
        }
        for stratum, rows, own in zip(strata, chosen, values, strict=True)
    ]
    return fills, classes.legend(np.concatenate(values))


def draw(strata: list[Stratum], words: Words) -> Chart:
    (chosen, areas), show = chosen_places(strata), strata[0].request.show
    codes = sorted(
        {code for own, rows in zip(strata, chosen, strict=True) for code in own.panel.areas["area"].filter(rows)}
    )
    shapes, shape_notes = _shapes(strata, codes, words)
    units, label = strata[0].panel.calendar.of_units(), words.labels(strata)
    caption = Caption("", areas, words.period(units, units.size - 1))
    if show in (TREND, LEVEL):
        fills = [_verdicts(stratum, words) for stratum in strata]
        legend = list((trend_fills if show == TREND else intensity_fills)(words).values())
        caption.what = (
            words.gettext("Trend of {label}", label=label)
            if show == TREND
            else words.gettext("Intensity of {label} against earlier seasons", label=label)
        )
    else:
        fills, legend = _by_value(strata, chosen, caption, words)
        caption.legend_title = caption.what
    blank = words.gettext("No data, or too few to show") if strata[0].rounding > 1 else words.gettext("No data")
    if shapes.unreported and any(area.code in codes for area in areas):
        blank = words.gettext("No data, or not chosen")
    caption.notes += shape_notes
    columns = 1 if len(strata) == 1 else 2 if len(strata) < 5 else 3
    width, height = np.ptp(corners(shapes), axis=0)
    height = min(WIDTH * height / width, _TALLEST) / columns + 0.3 * (len(strata) > 1)
    with new_chart() as chart:
        for axes, own in zip(
            grid(chart, [own.name * (len(strata) > 1) for own in strata], columns), fills, strict=True
        ):
            choropleth(axes, shapes, own, legend, no_data(blank))
        return finished(chart, height * ceil(len(strata) / columns), caption, strata, words, of_totals=False)
