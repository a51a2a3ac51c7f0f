"""`backtest nowcast`: each model's nowcasts against the values that the dates settled at."""

from collections.abc import Sequence
from functools import partial
from typing import Unpack

import numpy as np
import polars as pl

from upswing.backtest import charts
from upswing.backtest.folders import in_each_folder, publish
from upswing.backtest.loop import Backtest, Origin, every_nth, scorable_dates
from upswing.backtest.pages import Page, Sections
from upswing.backtest.scores.nowcast import UNCORRECTED, nowcast_scores
from upswing.backtest.settled import as_settled, dates_to_settle
from upswing.backtest.store import Folder, Tables
from upswing.data.dates import DateLike
from upswing.data.gathering import for_period
from upswing.data.panel import Panel, require_panel
from upswing.data.quality.triangle import Triangle
from upswing.papers.growth.registry import name_list
from upswing.questions.nowcast.history import CHAIN_LADDER, NOWCAST, POOLED_LADDER, learn
from upswing.questions.nowcast.request import NowcastRequest, make_request
from upswing.questions.nowcast.table import tidy
from upswing.questions.nowcast.tuning import TUNED
from upswing.settings import Options, Settings
from upswing.support.errors import UpswingError, suggestion

MODELS = (NOWCAST, CHAIN_LADDER, POOLED_LADDER, UNCORRECTED)
_WORST = 10


def _nowcast(request: NowcastRequest, origin: Origin, name: str) -> pl.DataFrame:
    known, history = origin.known(), None
    if name != UNCORRECTED and known.versions is not None:
        triangle = Triangle(known, known.versions, request.target)
        history = learn(triangle, request.max_delay, name, request.back + request.n_dates)
    return tidy(known, request, history)


def _sections(panel: Panel, tables: Tables) -> Sections:
    yield "All nowcasts", tables["summary"]
    newest, by_horizon = tables["newest"], tables["by_horizon"]
    final = newest.select(pl.lit("final value").alias("model"), "target_date", median="truth").unique("target_date")
    medians = pl.concat([newest.select(final.columns), final])
    title = "Mean of the areas" if len(panel.areas) > 1 else panel.label
    chart = charts.lines(medians, "target_date", "median", "model", "", title)
    yield "Each date when it was the newest, and in the end", chart
    horizon = f"Horizon in {panel.period}s; 0 is the newest date"
    yield "WIS by horizon", charts.lines(by_horizon, "horizon", "wis", "model", horizon, "WIS")
    if by_horizon["coverage_95"].count():
        coverage = charts.lines(
            by_horizon, "horizon", "coverage_95", "model", horizon, "Share of final values inside", 0.95
        )
        yield "95% intervals by horizon", coverage
    yield "WIS by date of the nowcast", charts.lines(tables["daily"], "date", "wis", "model", "", "WIS")
    first = tables["summary"]["model"][0]
    if len(panel.areas) > 1:
        worst = tables["by_area"].filter(model=first).sort("wis", descending=True).head(_WORST)
        yield f"The areas with the largest errors of {first}", worst.drop("model")


_PAGE = Page(
    "Nowcast backtest",
    "Each nowcast saw only the releases up to its date. Lower WIS is better, and relative WIS is against the "
    "uncorrected values. The last dates are left out, since they have not settled.",
    _sections,
)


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
    settings, names = Settings(**options), name_list(models, "--model")
    panel = for_period(require_panel(panel).as_of(None), per)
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
    dates = every_nth(panel, scorable_dates(panel, start, end, first, dates_to_settle(panel, versions, request)), every)
    backtest = Backtest("nowcast", "nowcasts", panel, settings, out, scheduler, **request.as_options())
    backtest.slide(partial(_nowcast, request), [*names, UNCORRECTED], dates)
    nowcasts = {name: backtest.batches(name, dates) for name in [*names, UNCORRECTED]}
    return publish(out, _PAGE, panel, nowcast_scores(nowcasts, as_settled(panel, versions, max_delay), request, names))
