"""The numbers of one disease's report. Every period's are made from the panel as it was known in that period."""

from contextlib import nullcontext
from dataclasses import replace
from typing import Any

import numpy as np
import polars as pl

from upswing.data.calendar import DAYS_IN_YEAR
from upswing.data.panel import COUNT, PLACE, TOTAL, Panel
from upswing.geography import us
from upswing.questions.forecast.series import label_of
from upswing.questions.nowcast.tail import incomplete_tail
from upswing.questions.trend.recent import STEADY, UNCLEAR
from upswing.questions.trend.reproduction import COLUMNS_OF_R
from upswing.reading.panels.areas.parents import added_totals
from upswing.reports.ahead import fan, is_corrected, late_periods
from upswing.reports.figures import in_units, plain
from upswing.reports.height import HEIGHT_NUMBERS, HEIGHT_TEXTS, usual_band
from upswing.reports.holidays import holidays_near, holidays_not_assumed
from upswing.reports.periods import (
    as_known,
    in_rows_of,
    is_rare,
    last_periods,
    periods_back,
    shown_values,
    targets_of,
)
from upswing.reports.request import ReportRequest
from upswing.reports.situation import Situation, situation
from upswing.reports.timeline import EARLIER_YEARS, spans_of, timeline
from upswing.reports.totals import Totals
from upswing.reports.track_record import earlier_fan, forecast_record, forecasts_to_check, trend_record
from upswing.reports.unusual import alarms_by_period, clusters
from upswing.reports.year import year_so_far
from upswing.settings import Settings
from upswing.stats.holidays import holiday_effects
from upswing.support.errors import quietly
from upswing.support.parallel import side_by_side, thread_count
from upswing.support.progress import progress

_SHORTEST_HISTORY = 20  # periods
_HISTORY_VALUES = 1_200_000  # in a site, which is about 4 MB of them
_MOST_AREAS_AT_ONCE = 15_000
_TEXTS = ("trend", "status", "flags")
_DIGITS = {"growth_rate": 4, "growth_lower": 4, "growth_upper": 4, "p_growing": 3}


def _shown(panel: Panel, totals: Totals) -> np.ndarray:
    """All but a sum of ours that repeats another."""
    spare = totals.added - {totals.whole, *totals.parents.values()}
    return ~panel.areas["area"].is_in(spare).to_numpy()


def _period(panel: Panel, shown: np.ndarray, then: Situation, request: ReportRequest) -> dict[str, Any]:
    """Columns with a value for each area that is shown. A text column is its distinct texts and numbers into them."""
    rows = panel.areas.filter(shown).select("area").join(then.table, on="area", how="left", maintain_order="left")

    def recent(grid: np.ndarray, n_periods: int, target: str = "cases") -> list[Any]:
        values = in_rows_of(panel, then.known, last_periods(grid, n_periods))
        return in_units(values[shown], panel, request.rounding, target)

    period: dict[str, Any] = {"date": str(then.known.last_date), "knownOn": str(then.known.known_on)}
    period |= {name: plain(rows[name].cast(pl.Float64).to_numpy(), digits) for name, digits in _DIGITS.items()}
    period["increase"] = in_units(rows["increase"].to_numpy(), panel, request.rounding)
    ahead = spans_of(panel).forecast if then.known is panel else 0
    period["holidays"] = holidays_near(then.known, ahead, request.language)
    period["holidaysNotAssumed"] = holidays_not_assumed(then.known, request.language)
    period |= {name: plain(rows[name].to_numpy(), 2) for name in COLUMNS_OF_R if request.generation}
    if panel.measure == COUNT:
        totals, period["yearSoFar"] = year_so_far(then.known, then.reported)
        period["yearTotal"] = in_units(in_rows_of(panel, then.known, totals)[shown], panel, request.rounding)
    if "recent" in rows.columns:  # The pace of a clear rise or fall, and 0 if steady.
        pace = pl.when(pl.col("recent") == STEADY).then(0).when(pl.col("recent") != UNCLEAR).then("recent_rate")
        period["recentRate"] = plain(rows.select(pace).to_series().to_numpy(), 4)
    if "vaccinated" in rows.columns:
        period["vaccinated"] = plain(rows["vaccinated"].to_numpy())
    for name in (name for name in HEIGHT_NUMBERS if rows[name].count()):
        period[name] = in_units(rows[name].to_numpy(), panel, request.rounding)
    for name in (*_TEXTS, *(name for name in HEIGHT_TEXTS if rows[name].count())):
        texts, numbers = np.unique(np.array(rows[name].fill_null("").to_list(), str), return_inverse=True)
        period[name] = {"texts": texts.tolist(), "numbers": numbers.tolist()}
    if is_corrected(then.known, request.correction):
        period["expected"] = recent(then.expected, spans_of(panel).nowcast)
    elif incomplete_tail(then.known, request.correction):
        period["expected"] = recent(then.expected, spans_of(panel).nowcast)
        period["sagging"] = True
    if panel.versions is not None and then.known is not panel:
        period["history"] = {
            target: recent(shown_values(then.known, target), _SHORTEST_HISTORY, target) for target in targets_of(panel)
        }
    return period


def _history_length(panel: Panel, shown: np.ndarray, request: ReportRequest) -> int:
    room = _HISTORY_VALUES // (int(shown.sum()) * len(targets_of(panel)) * request.strata)
    charted = panel.period.unit.periods_in(EARLIER_YEARS * DAYS_IN_YEAR) + spans_of(panel).chart
    return max(min(room, charted), _SHORTEST_HISTORY) + request.periods


def _series(panel: Panel, shown: np.ndarray, target: str, request: ReportRequest) -> dict[str, Any]:
    length, ahead = _history_length(panel, shown, request), spans_of(panel).forecast
    return {
        "history": in_units(shown_values(panel, target)[shown, -length:], panel, request.rounding, target),
        "fan": in_units(fan(panel, target, request, ahead)[shown], panel, request.rounding, target),
    } | (usual_band(panel, shown, request) if target == "cases" else {})


def _parent_names(areas: pl.DataFrame, in_us: bool) -> dict[str, str]:
    states = us.states() if in_us else {}
    return {parent: states[parent].name if parent in states else parent for parent in areas["parent"].drop_nulls()}


def _description(panel: Panel, shown: np.ndarray, totals: Totals) -> dict[str, Any]:
    areas, in_us = panel.areas.filter(shown), panel.areas["place"].is_not_null().any() or bool(panel.counties)
    columns = areas.select(
        "area", "name", "parent", "population", isPlace=pl.col("kind") == PLACE, isTotal=pl.col("kind") == TOTAL
    )
    ours = totals.added | set(panel.areas["area"].filter(added_totals(panel)))
    return {
        "label": label_of(panel, "cases"),
        "measure": panel.measure,
        "country": holiday_effects(panel).country,
        "areas": columns.to_dict(as_series=False),
        "whole": totals.whole,
        "wholeIsMean": totals.whole in ours and panel.measure != COUNT and panel.denominators is None,
        "parentTitle": "State" if in_us else "Region",
        "parents": [
            {"code": code, "name": name, "total": totals.parents.get(code)}
            for code, name in _parent_names(areas, in_us).items()
        ],
    }


def _incidence(panel: Panel, settings: Settings) -> dict[str, Any]:
    """What the papers' methods work on."""
    smoothing = settings.smoothing if panel.steps(settings.smoothing) > 1 else None
    return {"days": panel.steps(settings.window) * panel.step, "smoothing": smoothing, "least": settings.min_incidence}


def _situation_and_period(
    panel: Panel, shown: np.ndarray, back: int, request: ReportRequest
) -> tuple[Situation, dict[str, Any]]:
    with quietly() if back else nullcontext():  # What was amiss in an earlier period is no news.
        then = situation(as_known(panel, back, request.settings.threads), request)
        period = _period(panel, shown, then, request) | {"back": back}
    if back:  # The track record needs no more, and eight weeks of a nation's arrays would not fit a laptop.
        nothing = np.empty((len(then.table), 0))
        then = Situation(replace(then.known), then.table, nothing, nothing)
    return then, period


def report_content(panel: Panel, totals: Totals, request: ReportRequest) -> dict[str, Any]:
    shown, rare = _shown(panel, totals), is_rare(panel, request.rounding > 1)
    backs = periods_back(panel, request.periods)
    checked = forecasts_to_check(panel, backs)
    n_jobs = len(targets_of(panel)) + len(checked) + 1 + len(backs)
    # Two jobs at once fill each other's pauses. More, or two of a very large panel's, would only take memory.
    threads = thread_count(request.settings.threads)
    at_once = min(2, threads) if len(panel.areas) <= _MOST_AREAS_AT_ONCE else 1
    request = replace(request, settings=replace(request.settings, threads=-(-threads // at_once)))
    with (
        progress(f"{panel.period.unit.capitalize()}s and forecasts", n_jobs) as advance,
        side_by_side(at_once, advance) as start,
    ):
        by_target = {target: start(_series, panel, shown, target, request) for target in targets_of(panel)}
        fans = {back: start(earlier_fan, panel, back, request) for back in checked}
        judged = start(quietly()(alarms_by_period), panel, totals, backs, request)
        by_period = {back: start(_situation_and_period, panel, shown, back, request) for back in backs}
    situations = {back: job.result()[0] for back, job in by_period.items()}
    periods, alarms = [job.result()[1] for job in by_period.values()], judged.result()
    series = {target: job.result() for target, job in by_target.items()}
    held = np.zeros((spans_of(panel).forecast, 4), int)
    for back, job in fans.items():
        held += forecast_record(situations[0], situations[back], back, job.result())
    if is_corrected(panel, request.correction) and (late := late_periods(panel, request)) is not None:
        lower, median, upper = (in_units(grid, panel, request.rounding) for grid in np.moveaxis(late[shown], 2, 0))
        periods[-1] |= {"expectedLower": lower, "expected": median, "expectedUpper": upper}
    return _description(panel, shown, totals) | {
        "rare": rare,
        "incidence": _incidence(panel, request.settings),
        "timeline": timeline(panel, _history_length(panel, shown, request)),
        "periods": [period | {"alarms": alarms.get(period["back"])} for period in periods],
        "series": series,
        "clusters": clusters(panel, request) if rare else None,
        "trendRecord": trend_record(situations),
        "forecastRecord": [
            dict(zip(("ahead", "made", "in50", "in95", "above"), (ahead, *counts), strict=True))
            for ahead, counts in enumerate(held.tolist(), 1)
            if counts[0]
        ],
        "forecastsChecked": sorted(checked, reverse=True),
    }
