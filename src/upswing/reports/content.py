"""The numbers of one disease's report. Every week's are made from the panel as it was known in that week."""

from contextlib import nullcontext
from typing import Any

import numpy as np
import polars as pl

from upswing.data.panel import COUNT, PLACE, TOTAL, Panel
from upswing.geography import us
from upswing.questions.forecast.series import label_of
from upswing.questions.nowcast.delays import sagging_tail
from upswing.reports.ahead import LATE_WEEKS, WEEKS_AHEAD, fan, is_corrected, late_weeks
from upswing.reports.figures import in_units, plain
from upswing.reports.request import ReportRequest
from upswing.reports.situation import Situation, situation
from upswing.reports.totals import Totals
from upswing.reports.track_record import earlier_fan, forecast_record, forecast_weeks, trend_record
from upswing.reports.unusual import alarms_by_week, clusters
from upswing.reports.weekly import (
    YEAR_WEEKS,
    as_known,
    in_rows_of,
    is_rare,
    last_weeks,
    targets_of,
    weekly_values,
    weeks_back,
)
from upswing.support.errors import quietly
from upswing.support.parallel import side_by_side
from upswing.support.progress import progress

_LONGEST_HISTORY, _SHORTEST_HISTORY = 4 * YEAR_WEEKS + WEEKS_AHEAD, 20  # weeks
_HISTORY_VALUES = 1_200_000  # in a site, which is about 4 MB of them
_TEXTS = ("trend", "status", "flags")
_DIGITS = {"growth_rate": 4, "growth_lower": 4, "growth_upper": 4, "p_growing": 3, "height": 0, "past": 0}


def _shown(panel: Panel, totals: Totals) -> np.ndarray:
    """The places and totals, without a sum of ours that repeats another."""
    area, kind = panel.areas["area"], panel.areas["kind"]
    spare = totals.added - {totals.whole, *totals.parents.values()}
    return ((kind == PLACE) | ((kind == TOTAL) & ~area.is_in(spare))).to_numpy()


def _week(panel: Panel, shown: np.ndarray, then: Situation, request: ReportRequest) -> dict[str, Any]:
    """Columns with a value for each area that is shown. A text column is its distinct texts and numbers into them."""
    rows = panel.areas.filter(shown).select("area").join(then.table, on="area", how="left", maintain_order="left")

    def recent(grid: np.ndarray, n_weeks: int, target: str = "cases") -> list[Any]:
        return in_units(
            in_rows_of(panel, then.known, last_weeks(grid, n_weeks))[shown], panel, request.rounding, target
        )

    week: dict[str, Any] = {"date": str(then.known.last_date), "knownOn": str(then.known.known_on)}
    week |= {name: plain(rows[name].cast(pl.Float64).to_numpy(), digits) for name, digits in _DIGITS.items()}
    week["increase"] = in_units(rows["increase"].to_numpy(), panel, request.rounding)
    if "vaccinated" in rows.columns:
        week["vaccinated"] = plain(rows["vaccinated"].to_numpy())
    for name in _TEXTS:
        texts, numbers = np.unique(np.array(rows[name].fill_null(""), str), return_inverse=True)
        week[name] = {"texts": texts.tolist(), "numbers": numbers.tolist()}
    if is_corrected(then.known, request):
        week["expected"] = recent(then.expected, LATE_WEEKS)
    elif request.correction.nowcast and sagging_tail(then.known):
        week["sagging"] = True
    if panel.versions is not None and then.known is not panel:
        week["history"] = {
            target: recent(weekly_values(then.known, target), _SHORTEST_HISTORY, target) for target in targets_of(panel)
        }
    return week


def _series(panel: Panel, shown: np.ndarray, target: str, request: ReportRequest) -> dict[str, Any]:
    room = _HISTORY_VALUES // (int(shown.sum()) * len(targets_of(panel)) * request.strata)
    length = max(min(room, _LONGEST_HISTORY), _SHORTEST_HISTORY) + request.weeks
    return {
        "history": in_units(weekly_values(panel, target)[shown, -length:], panel, request.rounding, target),
        "fan": in_units(fan(panel, target, request)[shown], panel, request.rounding, target),
    }


def _parent_names(areas: pl.DataFrame, in_us: bool) -> dict[str, str]:
    states = us.states() if in_us else {}
    return {parent: states[parent].name if parent in states else parent for parent in areas["parent"].drop_nulls()}


def _description(panel: Panel, shown: np.ndarray, totals: Totals) -> dict[str, Any]:
    areas, in_us = panel.areas.filter(shown), panel.areas["place"].is_not_null().any() or bool(panel.counties)
    columns = areas.select("area", "name", "parent", "population", isPlace=pl.col("kind") == PLACE)
    return {
        "label": label_of(panel, "cases"),
        "measure": panel.measure,
        "areas": columns.to_dict(as_series=False),
        "whole": totals.whole,
        "wholeIsMean": totals.whole in totals.added and panel.measure != COUNT and panel.denominators is None,
        "parentTitle": "State" if in_us else "Region",
        "parents": [
            {"code": code, "name": name, "total": totals.parents.get(code)}
            for code, name in _parent_names(areas, in_us).items()
        ],
    }


def _situation_and_week(
    panel: Panel, shown: np.ndarray, back: int, request: ReportRequest
) -> tuple[Situation, dict[str, Any]]:
    with quietly() if back else nullcontext():  # What was amiss in an earlier week is no news.
        then = situation(as_known(panel, back, request.settings.threads), request)
        week = _week(panel, shown, then, request) | {"back": back}
    if back:
        then.known.derived.clear()  # Eight weeks of a nation's working arrays would not fit a laptop.
    return then, week


def report_content(panel: Panel, totals: Totals, request: ReportRequest) -> dict[str, Any]:
    shown, rare, backs = _shown(panel, totals), is_rare(panel, request.rounding > 1), weeks_back(panel, request.weeks)
    checked = forecast_weeks(backs, panel.cases.size)
    n_jobs = len(targets_of(panel)) + len(checked) + 1 + len(backs)
    with progress("Weeks and forecasts", n_jobs) as advance, side_by_side(request.settings.threads, advance) as start:
        by_target = {target: start(_series, panel, shown, target, request) for target in targets_of(panel)}
        fans = {back: start(earlier_fan, panel, back, request) for back in checked}
        judged = start(quietly()(alarms_by_week), panel, backs, request)
        by_week = {back: start(_situation_and_week, panel, shown, back, request) for back in backs}
    situations = {back: job.result()[0] for back, job in by_week.items()}
    weeks, alarms = [job.result()[1] for job in by_week.values()], judged.result()
    series, held = {target: job.result() for target, job in by_target.items()}, np.zeros((WEEKS_AHEAD, 4), int)
    for back, job in fans.items():
        held += forecast_record(situations[0], situations[back], back, job.result())
    if is_corrected(panel, request) and (late := late_weeks(panel, request)) is not None:
        lower, median, upper = (in_units(grid, panel, request.rounding) for grid in np.moveaxis(late[shown], 2, 0))
        weeks[-1] |= {"expectedLower": lower, "expected": median, "expectedUpper": upper}
    return _description(panel, shown, totals) | {
        "rare": rare,
        "weeks": [week | {"alarms": alarms.get(week["back"])} for week in weeks],
        "series": series,
        "clusters": clusters(panel, request) if rare else None,
        "trendRecord": trend_record(situations),
        "forecastRecord": [
            dict(zip(("weeksAhead", "made", "in50", "in95", "above"), (ahead, *counts), strict=True))
            for ahead, counts in enumerate(held.tolist(), 1)
            if counts[0]
        ],
        "forecastsChecked": sorted(str(situations[back].known.last_date) for back in checked),
    }
