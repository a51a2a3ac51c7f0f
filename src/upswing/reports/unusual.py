"""A report's alarms and clusters."""

import warnings
from dataclasses import replace
from typing import Any

import numpy as np
import polars as pl

from upswing.data.calendar import Period, as_dates
from upswing.data.panel import COUNT, Panel
from upswing.data.quality.status import OK, UNREPORTED
from upswing.data.totals import running_totals
from upswing.questions.alarms.delays import corrected_series
from upswing.questions.alarms.registry import DEFAULT, find_detector
from upswing.questions.alarms.rows import BACKLOG_STATUS, verdict_rows
from upswing.questions.alarms.table import ALPHA, alarms, least_cases
from upswing.questions.alarms.verdict import Criteria
from upswing.reports.figures import in_units, plain
from upswing.reports.periods import as_known, position_of, shown_values
from upswing.reports.request import ReportRequest
from upswing.reports.totals import Totals
from upswing.support.errors import UpswingError, UpswingWarning

_COMPARED = ("observed", "expected", "upper")
# Sizes in values. Judging a year of a nation's days costs more than all its trends, and with late reports each period
# of the slider needs a fit of its own.
_SMALL, _LARGE = 25_000, 500_000


def _verdicts(panel: Panel, totals: Totals, back: int, request: ReportRequest) -> pl.DataFrame:
    """The rows of `alarms` from `back` periods ago, without its costly look for where each run began."""
    detector, series = find_detector(DEFAULT), corrected_series(panel, request.settings, request.correction)
    first, least = position_of(panel, back), least_cases(panel, detector, None)
    question = Criteria(first, ALPHA, least, request.settings.threads, limits=request.rounding > 1)
    rows = verdict_rows(panel, series, detector.judge(series, question), question, detector.skips_backlogs)
    return rows.filter(~pl.col("area").is_in(totals.added))


def _excess(prefix: str) -> pl.Expr:
    expected = pl.col(f"{prefix}expected")
    return ((pl.col(f"{prefix}observed") - expected) / expected.sqrt()).fill_null(0)


def _period_alarms(rows: pl.DataFrame, known: Panel, request: ReportRequest) -> dict[str, Any]:
    """Those with an alarm, the most unusual first; and those that were judged, by parent."""
    # The page is about periods, so it tells of the last day only where that stands out far more.
    by_sum = 2 * _excess("recent_") > _excess("").clip(0)
    raised = (
        rows.filter("alarm")
        .sort("p_value", pl.col("expected") - pl.col("observed"), "area")
        .select(
            "area",
            *(pl.when(by_sum).then(f"recent_{name}").otherwise(name).alias(name) for name in _COMPARED),
            days=pl.when(by_sum).then("recent_days").otherwise(known.step),
        )
    )
    if request.rounding > 1:  # Rounding took up to N - 1 from each usual period, so that much of an excess may be none.
        raised = raised.filter(pl.col("observed") - pl.col("upper") >= request.rounding)
    observed, expected = (raised[name].to_numpy() for name in ("observed", "expected"))
    are_counts = known.measure == COUNT or known.denominators is not None
    if not are_counts:
        figures = in_units(observed, known, 1), in_units(expected, known, 1)
    elif request.rounding > 1:
        figures = plain(observed), plain(np.rint(expected / request.rounding) * request.rounding)
    else:
        figures = plain(observed), plain(expected, 1)
    judged = rows.filter(status=OK).group_by("parent").agg(areas=pl.len(), chance=pl.col("chance").sum().round(3))
    return {
        "raised": [
            {"area": area, "days": days, "observed": seen, "expected": due}
            for area, days, seen, due in zip(raised["area"], raised["days"], *figures, strict=True)
        ],
        "judged": judged.sort("parent").to_dicts(),
        "backlogs": sorted(rows.filter(status=BACKLOG_STATUS)["area"]),
        "unreported": sorted(rows.filter(status=UNREPORTED, observed=0)["area"]) if request.rounding == 1 else [],
        "areCounts": are_counts,
    }


def _in_whole_periods(panel: Panel) -> Panel:
    """Daily counts as weekly ones."""
    units = panel.calendar.of_units()
    return replace(
        panel,
        dates=units.dates,
        step=units.period.step,
        cases=running_totals(shown_values(panel)),
        deaths=None,
        first_rows=np.searchsorted(units.dates, panel.dates[panel.first_rows]),
        given_cumulative=False,
        marks={},
    )


def alarms_by_period(
    panel: Panel, totals: Totals, backs: list[int], request: ReportRequest
) -> dict[int, dict[str, Any]]:
    """As the panel was known so many periods back. A large one is judged by week, or for two periods."""
    if panel.versions is not None or request.correction.is_stated:
        is_quick = panel.period is not Period.DAY and panel.cases.size <= _SMALL
        judged = {back: as_known(panel, back, request.settings.threads) for back in backs if back < 2 or is_quick}
        return {back: _period_alarms(_verdicts(own, totals, 0, request), own, request) for back, own in judged.items()}
    if panel.cases.size > _LARGE and panel.period is Period.DAY and panel.measure == COUNT:
        panel = _in_whole_periods(panel)
    rows = _verdicts(panel, totals, max(backs), request)
    dates = {back: panel.dates[position_of(panel, back)].item() for back in backs}
    return {back: _period_alarms(rows.filter(date=date), panel, request) for back, date in dates.items()}


def clusters(panel: Panel, request: ReportRequest) -> dict[str, Any] | None:
    """Those beyond chance, or None where there can be no scan: it needs coordinates, history and single cases."""
    if request.rounding > 1:
        return None
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", UpswingWarning)
        try:
            table = alarms(panel, clusters=True, **request.options)
        except UpswingError:
            return None
    table, calendar = table.filter("alarm"), panel.calendar
    starts = calendar.starts(calendar.holding(table["start"].cast(pl.Int64).to_numpy()))
    found = table.select(
        "observed",
        pl.col("areas").str.split("; "),
        pl.Series("start", as_dates(starts)).cast(pl.String),
        pl.col("expected", "radius_km").round(1),
    )
    return {"found": found.to_dicts(), "clumped": any("too small" in str(each.message) for each in caught)}
