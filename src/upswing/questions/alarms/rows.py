"""A detector's verdict as rows, with each one's status and flags."""

from dataclasses import asdict

import numpy as np
import polars as pl

from upswing.data.panel import PLACE, Panel
from upswing.data.quality.repair import BACKLOG, BREAK, CATCH_UP, FALL, STALE
from upswing.data.quality.status import FLAG_SEPARATOR, OK, STALE_STATUS, TOO_SHORT, UNREPORTED
from upswing.questions.alarms.series import Observations
from upswing.questions.alarms.verdict import Comparison, Criteria, Verdict
from upswing.support.arrays import shifted, trailing_sum

BACKLOG_STATUS = "backlog"
FIRST_CASE = "first case"
STALE_UNITS = 2  # weeks or months without a value, for a share or level
NOTABLE_DIP = 0.05
NEARLY_ALL = 0.98  # of a date's reports


def _status(series: Observations, verdict: Verdict, first: int, skips_backlogs: bool) -> np.ndarray:
    stale, unreported = series.events[:, first:] & STALE > 0, np.isnan(verdict.own.observed)
    if not series.are_counts:
        stale = trailing_sum(series.exposure, STALE_UNITS * series.per_unit + 1)[:, first:] == 0
    conditions = {
        BACKLOG_STATUS: series.backlog[:, first:] & skips_backlogs,
        STALE_STATUS: stale,
        OK: ~np.isnan(verdict.p_value),
        UNREPORTED: unreported | ((verdict.own.observed == 0) & ~verdict.short & skips_backlogs & series.are_counts),
    }
    return np.select(list(conditions.values()), list(conditions), TOO_SHORT)


def _flags(series: Observations, verdict: Verdict, first: int) -> dict[str, np.ndarray]:
    events, backlog = series.events[:, first:], series.backlog[:, first:]
    had_cases = shifted(np.maximum.accumulate(series.counts > 0, axis=1), 1)
    had_dates = shifted(np.maximum.accumulate(series.exposure > 0, axis=1), 1)
    opening = (series.counts > 0) & ~had_cases & had_dates & series.are_counts
    leapt = trailing_sum(series.events & (BACKLOG | CATCH_UP), series.per_unit) > 0
    return {
        "backlog": backlog,
        "leap": leapt[:, first:] & ~backlog,
        "break": events & BREAK > 0,
        "revised down": events & FALL > 0,
        FIRST_CASE: opening[:, first:],
        "nowcast": (series.known[:, first:] < NEARLY_ALL) | (series.cv2[:, first:] > (1 - NEARLY_ALL) ** 2),
        "holiday": np.broadcast_to(series.held_up[first:] >= NOTABLE_DIP, backlog.shape),
        "short history": verdict.short & ~np.isnan(verdict.p_value),
    }


def verdict_rows(
    panel: Panel, series: Observations, verdict: Verdict, criteria: Criteria, skips_backlogs: bool
) -> pl.DataFrame:
    """A row for each date that was asked for, and each area that had entered the input by then."""
    first = criteria.first
    cells = np.nonzero(series.listed[:, first:])
    nothing = np.full(verdict.p_value.shape, np.nan)
    recent = verdict.recent or Comparison(nothing, nothing, nothing)
    numbers = asdict(verdict.own) | {"p_value": verdict.p_value, "chance": verdict.chance}
    numbers |= {f"recent_{name}": grid for name, grid in asdict(recent).items()}
    flags = [
        pl.when(pl.Series(where[cells])).then(pl.lit(name)) for name, where in _flags(series, verdict, first).items()
    ]
    flags.append(pl.when(pl.col("kind") != PLACE).then(pl.col("kind")))
    is_ok = pl.col("status") == OK
    return (
        panel.areas.select("area", "name", "parent", "kind")[cells[0]]
        .with_columns(
            *(pl.Series(name, grid[cells], pl.Float64, nan_to_null=True) for name, grid in numbers.items()),
            date=pl.Series(panel.dates[first:][cells[1]]),
            status=pl.Series(_status(series, verdict, first, skips_backlogs)[cells], dtype=pl.String),
            flags=pl.concat_str(flags, separator=FLAG_SEPARATOR, ignore_nulls=True),
        )
        .with_columns(pl.when(is_ok).then(pl.col(name)) for name in numbers if name != "observed")
        .with_columns(
            alarm=(pl.col("p_value") <= criteria.alpha).fill_null(False),
            recent_days=pl.when(pl.col("recent_expected").is_not_null()).then(pl.lit(verdict.recent_days, pl.Int64)),
        )
        .with_columns(recent_observed=pl.when(pl.col("recent_days").is_not_null()).then("recent_observed"))
    )
