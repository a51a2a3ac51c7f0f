"""`trend`: the table that users see."""

import math
from collections.abc import Sequence
from numbers import Real
from typing import Unpack

import numpy as np
import polars as pl

from upswing.data.dates import DateLike
from upswing.data.panel import COUNT, Panel, require_panel
from upswing.data.quality.incidence import incidence
from upswing.data.quality.repair import repair
from upswing.data.quality.status import OK, STALE_STATUS, TOO_SHORT, area_status, with_flag
from upswing.data.strata import for_each
from upswing.questions.nowcast.completion import Correction
from upswing.questions.nowcast.tail import warn_of_tail
from upswing.questions.trend.estimate import LEAST_PERIODS, QUIET_PERIODS, Trends, estimate_trends
from upswing.questions.trend.reproduction import COLUMNS_OF_R, check_generation_time
from upswing.questions.trend.spread import REACH_95, chance_above_zero
from upswing.reading import limits
from upswing.settings import Options, Settings
from upswing.stats.direction import NOT_CHANGING, trend_word
from upswing.support.errors import UpswingError

TREND = "trend"
COLUMNS = (
    *("area", "name", "date", "method", "level", "growth_rate", "growth_lower", "growth_upper", "p_growing"),
    *("doubling_days", "trend", "status", "flags", "parent", "population", "own_weight"),
)
# These come last in every table, so that a program which reads the others by position finds them where they were.
LAST_COLUMNS = ("period", "recent", "recent_rate", "recent_lower", "recent_upper")
_LONGEST_INFECTION_DELAY = 365


def _status(trends: Trends, settings: Settings) -> pl.DataFrame:
    panel = trends.panel
    found = area_status(panel, incidence(panel, settings, last=2), repair(panel, threads=settings.threads))
    is_long_enough = len(panel.dates) >= QUIET_PERIODS * panel.period.per_unit
    stale = ~trends.reported[:, -QUIET_PERIODS:].any(axis=1) & ~np.isnan(panel.cases).all(axis=1) & is_long_enough
    if panel.measure == COUNT:
        stale |= (found["status"] == STALE_STATUS).to_numpy()
    status = np.select([stale, trends.reported.sum(axis=1) < LEAST_PERIODS], [STALE_STATUS, TOO_SHORT], OK)
    for name, where in trends.flags.items():
        found = found.with_columns(flags=with_flag(pl.col("flags"), name, where & (status == OK)))
    return found.select("flags", status=pl.Series(status.tolist(), dtype=pl.String))


def trend_table(trends: Trends, settings: Settings) -> pl.DataFrame:
    rate, reach = trends.rate, REACH_95 * trends.scale
    numbers = {
        "level": trends.level,
        "growth_rate": rate,
        "growth_lower": rate - reach,
        "growth_upper": rate + reach,
        "p_growing": chance_above_zero(rate, trends.scale),
        "own_weight": trends.weights["own"],
        "recent": trends.recent.word,
        "recent_rate": trends.recent.rate,
        "recent_lower": trends.recent.lower,
        "recent_upper": trends.recent.upper,
    }
    return (
        trends.panel.areas.hstack(_status(trends, settings))
        .with_columns(
            pl.when(pl.col("status") == OK).then(pl.Series(values, nan_to_null=True)).alias(name)
            for name, values in numbers.items()
        )
        .with_columns(trend=trend_word(pl.col("p_growing")))
        .with_columns(
            date=pl.lit(trends.panel.last_date),
            method=pl.lit(TREND),
            period=pl.lit(str(trends.panel.period.unit)),
            # A doubling time beside "not changing" would claim a direction that the data do not give.
            doubling_days=pl.when(pl.col("trend") != NOT_CHANGING).then(math.log(2) / pl.col("growth_rate")),
            population=pl.col("population").round().cast(pl.Int64, strict=False),
        )
        .select(*COLUMNS, *LAST_COLUMNS)
    )


@for_each
def trend(
    panel: Panel,
    *,
    as_of: DateLike | None = None,
    generation_time: str | Sequence[float] | None = None,
    nowcast: bool = True,
    delay: float | None = None,
    incomplete: int | None = None,
    history: bool = False,
    infection_delay: float | None = None,
    **options: Unpack[Options],
) -> pl.DataFrame:
    """A row per area with the growth rate now of its underlying level: the next 14 days against the last 14.

    On monthly data it is the next two months against the last two. `recent` says what has happened over the last four
    weeks, or three months.

    `generation_time` is a mean and a standard deviation in days, and adds R with its interval. With versions, reports
    still to come are allowed for unless `nowcast` is false. Without them, give the mean `delay` in days, or the number
    of `incomplete` dates.

    With `history` there is a row for each area and date: the level, growth and R then, given all the data. R is moved
    back by `infection_delay`, the mean days from infection to a case's date. A third number in `generation_time` is
    the standard error of its mean.
    """
    generation = None if generation_time is None else check_generation_time(generation_time)
    if infection_delay is not None and not (history and generation):
        raise UpswingError("--infection-delay dates the history of R. Add --history and --generation-time.")
    if infection_delay is not None and not (
        isinstance(infection_delay, Real) and 0 <= float(infection_delay) <= _LONGEST_INFECTION_DELAY
    ):
        raise UpswingError(f"--infection-delay is {infection_delay!r}. Give days from 0 to {_LONGEST_INFECTION_DELAY}.")
    settings, correction = Settings(**options), Correction(nowcast, delay, incomplete)
    panel = require_panel(panel).as_of(as_of)
    warn_of_tail(panel, correction)
    if history:
        cure = "Choose fewer areas with --where, or add --weekly."
        limits.check_limit("--history", panel.cases.size, limits.RESULTS, "areas times dates", cure)
        from upswing.questions.trend.history import trend_history  # Its libraries take a second to load.

        return trend_history(panel, settings, correction, generation, infection_delay or 0)
    table = trend_table(estimate_trends(panel, settings, correction), settings)
    if generation is None:
        return table
    rates = table.select("growth_rate", "growth_lower", "growth_upper").to_numpy().T
    numbers = generation.widened(*generation.reproduction_number(rates))
    table = table.hstack(pl.DataFrame(dict(zip(COLUMNS_OF_R, numbers, strict=True)), nan_to_null=True))
    return table.select(pl.exclude(LAST_COLUMNS), *LAST_COLUMNS)
