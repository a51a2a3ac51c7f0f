"""`estimate`: a method's growth rates as the table that users see."""

import math
from typing import Unpack

import numpy as np
import polars as pl

from upswing.data.dates import DateLike
from upswing.data.panel import COUNT, Panel, require_panel
from upswing.data.quality.incidence import incidence
from upswing.data.quality.repair import repair
from upswing.data.quality.status import OK, area_status, backlog_increase, with_flag
from upswing.data.strata import for_each
from upswing.papers.growth.noncounts import warn_unless_counts
from upswing.papers.growth.registry import find_method
from upswing.papers.growth.result import Growth
from upswing.settings import Options, Settings
from upswing.stats.direction import trend_word
from upswing.support.errors import UpswingError, warn

COLUMNS = (
    *("area", "name", "date", "method", "incidence", "growth_rate", "std_error", "growth_lower", "growth_upper"),
    *(
        "p_growing",
        "doubling_days",
        "trend",
        "status",
        "flags",
        "parent",
        "population",
        "last_report",
        "backlog_increase",
    ),
)


def growth_columns(growth: Growth) -> pl.DataFrame:
    """With null for what the method does not give."""
    columns = {
        "growth_rate": growth.rate,
        "std_error": growth.std_error,
        "growth_lower": growth.lower,
        "growth_upper": growth.upper,
        "p_growing": growth.p_growing,
    }
    nothing = np.full(len(growth.rate), np.nan)
    return pl.DataFrame(
        {name: nothing if values is None else values for name, values in columns.items()}, nan_to_null=True
    )


def growth_table(panel: Panel, method: str, growth: Growth, settings: Settings) -> pl.DataFrame:
    level, repaired = incidence(panel, settings), repair(panel, threads=settings.threads)
    status, numbers = area_status(panel, level, repaired), growth_columns(growth)
    warn_unless_counts(panel)
    if growth.caveat and (status["status"] == OK).any():
        warn(growth.caveat)
    return (
        panel.areas.hstack(status)
        .hstack(numbers)
        .with_columns(pl.when(pl.col("status") == OK).then(pl.col(name)) for name in numbers.columns)
        .with_columns(
            date=pl.lit(panel.last_date),
            method=pl.lit(method),
            doubling_days=pl.when(pl.col("growth_rate") != 0).then(math.log(2) / pl.col("growth_rate")),
            trend=trend_word(pl.col("p_growing")),
            flags=with_flag(
                pl.col("flags"), "short history", (status["status"] == OK).to_numpy() & bool(growth.caveat)
            ),
            population=pl.col("population").round().cast(pl.Int64, strict=False),
            backlog_increase=pl.Series(backlog_increase(level, repaired)) if panel.measure == COUNT else pl.lit(0.0),
        )
        .select(COLUMNS)
    )


def reproduction_number(rate: pl.Expr, infectious_days: float, latent_days: float) -> pl.Expr:
    """R under SEIR with exponential periods, which is SIR where there is no latent period."""
    return (1 + rate * infectious_days).clip(0) * (1 + rate * latent_days).clip(0)


@for_each
def estimate(
    panel: Panel,
    method: str = "outlook",
    *,
    as_of: DateLike | None = None,
    infectious_days: float | None = None,
    latent_days: float | None = None,
    **options: Unpack[Options],
) -> pl.DataFrame:
    """A row per area with its growth rate, from nothing later than `as_of`.

    With `infectious_days`, and `latent_days` for SEIR, a column `reproduction_number` is added.
    """
    if (infectious_days, latent_days) != (None, None) and not (
        0 < (infectious_days or 0) < 1e4 and 0 <= (latent_days or 0) < 1e4
    ):
        raise UpswingError("R needs --infectious-days above 0, and for SEIR also --latent-days of 0 or more.")
    settings, panel = Settings(**options), require_panel(panel).as_of(as_of)
    estimator = find_method(method, panel)
    table = growth_table(panel, method, estimator.estimate(panel, settings), settings)
    if infectious_days is None:
        return table
    return table.with_columns(
        reproduction_number=reproduction_number(pl.col("growth_rate"), infectious_days, latent_days or 0)
    )
