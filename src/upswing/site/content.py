"""The numbers of a report. Every week's are made from the panel as of that week."""

import re
import warnings
from typing import Any

import numpy as np
import polars as pl

from upswing.data.panel import UNASSIGNED, Panel
from upswing.estimating.registry import find_method
from upswing.estimating.steady import steady
from upswing.estimating.table import growth_table
from upswing.forecasting.learned import forest
from upswing.forecasting.request import make_request
from upswing.geography import us
from upswing.inputs.side.feature_readers import VACCINATED_LABEL
from upswing.quality.incidence import incidence
from upswing.quality.periods import period_counts
from upswing.quality.status import OK, target_status
from upswing.ranking.picks import rank
from upswing.ranking.words import FLAG_MEANINGS, estimate_words
from upswing.settings import HORIZON_DAYS, Settings
from upswing.support.errors import UpswingWarning
from upswing.support.progress import progress

FAN_LEVELS = (0.025, 0.25, 0.5, 0.75, 0.975)
_TEXT_COLUMNS = ("trend", "status", "flags", "words")
CHART_WEEKS = {1: 17, 7: 60}  # by the panel's step


def plain(values: np.ndarray, digits: int = 0) -> list[Any]:
    """As nested lists for JSON, with None for NaN."""
    known = ~np.isnan(values)
    rounded = np.where(known, values, 0).round(digits)
    return np.where(known, (rounded if digits else rounded.astype(np.int64)).astype(object), np.array(None)).tolist()


def _vaccinated(panel: Panel) -> np.ndarray | None:
    areas, days = np.arange(len(panel.areas)), np.full(len(panel.areas), panel.days[-1])
    for table in panel.features:
        for line, label in enumerate(table.labels):
            if label == VACCINATED_LABEL or "vaccinated" in label.lower():
                shares = table.columns(table.records(panel.feature_keys(table.level), areas, days), days)[line]
                if 0 < (most := np.nan_to_num(shares).max()) <= 100:
                    return shares * 100 if most <= 1 else shares
    return None


def _week(known: Panel, table: pl.DataFrame, codes: pl.DataFrame) -> dict[str, Any]:
    """One date's columns, with a value for each of `codes`."""
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", UpswingWarning)
        priorities = rank(table, len(table)).select("area", "expected_increase")
    words = [estimate_words(row) for row in table.iter_rows(named=True)]
    counts = {"cases": known.cases} | ({} if known.deaths is None else {"deaths": known.deaths})
    numbers = {target: period_counts(known, target, 7)[:, -1] for target in counts}
    if (vaccinated := _vaccinated(known)) is not None:
        numbers["vaccinated"] = vaccinated
    table = table.with_columns(
        *(pl.Series(name, values, nan_to_null=True).round(1) for name, values in numbers.items()),
        words=pl.Series(words),
    )
    rows = codes.join(
        table.join(priorities, on="area", how="left"), on="area", how="left", maintain_order="left"
    ).select(
        *numbers,
        "trend",
        "status",
        "flags",
        "words",
        rate=pl.col("growth_rate").round(6),
        increase=pl.col("expected_increase").round(1),
    )
    unassigned = table.filter(known.areas["kind"] == UNASSIGNED).select("parent", pl.col("cases").fill_null(0)).rows()
    return {"date": str(known.last_date), "unassigned": unassigned} | rows.to_dict(as_series=False)


def _track_record(panel: Panel, tables: dict[int, pl.DataFrame], settings: Settings) -> list[dict[str, Any]]:
    realised, reference, record = incidence(panel, settings).realised(), steady(panel, settings), []
    for date, table in tables.items():
        there = panel.first_rows <= date
        rows = table.with_columns(
            truth=pl.Series(realised[there, date] / HORIZON_DAYS, nan_to_null=True),
            steady=pl.Series(reference[there, date]),
        ).filter(panel.is_place[there], pl.col("status") == OK, pl.col("truth").is_not_null())
        truth = pl.col("truth")
        scores = rows.select(
            areas=pl.len(),
            error=HORIZON_DAYS * (truth - pl.col("growth_rate")).abs().mean(),
            steadyError=HORIZON_DAYS * (truth - pl.col("steady")).abs().mean(),
            covered=truth.is_between("growth_lower", "growth_upper").mean(),
            called=(pl.col("trend") == "growing").sum(),
            grew=((pl.col("trend") == "growing") & (truth > 0)).sum(),
        )
        if len(rows):
            record.append({"date": str(panel.dates[date])} | scores.row(0, named=True))
    return record


def _target(panel: Panel, target: str, weeks: int, settings: Settings) -> dict[str, Any]:
    length = panel.steps(7 * (CHART_WEEKS[panel.step] + weeks))
    request = make_request(panel, ["forest"], target, "week", 4, FAN_LEVELS)
    return {
        "history": plain(period_counts(panel, target, panel.step)[panel.is_place, -length:]),
        "fan": plain(forest(panel, request, settings)[panel.is_place]),
        "status": target_status(panel, target, settings)["status"].filter(panel.is_place).to_list(),
    }


def _numbered_phrases(weeks: list[dict[str, Any]]) -> list[str]:
    """Replace the weeks' texts by numbers into the returned list. The same few sentences recur thousands of times."""
    numbers: dict[str, int] = {}
    for week in weeks:
        for column in _TEXT_COLUMNS:
            sentences = (re.split(r"(?<=\.) ", text) if text else [] for text in week[column])
            week[column] = [[numbers.setdefault(sentence, len(numbers)) for sentence in own] for own in sentences]
    return list(numbers)


def report_content(panel: Panel, method: str, weeks: int, settings: Settings) -> dict[str, Any]:
    areas, estimator = panel.areas.filter(panel.is_place), find_method(method)
    dates = list(range(len(panel.dates) - 1, -1, -panel.steps(7)))[:weeks][::-1]
    targets = ["cases"] if panel.deaths is None else ["cases", "deaths"]
    tables, columns, series = {}, [], {}
    with progress("Weeks and forecasts", len(dates) + len(targets)) as advance:
        for date in dates:
            known = panel.until(date)
            tables[date] = growth_table(known, method, estimator.estimate(known, settings), settings)
            columns.append(_week(known, tables[date], areas.select("area")))
            advance(1)
        for target in targets:
            series[target] = _target(panel, target, weeks, settings)
            advance(1)
    in_us = areas["place"].is_not_null().any()
    parents = {
        parent: us.states()[parent].name if in_us and parent in us.states() else parent
        for parent in areas["parent"].drop_nulls()
    }
    return {
        "method": method,
        "step": panel.step,
        "minIncidence": settings.min_incidence,
        "simulated": panel.simulated,
        "parentTitle": "State" if in_us else "Region",
        "parents": parents,
        "flagMeanings": FLAG_MEANINGS,
        "areas": areas.select("area", "name", "parent", "population").to_dict(as_series=False),
        "phrases": _numbered_phrases(columns),
        "weeks": columns,
        "series": series,
        "trackRecord": _track_record(panel, tables, settings),
    }
