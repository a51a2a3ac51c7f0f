"""`backtest nowcast`."""

from collections.abc import Sequence
from pathlib import Path
from typing import Unpack

import numpy as np
import polars as pl

from upswing.backtest.folders import Folder, in_each_folder, publish
from upswing.backtest.kinds.nowcast_page import NOWCAST
from upswing.backtest.kinds.nowcast_runs import MODELS, as_settled, complete_nowcasts, dates_to_settle
from upswing.backtest.loop import backtest_dates
from upswing.backtest.scores.nowcast import nowcast_scores
from upswing.backtest.store import Store
from upswing.data.dates import DateLike
from upswing.data.panel import Panel, require_panel
from upswing.papers.growth.registry import name_list
from upswing.questions.nowcast.request import make_request
from upswing.questions.nowcast.tuning import TUNED
from upswing.settings import Options, Settings
from upswing.support.errors import UpswingError, suggestion


@in_each_folder
def backtest_nowcast(
    panel: Panel,
    models: str | Sequence[str] = ("nowcast", "chain-ladder", "uncorrected"),
    *,
    out: Folder,
    start: DateLike | None = None,
    end: DateLike | None = None,
    every: int = 1,
    target: str = "cases",
    per: str | None = None,
    back: int | None = None,
    max_delay: int | None = None,
    quantiles: Sequence[float] | None = None,
    scheduler: str | None = None,
    **options: Unpack[Options],
) -> dict[str, pl.DataFrame]:
    """Nowcast as of every `every`-th date, and score against the last release, or the values after `max_delay` days."""
    settings, names, panel = Settings(**options), name_list(models, "--model"), require_panel(panel).as_of(None)
    for name in names:
        if name not in MODELS:
            raise UpswingError(
                f"There is no model {name!r}.{suggestion(name, MODELS)} Choose from {', '.join(MODELS)}."
            )
    versions = panel.versions
    if versions is None or len(versions.releases) < 3:
        raise UpswingError(
            "A backtest of nowcasts replays what was known on each date, so it needs at least three releases. Name the "
            "column of report or release dates with --version-column, or add the earlier releases."
        )
    request = make_request(panel, target, per, back, max_delay, quantiles)
    latest = np.unique(versions.ends)
    first = max(int(latest[min(TUNED[panel.period].enough, len(latest) // 3)]), request.n_dates - 1)
    dates = backtest_dates(panel, start, end, every, first, dates_to_settle(panel, versions, request))
    store = Store(Path(out), "nowcast", panel, settings, **request.as_options())
    complete_nowcasts(store, panel, request, names, dates, scheduler)
    tables = nowcast_scores(store, as_settled(panel, versions, max_delay), request, names, dates)
    return publish(out, NOWCAST, panel, tables)
