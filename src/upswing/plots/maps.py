"""The areas on a map, coloured by rate, value, trend or level of intensity."""

from dataclasses import replace
from math import ceil

import numpy as np
import polars as pl

from upswing.charts.choropleth import Fill, choropleth, corners, no_data
from upswing.charts.figure import WIDTH, Chart, new_chart
from upswing.data.calendar import Calendar
from upswing.data.quality.status import OK
from upswing.plots.classes import intensity_fills, per_100k, shows_rates, trend_fills, value_classes
from upswing.plots.layout import Caption, finished, grid
from upswing.plots.request import LEVEL, TREND
from upswing.plots.shapes import shapes_of
from upswing.plots.strata import Area, Stratum, chosen_places
from upswing.plots.values import Curves, common_calendar, curves_of, require_alike
from upswing.plots.words import Words, capitalised
from upswing.questions.season.table import season
from upswing.questions.trend.table import trend
from upswing.reports.periods import is_rare
from upswing.reports.situation import LEAST_MULTIPLES
from upswing.reports.timeline import spans_of
from upswing.support.arrays import known_mean
from upswing.support.errors import UpswingError

_TALLEST = 6.0  # inches
Fills = dict[str, Fill]  # by area


def _large_enough(stratum: Stratum, multiples: int) -> pl.Series:
    """The areas whose verdict the rounding could not have made."""
    panel = stratum.panel
    return panel.areas["area"].filter((stratum.rounding == 1) | (panel.new[:, -1] >= multiples * stratum.rounding))


def _verdicts(stratum: Stratum, words: Words) -> Fills:
    """Each area's trend or intensity."""
    if stratum.request.show == TREND:
        rows, fills = trend(stratum.panel, **stratum.arguments).filter(status=OK), trend_fills(words)
        verdict: pl.Expr = pl.when(~pl.col("flags").str.contains("no recent cases|none detected")).then("trend")
        few, multiples = words.gettext("Too few to judge"), LEAST_MULTIPLES
    else:
        rows = season(stratum.panel, peak_areas=0, **stratum.arguments).drop_nulls("value")
        if not rows["intensity"].count():
            raise UpswingError("--show level needs earlier years to judge by. Add them, or try --show trend.")
        fills, verdict = intensity_fills(words), pl.col("intensity")
        few, multiples = words.gettext("Too few cases or years to judge"), 1
    verdicts = rows.select(
        "area", pl.when(pl.col("area").is_in(_large_enough(stratum, multiples).implode())).then(verdict)
    )
    return {code: fills[word] if word else Fill(few, "white", "....") for code, word in verdicts.rows()}


def _span(strata: list[Stratum], curves: list[Curves], are_rare: bool) -> Calendar:
    """Since --start, or a rare disease's last weeks, or else the last period that is complete or has a nowcast."""
    start = strata[0].request.start
    if start is not None or are_rare:
        return common_calendar(curves, start, spans_of(strata[0].panel).recent)
    whole = common_calendar(curves, None)
    last = np.clip(whole.ended_by(min(stratum.complete_to for stratum in strata)), 0, whole.size - 1)
    return replace(whole, first=int(whole.ends(last)), size=1)


def _values(stratum: Stratum, own: Curves, as_rate: bool) -> np.ndarray:
    """[areas]: one period's expected value, or the sum or mean of several periods' reports."""
    values = own.reported if own.calendar.size > 1 else own.expected
    values = per_100k(values, stratum) if as_rate else values
    return np.where(
        np.isnan(values).all(axis=1), np.nan, np.nansum(values, axis=1) if stratum.is_count else known_mean(values)
    )


def _value_notes(stratum: Stratum, curves: list[Curves], words: Words) -> list[str]:
    if curves[0].calendar.size == 1 and any((~np.isnan(own.median)).any() for own in curves):
        return [words.gettext("The latest values are nowcasts, which allow for late reports.")]
    notes = []
    if curves[0].calendar.size > 1:
        sums, means = (
            words.gettext("Sum of the reports in that time."),
            words.gettext("Mean of the reports in that time."),
        )
        notes.append(sums if stratum.is_count else means)
    if any(own.incomplete.any() for own in curves):
        notes.append(words.gettext("The latest reports are incomplete."))
    return notes


def _by_value(
    strata: list[Stratum], chosen: list[np.ndarray], areas: list[Area], words: Words
) -> tuple[list[Fills], list[Fill], Caption]:
    """With the legend."""
    are_rare = all(is_rare(stratum.panel, stratum.rounding > 1) for stratum in strata)
    as_rate, first, label = shows_rates(strata, chosen, are_rare), strata[0], words.labels(strata)
    curves = [curves_of(own, own.panel.period if own.request.start else own.panel.period.unit) for own in strata]
    require_alike(strata, curves)
    calendar = _span(strata, curves, are_rare)
    curves = [own.on(calendar) for own in curves]
    values = [_values(stratum, own, as_rate)[rows] for stratum, own, rows in zip(strata, curves, chosen, strict=True)]
    classes, fills = value_classes(np.concatenate(values), first, words, as_rate), []
    for stratum, rows, own in zip(strata, chosen, values, strict=True):
        numbers = zip(stratum.panel.areas["area"].filter(rows), classes.numbers(own), strict=True)
        fills.append({code: classes.fills[int(number)] for code, number in numbers if not np.isnan(number)})
    what = capitalised(words.rate(label) if as_rate else label)
    caption = Caption(what, areas, words.span([calendar]), notes=_value_notes(first, curves, words), legend_title=what)
    return fills, classes.legend(np.concatenate(values)), caption


def _by_verdict(strata: list[Stratum], areas: list[Area], words: Words) -> tuple[list[Fills], list[Fill], Caption]:
    panel, label = strata[0].panel, words.labels(strata)
    if strata[0].request.show == TREND:
        what, legend = words.gettext("Trend of {label}", label=label), trend_fills(words)
    else:
        what, legend = (
            words.gettext("Intensity of {label} against earlier seasons", label=label),
            intensity_fills(words),
        )
    units = panel.calendar.of_units()
    caption = Caption(what, areas, words.period(units, units.size - 1))
    return [_verdicts(stratum, words) for stratum in strata], list(legend.values()), caption


def draw(strata: list[Stratum], words: Words) -> Chart:
    (chosen, areas), show = chosen_places(strata), strata[0].request.show
    codes = sorted(
        {code for own, rows in zip(strata, chosen, strict=True) for code in own.panel.areas["area"].filter(rows)}
    )
    shapes, shape_notes = shapes_of(strata, codes, words)
    is_verdict = show in (TREND, LEVEL)
    fills, legend, caption = (
        _by_verdict(strata, areas, words) if is_verdict else _by_value(strata, chosen, areas, words)
    )
    blank = words.gettext("No data, or too few to show") if strata[0].rounding > 1 else words.gettext("No data")
    if shapes.unreported and any(area.code in codes for area in areas):
        blank = words.gettext("No data, or not chosen")
    caption.notes += shape_notes
    columns = 1 if len(strata) == 1 else 2 if len(strata) < 5 else 3
    width, height = np.ptp(corners(shapes), axis=0)
    height = min(WIDTH / columns * height / width, _TALLEST / columns**0.5) + 0.3 * (len(strata) > 1)
    with new_chart() as chart:
        every = grid(chart, [own.name if len(strata) > 1 else "" for own in strata], columns)
        for axes, own in zip(every, fills, strict=True):
            choropleth(axes, shapes, own, legend, no_data(blank))
        return finished(chart, height * ceil(len(strata) / columns), caption, strata, words, of_totals=False)
