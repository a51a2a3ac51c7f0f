"""A detector's verdict as rows, with each one's status and flags."""

import numpy as np
import polars as pl

from upswing.data.panel import PLACE, Panel
from upswing.data.quality.repair import BACKLOG, BREAK, CATCH_UP, FALL, STALE
from upswing.data.quality.status import FLAG_SEPARATOR, OK, STALE_STATUS, TOO_SHORT, UNREPORTED
from upswing.questions.alarms.series import Observations
from upswing.questions.alarms.verdict import Comparison, Criteria, Verdict
from upswing.support.arrays import trailing_sum

BACKLOG_STATUS = "backlog"
FIRST_CASE = "first case"
STALE_UNITS = 2  # weeks or months without a value, for a share or level
NOTABLE_DIP = 0.05
NEARLY_ALL = 0.98  # of a date's reports


def _recent_sum(grid: np.ndarray, length: int, first: int) -> np.ndarray:
    """The trailing sums from `first` on, without the cost of those before."""
    begin = max(0, first - length)
    return trailing_sum(grid[:, begin:], length)[:, first - begin :]


def _first_date(holds: np.ndarray) -> np.ndarray:
    """[areas, 1], and beyond the last date where it never holds."""
    return np.where(holds.any(axis=1), holds.argmax(axis=1), holds.shape[1])[:, np.newaxis]


def _status(series: Observations, verdict: Verdict, first: int, skips_backlogs: bool) -> dict[str, np.ndarray]:
    """The first that holds is the status."""
    stale, unreported = series.events[:, first:] & STALE > 0, np.isnan(verdict.own.observed)
    if not series.are_counts:
        stale = _recent_sum(series.exposure, STALE_UNITS * series.per_unit + 1, first) == 0
    return {
        BACKLOG_STATUS: series.backlog[:, first:] & skips_backlogs,
        STALE_STATUS: stale,
        OK: ~np.isnan(verdict.p_value),
        UNREPORTED: unreported | ((verdict.own.observed == 0) & ~verdict.short & skips_backlogs & series.are_counts),
    }


def _flags(series: Observations, verdict: Verdict, first: int) -> dict[str, np.ndarray]:
    events, backlog = series.events[:, first:], series.backlog[:, first:]
    dates = np.arange(first, series.calendar.size)
    opening = (dates == _first_date(series.counts > 0)) & (dates > _first_date(series.exposure > 0))
    leapt = _recent_sum(series.events & (BACKLOG | CATCH_UP), series.per_unit, first) > 0
    return {
        "backlog": backlog,
        "leap": leapt & ~backlog,
        "break": events & BREAK > 0,
        "revised down": events & FALL > 0,
        FIRST_CASE: opening & series.are_counts,
        "nowcast": (series.known[:, first:] < NEARLY_ALL) | (series.cv2[:, first:] > (1 - NEARLY_ALL) ** 2),
        "holiday": np.broadcast_to(series.held_up[first:] >= NOTABLE_DIP, backlog.shape),
        "short history": verdict.short & ~np.isnan(verdict.p_value),
    }


def verdict_rows(
    panel: Panel, series: Observations, verdict: Verdict, criteria: Criteria, skips_backlogs: bool
) -> pl.DataFrame:
    """A row for each date that was asked for, and each wanted area that had entered the input by then."""
    first = criteria.first
    cells = np.nonzero(series.listed[:, first:] & (criteria.wanted is None or criteria.wanted[:, np.newaxis]))
    nothing = np.full(verdict.p_value.shape, np.nan)
    recent = verdict.recent or Comparison(nothing, nothing, nothing)
    numbers = vars(verdict.own) | {"p_value": verdict.p_value, "chance": verdict.chance}
    numbers |= {f"recent_{name}": grid for name, grid in vars(recent).items()}

    def named(conditions: dict[str, np.ndarray]) -> list[pl.Expr]:
        return [pl.when(pl.Series(holds[cells])).then(pl.lit(name)) for name, holds in conditions.items()]

    flags = named(_flags(series, verdict, first))
    flags.append(pl.when(pl.col("kind") != PLACE).then(pl.col("kind")))
    is_ok = pl.col("status") == OK
    return (
        panel.areas.select("area", "name", "parent", "kind")[cells[0]]
        .with_columns(
            *(pl.Series(name, grid[cells], pl.Float64, nan_to_null=True) for name, grid in numbers.items()),
            date=pl.Series(panel.dates[first:][cells[1]]),
            status=pl.coalesce(*named(_status(series, verdict, first, skips_backlogs)), pl.lit(TOO_SHORT)),
            flags=pl.concat_str(flags, separator=FLAG_SEPARATOR, ignore_nulls=True),
        )
        .with_columns(pl.when(is_ok).then(pl.col(name)) for name in numbers if name != "observed")
        .with_columns(
            alarm=(pl.col("p_value") <= criteria.alpha).fill_null(False),
            recent_days=pl.when(pl.col("recent_expected").is_not_null()).then(pl.lit(verdict.recent_days, pl.Int64)),
        )
        .with_columns(recent_observed=pl.when(pl.col("recent_days").is_not_null()).then("recent_observed"))
    )
