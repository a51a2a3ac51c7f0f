"""Makes, stores and reloads the estimates of a trend backtest."""

from functools import partial

import numpy as np
import polars as pl

from upswing.backtest.loop import Task, pending, run
from upswing.backtest.store import Store, Tables
from upswing.data.panel import Panel
from upswing.data.quality.repair import with_repair_when_latest
from upswing.papers.growth.registry import find_method
from upswing.papers.growth.result import Growth
from upswing.papers.growth.table import growth_columns
from upswing.questions.nowcast.completion import Correction
from upswing.questions.trend.estimate import estimate_trends
from upswing.questions.trend.rules import RULES
from upswing.questions.trend.table import TREND, trend_table
from upswing.settings import Settings
from upswing.support.errors import UpswingError, suggestion

ESTIMATES = "estimates"
NUMBERS = ("growth_rate", "growth_lower", "growth_upper", "p_growing")


def check_trend_method(name: str) -> None:
    known = [TREND, *RULES]
    if name not in known:
        try:
            find_method(name)
        except UpswingError:
            raise UpswingError(
                f"There is no method {name!r}. Choose from {', '.join(known)}, or a method of `estimate` such as "
                f"outlook.{suggestion(name, known)}"
            ) from None


def _estimate_one_date(settings: Settings, correction: Correction, panel: Panel, task: Task) -> Tables:
    if task.name in RULES:
        known = panel.when_latest(task.date)
    else:
        known = with_repair_when_latest(panel, task.date, settings.threads)
    if task.name == TREND:
        numbers = trend_table(estimate_trends(known, settings, correction), settings)
    elif task.name in RULES:
        numbers = growth_columns(Growth(RULES[task.name](known)))
    else:
        numbers = growth_columns(find_method(task.name).estimate(known, settings))
    rows = known.areas.select(pl.lit(known.last_date).alias("date"), "area").hstack(numbers.select(NUMBERS))
    return {ESTIMATES: rows.drop_nulls("growth_rate")}


def trend_estimates(
    store: Store,
    panel: Panel,
    names: list[str],
    dates: np.ndarray,
    *,
    settings: Settings,
    correction: Correction,
    scheduler: str | None,
) -> pl.DataFrame:
    """`method, date, area` and NUMBERS, after making whatever the folder lacks."""
    tasks = [Task(name, int(date)) for name in names for date in pending(store, panel, ESTIMATES, name, dates)]
    run(store, panel, partial(_estimate_one_date, settings, correction), tasks, scheduler)
    stored = {name: store.read(ESTIMATES, name, panel.dates[dates]) for name in names}
    return pl.concat(rows.with_columns(method=pl.lit(name)) for name, rows in stored.items() if rows is not None)
