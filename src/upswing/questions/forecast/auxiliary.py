"""Other series that a forecast learns from."""

import os
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from upswing.data.calendar import DAYS_IN_YEAR, Calendar, Period
from upswing.data.dates import day_number
from upswing.data.panel import Panel
from upswing.data.strata import Panels
from upswing.questions.forecast.network.curves import MOST_YEARS, curves_of
from upswing.questions.forecast.network.inputs import Inputs
from upswing.questions.forecast.request import ForecastRequest
from upswing.reading.reading import read
from upswing.reading.tables.loading import Source
from upswing.support.errors import UpswingError, warn

LearnFrom = Source | Panel | Panels | Sequence[Source | Panel | Panels] | None


def _read(source: Source) -> Panel | Panels:
    if isinstance(source, Panel | Panels):
        return source
    return (
        read(config=source) if isinstance(source, str | os.PathLike) and str(source).endswith(".toml") else read(source)
    )


def read_auxiliary(sources: LearnFrom) -> tuple[Panel, ...]:
    auxiliary: list[Panel] = []
    for source in [] if sources is None else sources if isinstance(sources, list | tuple) else [sources]:
        try:
            found = _read(source)
        except UpswingError as error:
            raise UpswingError(
                f"--learn-from: {error}\nOptions apply only to the series that is forecast, so save this one's with "
                "`upswing check FILE ... --save other.toml`, and give --learn-from other.toml."
            ) from None
        auxiliary += found.values() if isinstance(found, Panels) else [found]
    return tuple(auxiliary)


def _as_known(series: Panel, panel: Panel) -> Panel | None:
    if series.versions is not None:
        if series.versions.releases[0] > day_number(panel.known_on):
            return None
        series = series.as_of(panel.known_on)
    if series.days[0] > panel.days[-1]:
        return None
    return series.until(series.index_of(min(series.last_date, panel.last_date)))


def with_auxiliary_as_known(request: ForecastRequest, panel: Panel) -> ForecastRequest:
    """Without any date after the panel's last, or any release after the day on which it was known."""
    cut = [_as_known(series, panel) for series in request.auxiliary]
    for series, known in zip(request.auxiliary, cut, strict=True):
        if known is None:
            warn(f"Nothing of {series.source or 'a series'} was known by the as-of date, so it is not learnt from.")
    return replace(request, auxiliary=tuple(known for known in cut if known is not None))


def _log_curve(series: Panel, days: np.ndarray, threads: int | None) -> np.ndarray:
    """Its places' mean on those days, about 0. Its first and last years repeat for the days that it lacks."""
    curves = curves_of(series, "cases", 0, threads)[0]
    logs, own = Inputs(curves).logs[-1], curves.calendar.days
    if own[-1] - own[0] < DAYS_IN_YEAR:
        return np.full(len(days), np.nan)
    years = np.ceil((own[0] - days).clip(0) / DAYS_IN_YEAR) - np.ceil((days - own[-1]).clip(0) / DAYS_IN_YEAR)
    return np.interp(days + DAYS_IN_YEAR * years, own, logs - logs.mean())


def borrowed_seasons(auxiliary: Sequence[Panel], calendar: Calendar, threads: int | None) -> np.ndarray | None:
    """A log curve for the calendar's periods and for those before them that another series has seen."""
    added = max((calendar.first - int(series.days[0]) for series in auxiliary), default=0) // calendar.period.step
    days = calendar.ends(np.arange(-np.clip(added, 0, int(MOST_YEARS * calendar.period.per_year)), calendar.size))
    curves = [curve for series in auxiliary if not np.isnan(curve := _log_curve(series, days, threads)).any()]
    if auxiliary and not (curves and added > 0) and calendar.period is Period.MONTH:
        warn("--learn-from adds nothing: it needs a series of a year or more that begins before this one.")
    return np.mean(curves, axis=0) if curves and added > 0 else None
