"""How high each area is, by `season`; whether that is a lasting excess or an epidemic; and the publisher's own word."""

from typing import Any

import numpy as np
import polars as pl

from upswing.data.panel import CATEGORY, Panel
from upswing.data.quality.status import TOO_SHORT
from upswing.questions.season.first_years import rise_above_own_past
from upswing.questions.season.judging import Judge
from upswing.questions.season.lines import HIGH, MODERATE, VERY_HIGH
from upswing.questions.season.request import SeasonRequest
from upswing.questions.season.rows import FEW_YEARS, dates_of, season_rows
from upswing.questions.season.series import UnitSeries
from upswing.reports.figures import in_units
from upswing.reports.request import ReportRequest
from upswing.reports.timeline import spans_of

HEIGHT_NUMBERS = ("usual_lower", "usual_upper", "moderate", "high", "highest", "base")
HEIGHT_TEXTS = ("intensity", "phase", "onset_date", "excess_since", "unusual", "highest_date", "category", "few_years")
LASTING, EPIDEMIC = "lasting", "epidemic"
_EPIDEMIC_TIMES, _EPIDEMIC_CASES = 2, 10  # An epidemic has at least so many times the usual, and so many cases.


def _categories(known: Panel) -> pl.Series:
    """A sum of ours has all its members' marks, and then no category."""
    found: list[list[str]] = [[] for _ in range(len(known.areas))]
    for name, cells in known.marks.items():
        for area in cells[cells[:, 1] == len(known.dates) - 1, 0] if name.startswith(CATEGORY) else ():
            found[area].append(name.removeprefix(CATEGORY))
    return pl.Series([own[0] if len(own) == 1 else None for own in found], dtype=pl.String)


def _own_past(series: UnitSeries) -> dict[str, pl.Series]:
    earlier, rise = series.at(np.arange(-1, series.size - 1)), rise_above_own_past(series)
    return {
        "highest": pl.Series(np.fmax.reduce(earlier, axis=1), nan_to_null=True),
        "highest_date": dates_of(series.calendar, np.nan_to_num(earlier, nan=-1).argmax(axis=1) - 1),
        "base": pl.Series(rise.base, nan_to_null=True),
        "risen_since": dates_of(series.calendar, rise.since),
    }


def heights(done: Panel, request: ReportRequest) -> pl.DataFrame:
    """HEIGHT_NUMBERS and HEIGHT_TEXTS for each area of a completed panel. `unusual` is LASTING or EPIDEMIC, or null."""
    if not len(done.calendar.unit_ends()):
        schema = dict.fromkeys(HEIGHT_NUMBERS, pl.Float64) | dict.fromkeys(HEIGHT_TEXTS, pl.String)
        return pl.DataFrame(schema=schema).clear(len(done.areas))
    series = UnitSeries.of(done)
    rows = season_rows(done, Judge(series, SeasonRequest(), fits=request.season_fits), series.size - 1)
    rows = done.areas.select("area").join(rows, "area", "left", maintain_order="left").with_columns(**_own_past(series))
    is_new, value, since = pl.col("status") == TOO_SHORT, pl.col("value"), pl.col("excess_since")
    # Rounding took up to N - 1 from each earlier period, so that much of an excess may be none.
    margin = (request.rounding - 1) * series.are_counts
    is_clear = (
        pl.when(is_new).then(value >= 3 * (pl.col("base") + margin)).otherwise(value > pl.col("usual_upper") + margin)
    )
    has_lasted = since <= series.calendar.dates[max(series.size - spans_of(done).lasting, 0)].item()
    is_large = (value >= _EPIDEMIC_TIMES * pl.col("usual")) & (value >= _EPIDEMIC_CASES * series.are_counts)
    is_intense = pl.col("intensity").is_in([HIGH, VERY_HIGH]) | (has_lasted & (pl.col("intensity") == MODERATE))
    return (
        rows.with_columns(excess_since=pl.when(is_clear).then(pl.when(is_new).then("risen_since").otherwise(since)))
        .with_columns(
            unusual=pl.when(since.is_not_null() & (is_new | (is_large & is_intense)))
            .then(pl.lit(EPIDEMIC))
            .when(has_lasted)
            .then(pl.lit(LASTING)),
            base=pl.when(is_new & since.is_not_null()).then("base"),
            few_years=pl.when(pl.col("flags").str.contains(FEW_YEARS)).then(pl.lit(FEW_YEARS)),
            category=_categories(done),
        )
        .select(*HEIGHT_NUMBERS, pl.col(HEIGHT_TEXTS).cast(pl.String))
    )


def usual_band(panel: Panel, shown: np.ndarray, request: ReportRequest) -> dict[str, Any]:
    """The ends of the usual range, from the first period that a chart can show to the forecast's last."""
    if not len(panel.calendar.unit_ends()):
        return {}
    series, spans = UnitSeries.of(panel), spans_of(panel)
    first = max(series.size - spans.chart - request.periods, 0)
    usual = Judge(series, SeasonRequest(), fits=request.season_fits).usual_from(first, spans.forecast)
    if np.isnan(usual.usual_upper).all():
        return {}
    ends = {"usualLower": usual.usual_lower, "usualUpper": usual.usual_upper}
    return {name: in_units(line[shown], panel, request.rounding) for name, line in ends.items()}
