"""`backtest growth` and `backtest ranking`, which replay the same estimates."""

from collections.abc import Sequence
from pathlib import Path
from typing import Unpack

import numpy as np
import polars as pl

from upswing.backtest import pages as backtest_pages
from upswing.backtest.folders import Folder, in_each_folder, publish
from upswing.backtest.kinds.growth_runs import GrowthRuns
from upswing.backtest.kinds.ranking import LARGEST, Replay
from upswing.backtest.loop import backtest_dates
from upswing.backtest.scores.growth import growth_scores
from upswing.backtest.store import Store
from upswing.data.dates import DateLike
from upswing.data.panel import Panel, require_panel
from upswing.papers.growth.noncounts import warn_unless_counts
from upswing.papers.growth.registry import find_method, name_list
from upswing.reading.matching import Matcher
from upswing.reading.reading import area_attributes
from upswing.reading.side.investigations import read_investigations
from upswing.reading.tables.loading import Source
from upswing.settings import HORIZON_DAYS, Options, Settings


def _growth_dates(
    panel: Panel, settings: Settings, start: DateLike | None, end: DateLike | None, every: int
) -> np.ndarray:
    warn_unless_counts(panel)
    settled = panel.steps(settings.window) + panel.steps(settings.smoothing)
    return backtest_dates(panel, start, end, every, settled, panel.steps(HORIZON_DAYS))


@in_each_folder
def backtest_growth(
    panel: Panel,
    methods: str | Sequence[str] = ("outlook", "steady"),
    *,
    out: Folder,
    start: DateLike | None = None,
    end: DateLike | None = None,
    every: int = 1,
    scheduler: str | None = None,
    **options: Unpack[Options],
) -> dict[str, pl.DataFrame]:
    """Estimate as of every `every`-th date from `start` to `end`, and score against the week that followed."""
    settings, names, panel = Settings(**options), name_list(methods, "--method"), require_panel(panel).as_of(None)
    for name in names:
        find_method(name)
    dates = _growth_dates(panel, settings, start, end, every)
    runs = GrowthRuns(Store(Path(out), "growth", panel, settings), panel, settings)
    runs.complete(names, dates, scheduler)
    return publish(out, backtest_pages.GROWTH, panel, growth_scores(runs, names, dates))


@in_each_folder
def backtest_ranking(
    panel: Panel,
    investigations: Source,
    methods: str | Sequence[str] = ("outlook", LARGEST),
    *,
    out: Folder,
    within: str | None = None,
    start: DateLike | None = None,
    end: DateLike | None = None,
    thresholds: Sequence[float] = (10, 30),
    attributes: Source | None = None,
    date_order: str | None = None,
    scheduler: str | None = None,
    **options: Unpack[Options],
) -> dict[str, pl.DataFrame]:
    """Compare an agency's picks with each method's, on the days when it opened an investigation.

    The method "largest" picks by incidence alone. `attributes` is a table by area, for t-tests between the picks.
    """
    settings, names, panel = Settings(**options), name_list(methods, "--method"), require_panel(panel).as_of(None)
    for name in set(names) - {LARGEST}:
        find_method(name)
    parent = None if within is None else Matcher(panel.areas).require_parent(within)
    dates = _growth_dates(panel, settings, start, end, 1)
    listed, compared = (
        read_investigations(investigations, panel.areas, parent, date_order),
        area_attributes(panel, attributes),
    )
    replay = Replay(GrowthRuns(Store(Path(out), "ranking", panel, settings), panel, settings), listed, parent, dates)
    tables = replay.tables(names, thresholds, compared, scheduler) | {"unmatched": listed.unmatched}
    return publish(out, backtest_pages.RANKING, panel, tables)
