"""`backtest trend`."""

from collections.abc import Sequence
from dataclasses import asdict
from pathlib import Path
from typing import Unpack

import polars as pl

from upswing.backtest.folders import Folder, in_each_folder, publish
from upswing.backtest.kinds.trend_page import TREND
from upswing.backtest.kinds.trend_runs import check_trend_method, trend_estimates
from upswing.backtest.loop import backtest_dates
from upswing.backtest.scores.trend import outcomes, scored_rows, trend_scores
from upswing.backtest.store import Store
from upswing.data.dates import DateLike
from upswing.data.panel import COUNT, Panel, require_panel
from upswing.papers.growth.registry import name_list
from upswing.questions.nowcast.completion import Correction
from upswing.settings import Options, Settings
from upswing.support.errors import UpswingError

_WARM_UP_DAYS, _OUTCOME_DAYS = 42, 14
_LEAST_COUNT = 100  # Below this, chance alone moves the outcome by over 7% a week.


@in_each_folder
def backtest_trend(
    panel: Panel,
    methods: str | Sequence[str] | None = None,
    *,
    out: Folder,
    start: DateLike | None = None,
    end: DateLike | None = None,
    every: int | None = None,
    least: float | None = None,
    nowcast: bool = True,
    delay: float | None = None,
    incomplete: int | None = None,
    scheduler: str | None = None,
    **options: Unpack[Options],
) -> dict[str, pl.DataFrame]:
    """Estimate as of every `every`-th date (by default one a week), and score against the fortnight that came.

    The default methods are `trend`, three simple rules, and for counts `outlook`. Rows are scored if their last two
    weeks add up to `least`: by default 100 for counts, and 0 for shares and levels.
    """
    settings, correction = Settings(**options), Correction(nowcast, delay, incomplete)
    panel = require_panel(panel).as_of(None)
    is_count = panel.measure == COUNT
    if methods is None:
        methods = ["trend", "no-change", "last-week", "parent", *(["outlook"] if is_count else [])]
    names = name_list(methods, "--method")
    for name in names:
        check_trend_method(name)
    if least is None:
        least = _LEAST_COUNT if is_count else 0
    stride = panel.steps(7) if every is None else every
    dates = backtest_dates(panel, start, end, stride, panel.steps(_WARM_UP_DAYS) - 1, panel.steps(_OUTCOME_DAYS))
    truth = outcomes(panel, dates, least)
    if truth.is_empty():
        raise UpswingError(
            f"No area has {least:g} in two weeks, and four steady weeks above 0, on these dates. Lower --least, or "
            "choose other dates."
        )
    store = Store(Path(out), "trend", panel, settings, **asdict(correction))
    estimates = trend_estimates(
        store, panel, names, dates, settings=settings, correction=correction, scheduler=scheduler
    )
    return publish(out, TREND, panel, trend_scores(panel, scored_rows(estimates, truth, names)))
