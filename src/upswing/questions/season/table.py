"""`season`: the table that users see."""

from numbers import Integral
from typing import Unpack

import polars as pl

from upswing.data.dates import DateLike, first_index
from upswing.data.panel import Panel, require_panel
from upswing.data.quality.status import OK, TOO_SHORT
from upswing.data.strata import Panels
from upswing.questions.nowcast.completion import Correction
from upswing.questions.nowcast.tail import incomplete_tail
from upswing.questions.season.exclusions import NamedYears
from upswing.questions.season.peak import PEAK_AREAS, PEAK_COLUMNS
from upswing.questions.season.replay import SeasonReplay
from upswing.questions.season.request import DEFAULT, season_request
from upswing.reading.side.thresholds import read_thresholds
from upswing.reading.tables.loading import Source, load_table
from upswing.settings import Options, Settings
from upswing.support.errors import UpswingError, warn

COLUMNS = (
    *("area", "name", "date", "season", "value", "season_total", "status", "flags"),
    *("usual", "usual_lower", "usual_upper", "excess", "excess_since", "onset_threshold", "onset_date", "phase"),
    *("intensity", "moderate", "high", "very_high", *PEAK_COLUMNS),
    *("usual_total", "season_start", "season_end", "seasons", "parent", "method"),
)


def season(
    panel: Panel | Panels,
    method: str = DEFAULT,
    *,
    start: DateLike | None = None,
    as_of: DateLike | None = None,
    season_weeks: str | tuple[int, int] | None = None,
    thresholds: Source | None = None,
    exclude_years: NamedYears = None,
    peak_areas: int = PEAK_AREAS,
    nowcast: bool = True,
    delay: float | None = None,
    incomplete: int | None = None,
    **options: Unpack[Options],
) -> pl.DataFrame:
    """A row per area: its last week or month against earlier years. With `start`, each date since, as judged then.

    `season_weeks`, such as "40-20", replaces the season found in the data. `thresholds` is a file or frame of an
    agency's own lines. `exclude_years` are years, spans or seasons that are not usual: "2010,2020-2022,2016/17".
    The peak is forecast for the last date, in at most `peak_areas` areas. Fewer than 500 leave each peak as it is.
    With more, the forecast learns from more areas, so peaks can move.
    """
    settings, correction = Settings(**options), Correction(nowcast, delay, incomplete)
    request = season_request(method, season_weeks, exclude_years)
    if not (isinstance(peak_areas, Integral) and peak_areas >= 0):
        raise UpswingError(f"--peak-areas is {peak_areas}. Give a whole number, or 0 for no forecast of the peak.")
    agency_table = None if thresholds is None else load_table(thresholds)

    def ask(stratum: str | None, panel: Panel) -> pl.DataFrame:
        panel = require_panel(panel).as_of(as_of)
        request.check(panel)
        if tail := incomplete_tail(panel, correction):
            warn(f"{tail.text} If you know the delay, give --delay DAYS.")
        lines = read_thresholds(agency_table, panel, stratum) if agency_table else {}
        replay = SeasonReplay(request, settings, correction, panel.areas.select("area", **lines))
        rows = replay.rows(panel, first_index(panel.calendar, start), min(peak_areas, len(panel.areas)))
        if OK not in rows["status"] and TOO_SHORT in rows["status"]:
            warn(
                f"There are too few years to say what is usual{f' for {stratum}' if stratum else ''}: {request.needs}."
            )
        return rows.select(COLUMNS)

    return panel.stacked(panel.answers(ask)) if isinstance(panel, Panels) else ask(None, panel)
