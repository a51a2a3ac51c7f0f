"""The reproduction number over time, or without a generation time the growth."""

from dataclasses import replace

import numpy as np
import polars as pl
from matplotlib.axes import Axes
from matplotlib.ticker import FixedLocator

from upswing.charts import marks
from upswing.charts.figure import Chart, new_chart
from upswing.charts.scales import date_axis, number_axis, number_text
from upswing.data.calendar import Period
from upswing.plots.layout import Caption, Facet, facets_of, finished, grid, label_axes
from upswing.plots.strata import Stratum, chosen_areas
from upswing.plots.values import Curves, curves_of, windowed
from upswing.plots.words import Words, capitalised
from upswing.questions.trend.reproduction import COLUMNS_OF_R, check_generation_time
from upswing.questions.trend.table import trend
from upswing.reports.situation import LEAST_MULTIPLES
from upswing.support.errors import UpswingError, warn
from upswing.support.figure_style import INK

_HISTORY = {Period.DAY: 182, Period.WEEK: 52, Period.MONTH: 36}  # periods
_GROWTH = ("growth_rate", "growth_lower", "growth_upper")
# Above this ratio, a linear axis would squeeze all that happens near 1. The offset gives 0 a place on a log axis.
_MOST_LINEAR, _OFFSET = 5, 0.25
_RATIOS = (0, 0.5, 1, 2, 5, *(10**power for power in range(1, 14)))


def _history(stratum: Stratum) -> pl.DataFrame:
    request = stratum.request
    return trend(
        stratum.panel,
        history=True,
        generation_time=request.generation_time,
        infection_delay=request.infection_delay,
        **stratum.arguments,
    )


def _estimates(history: pl.DataFrame, own: Curves, facet: Facet) -> Curves:
    """The estimate takes the place of the reports and of their nowcast: R, or the percentage by which a unit grows."""
    rows, stratum = history.filter(area=facet.code), facet.stratum
    if stratum.request.generation_time is not None:
        values = rows.select(COLUMNS_OF_R).to_numpy().T
    else:
        values = 100 * np.expm1(stratum.panel.period.unit.days * rows.select(_GROWTH).to_numpy().T)
    if stratum.rounding > 1:
        values = np.where(stratum.panel.new[facet.row] >= LEAST_MULTIPLES * stratum.rounding, values, np.nan)
    return replace(own, reported=values[0], median=values[0], lower=values[1], upper=values[2], lists_cases=False)


def _ratio_axis(axes: Axes, is_r: bool, words: Words) -> bool:
    """Tells whether the scale is compressed."""
    unit, shift = (1, 0) if is_r else (100, 1)
    is_compressed = axes.get_ylim()[1] / unit + shift > _MOST_LINEAR
    if is_compressed:
        axes.set_yscale(
            "function",
            functions=(
                lambda y: np.log(np.maximum(y / unit + shift + _OFFSET, 1e-9)),
                lambda y: (np.exp(y) - _OFFSET - shift) * unit,
            ),
        )
    number_axis(axes, words, percent=not is_r, from_zero=False)
    if is_compressed:
        axes.yaxis.set_major_locator(FixedLocator([(ratio - shift) * unit for ratio in _RATIOS]))
    return is_compressed


def _summary(own: Curves, quantity: str, is_r: bool, words: Words) -> str:
    last = int(np.flatnonzero(~np.isnan(own.median))[-1])
    value, lower, upper = (
        number_text(round(grid[last], 2), words)
        if is_r
        else "+" * (round(grid[last]) > 0) + number_text(round(grid[last]), words, True)
        for grid in (own.median, own.lower, own.upper)
    )
    return capitalised(
        words.gettext(
            "{quantity}, {when}: {value} ({share} interval: {lower} to {upper}).",
            quantity=quantity,
            when=words.period(own.calendar, last),
            value=value,
            share=words.percent(0.95),
            lower=lower,
            upper=upper,
        )
    )


def _texts(strata: list[Stratum], words: Words) -> tuple[str, str, str]:
    """What the plot shows, the title of its axis, and a note."""
    request, label = strata[0].request, words.labels(strata)
    if request.generation_time is None:
        is_monthly = strata[0].panel.period is Period.MONTH
        unit = words.gettext("Change per month") if is_monthly else words.gettext("Change per week")
        return words.gettext("Growth of {label}", label=label), unit, ""
    generation = check_generation_time(request.generation_time)
    note = words.gettext(
        "The generation time is taken to have a mean of {mean} days and a standard deviation of {deviation}.",
        mean=words.number(generation.mean, 2),
        deviation=words.number(generation.deviation, 2),
    )
    if request.infection_delay:
        note += " " + words.gettext(
            "R is dated by infection, {days} days before the cases.", days=words.number(request.infection_delay, 1)
        )
    return (
        words.gettext("Reproduction number from {label}", label=label),
        words.gettext("Reproduction number (R)"),
        note,
    )


def draw(strata: list[Stratum], words: Words) -> Chart:
    request, areas, per = strata[0].request, chosen_areas(strata), strata[0].panel.period
    facets, is_r = facets_of(strata, areas, words), request.generation_time is not None
    if not is_r:
        warn("R needs a generation time, so the plot shows growth. For R, add --generation-time MEAN,SD in days.")
    histories = {stratum: _history(stratum) for stratum in strata}
    curves = {stratum: curves_of(stratum, stratum.panel.period) for stratum in strata}
    found = [_estimates(histories[facet.stratum], curves[facet.stratum].of(facet.row), facet) for facet in facets]
    if not all(np.isnan(own.median).all() for own in found):
        found = windowed(found, request.start, _HISTORY[per])
    if all(np.isnan(own.median).all() for own in found):
        raise UpswingError("There are too few reports for an estimate. Try a larger --area, or an earlier --start.")
    what, y_title, note = _texts(strata, words)
    with new_chart() as chart:
        every = grid(chart, [facet.title for facet in facets], share_y=True)
        for axes, own in zip(every, found, strict=True):
            marks.line(axes, own.x, own.median, words.gettext("Estimate"), markersize=2.5)
            marks.band(axes, own.x, own.lower, own.upper, words.interval)
            steady = words.gettext("R = 1: growing above, declining below") if is_r else words.gettext("No change")
            marks.level_line(axes, int(is_r), steady, color=INK, linestyle=(0, (4, 2)))
            marks.shade(axes, own.x, own.calendar.period, own.incomplete, words.incomplete)
            date_axis(axes, own.x, own.calendar.period, words)
            axes.grid(True, axis="y")
        caption = Caption(what, areas, words.span([own.calendar for own in found]))
        caption.summary = _summary(found[0], y_title, is_r, words) if len(found) == 1 else ""
        caption.notes = [note, words.gettext("Each estimate uses all the data, so the latest will change the most.")]
        if _ratio_axis(every[0], is_r, words):
            caption.notes.append(words.gettext("The scale is compressed for large values."))
        return finished(chart, label_axes(chart, every, words.time_axis(per), y_title), caption, strata, words)
