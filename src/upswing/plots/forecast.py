"""The last periods, and the forecast as a fan."""

from dataclasses import replace

import numpy as np
import polars as pl

from upswing.charts import marks
from upswing.charts.figure import Chart, new_chart
from upswing.charts.scales import places
from upswing.data.calendar import Period
from upswing.data.quality.status import STALE_STATUS
from upswing.plots.layout import Caption, Facet, facets_of, finished, grid, label_axes, own_scales, value_axes
from upswing.plots.reported import draw_line, nowcast_note
from upswing.plots.strata import Stratum, chosen_areas
from upswing.plots.values import as_shown, curves_of, windowed
from upswing.plots.words import Words, capitalised
from upswing.questions.forecast.table import forecast
from upswing.reports.ahead import FAN_LEVELS
from upswing.support.errors import UpswingError

_HISTORY = {Period.DAY: 70, Period.WEEK: 30, Period.MONTH: 24}  # periods


def _rows(stratum: Stratum, per: Period) -> pl.DataFrame:
    request = stratum.request
    rows = forecast(
        stratum.panel, request.series, per=per, horizon=request.horizon, quantiles=FAN_LEVELS, **stratum.arguments
    )
    return rows.filter(pl.col("status") != STALE_STATUS).sort("horizon", "quantile")


def _fan(rows: pl.DataFrame, facet: Facet) -> np.ndarray:
    """[periods ahead, FAN_LEVELS]"""
    return as_shown(rows.filter(area=facet.code)["value"].to_numpy().reshape(-1, len(FAN_LEVELS)), facet.stratum)


def _summary(facet: Facet, fan: np.ndarray, when: str, words: Words) -> str:
    lower, median, upper = (words.estimate(value, facet.stratum) for value in fan[[0, 2, 4]])
    if facet.stratum.rounding > 1 and not fan[2]:
        return ""
    return capitalised(
        words.gettext(
            "{when}: forecast of {median} ({share} interval: {lower} to {upper}).",
            when=when,
            median=median,
            share=words.percent(0.95),
            lower=lower,
            upper=upper,
        )
    )


def draw(strata: list[Stratum], words: Words) -> Chart:
    request, areas = strata[0].request, chosen_areas(strata)
    facets, periods = (
        facets_of(strata, areas, words),
        {own: Period(request.per or own.panel.period.unit) for own in strata},
    )
    curves = {stratum: curves_of(stratum, periods[stratum]) for stratum in strata}
    rows = {stratum: _rows(stratum, periods[stratum]) for stratum in strata}
    per, fans = periods[strata[0]], [_fan(rows[facet.stratum], facet) for facet in facets]
    if not any(map(len, fans)):
        raise UpswingError(f"{words.areas(areas)} stopped reporting, so there is no forecast. Give an earlier --as-of.")
    pasts = windowed([curves[facet.stratum].of(facet.row) for facet in facets], request.start, _HISTORY[per])
    keys = [
        words.gettext("Forecast (median)"),
        words.gettext("{share} interval", share=words.percent(0.5)),
        words.interval,
    ]
    aheads, longest = [], max(map(len, fans))
    with new_chart() as chart:
        every = grid(chart, [facet.title for facet in facets])
        for axes, facet, past, fan in zip(every, facets, pasts, fans, strict=True):
            calendar = curves[facet.stratum].calendar
            aheads.append(replace(calendar, first=int(calendar.ends(calendar.size)), size=longest))
            x = places(aheads[-1], np.arange(longest))
            draw_line(axes, past, words.gettext("Reported"), facet.stratum, words)
            marks.shade(axes, past.x, calendar.period, np.isnan(past.reported), words.unreported, "////")
            if len(fan):
                marks.fan(axes, x, fan, keys)
            value_axes(axes, np.concatenate([past.x, x]), calendar.period, facet.stratum, words)
        quantity = words.quantity(strata, per)
        caption = Caption(words.gettext("Forecast of {label}", label=words.labels(strata)), areas, words.span(aheads))
        caption.notes = [own_scales(every, words), nowcast_note(chart, words)]
        if len(facets) == 1:
            caption.summary = _summary(facets[0], fans[0][-1], words.period(aheads[0], longest - 1), words)
        if not all(map(len, fans)):
            caption.notes.append(words.gettext("An area that has stopped reporting has no forecast."))
        return finished(chart, label_axes(chart, every, words.time_axis(per), quantity), caption, strata, words)
