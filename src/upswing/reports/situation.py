"""Every area's level and direction in one period, from nothing but the panel as it was known then."""

import math
from dataclasses import dataclass

import numpy as np
import polars as pl

from upswing.data.panel import Panel
from upswing.data.quality.status import STALE_STATUS, TOO_FEW, TOO_SHORT
from upswing.papers.growth.registry import find_method
from upswing.papers.growth.table import growth_table
from upswing.questions.nowcast.completion import completed
from upswing.questions.rank.picks import increases as expected_increases
from upswing.questions.trend.estimate import QUIET_PERIODS, estimate_trends
from upswing.questions.trend.reproduction import COLUMNS_OF_R, GenerationTime
from upswing.questions.trend.table import TREND, trend_table
from upswing.reading.side.feature_readers import VACCINATED_LABEL
from upswing.reports.height import heights
from upswing.reports.periods import shown_values
from upswing.reports.request import ReportRequest
from upswing.stats.direction import NOT_CHANGING

CLEAR_DOUBLING_DAYS = 56  # A method that gives no chance of growth is taken to call anything faster.
LEAST_MULTIPLES = 2  # of the rounding. With less, the rounding could make a trend by itself.


@dataclass(frozen=True)
class Situation:
    known: Panel
    table: pl.DataFrame  # a row for each area of `known`
    reported: np.ndarray  # [areas, periods]
    expected: np.ndarray  # the same, once all reports are in


def _growth(known: Panel, request: ReportRequest) -> tuple[pl.DataFrame, Panel]:
    """The method's table, and the completed panel that it was made from."""
    if request.method == TREND:
        trends = estimate_trends(known, request.settings, request.correction)
        return trend_table(trends, request.settings), trends.panel
    done = completed(known, request.settings, request.correction).panel
    growth = find_method(request.method).estimate(done, request.settings)
    rate, clear = pl.col("growth_rate"), math.log(2) / CLEAR_DOUBLING_DAYS
    by_pace = (
        pl.when(rate > clear)
        .then(pl.lit("growing"))
        .when(rate < -clear)
        .then(pl.lit("declining"))
        .when(rate.is_not_null())
        .then(pl.lit(NOT_CHANGING))
    )
    table = growth_table(done, request.method, growth, request.settings)
    return table.with_columns(trend=pl.coalesce("trend", by_pace)), done


def _without_small(table: pl.DataFrame, known: Panel, rounding: int) -> pl.DataFrame:
    """Of a rounded copy, whose dates are whole periods. A share is small by its numerator."""
    small = pl.lit(pl.Series(known.new[:, -1] < LEAST_MULTIPLES * rounding))
    return table.with_columns(
        pl.when(~small).then(pl.col("growth_rate", "growth_lower", "growth_upper", "p_growing", "trend", "^recent.*$")),
        status=pl.when(small).then(pl.lit(TOO_FEW)).otherwise("status"),
        flags=pl.when(small).then(pl.lit("")).otherwise("flags"),
    )


def _have_stopped(table: pl.DataFrame, reported: np.ndarray) -> pl.Series:
    """An area that stopped before all that the method looks back on seems to it to have no history."""
    known = ~np.isnan(reported)
    return (table["status"] == TOO_SHORT) & pl.Series(known.any(axis=1) & ~known[:, -QUIET_PERIODS:].any(axis=1))


def _vaccinated(panel: Panel) -> np.ndarray | None:
    areas, days = np.arange(len(panel.areas)), np.full(len(panel.areas), panel.days[-1])
    for table in panel.features:
        for line, label in enumerate(table.labels):
            if label == VACCINATED_LABEL or "vaccinated" in label.lower():
                shares = table.columns(table.records(panel.feature_keys(table.level), areas, days), days)[line]
                if 0 < (most := np.nan_to_num(shares).max()) <= 100:
                    return shares * 100 if most <= 1 else shares
    return None


def _with_reproduction(table: pl.DataFrame, generation: GenerationTime) -> pl.DataFrame:
    rates = table.select("growth_rate", "growth_lower", "growth_upper").to_numpy().T
    numbers = generation.widened(*generation.reproduction_number(rates))
    return table.hstack(pl.DataFrame(dict(zip(COLUMNS_OF_R, numbers, strict=True)), nan_to_null=True))


def situation(known: Panel, request: ReportRequest) -> Situation:
    table, done = _growth(known, request)
    if request.rounding > 1:
        table = _without_small(table, known, request.rounding)
    reported, expected = shown_values(known), shown_values(done)
    table = table.with_columns(
        status=pl.when(_have_stopped(table, reported)).then(pl.lit(STALE_STATUS)).otherwise("status")
    )
    if request.generation:
        table = _with_reproduction(table, request.generation)
    table = table.with_columns(increase=pl.Series(expected_increases(table), nan_to_null=True))
    table = table.hstack(heights(done, request))
    if (vaccinated := _vaccinated(known)) is not None:
        table = table.with_columns(vaccinated=pl.Series(vaccinated, nan_to_null=True))
    return Situation(known, table, reported, expected)
