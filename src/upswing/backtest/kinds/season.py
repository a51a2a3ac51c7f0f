"""`backtest season`: each method's lines, against the values and the peaks that came."""

from collections.abc import Sequence
from dataclasses import asdict, replace
from functools import partial
from typing import Unpack

import polars as pl

from upswing.backtest import charts
from upswing.backtest.folders import in_each_folder, publish
from upswing.backtest.loop import Backtest, Origin, every_nth, scorable_dates
from upswing.backtest.pages import Page, Sections
from upswing.backtest.scores.season import LINES, range_scores, season_scores, whole_seasons, with_outcomes
from upswing.backtest.store import Folder, Tables
from upswing.data.calendar import DAYS_IN_YEAR
from upswing.data.dates import DateLike
from upswing.data.panel import Panel, require_panel
from upswing.papers.growth.registry import name_list
from upswing.questions.nowcast.completion import Correction
from upswing.questions.season.exclusions import NamedYears
from upswing.questions.season.replay import SeasonReplay
from upswing.questions.season.request import BORTMAN, DEFAULT, MEM, METHODS, SeasonRequest, has_rates, season_request
from upswing.questions.season.rows import season_rows
from upswing.questions.season.series import FEWEST_YEARS
from upswing.settings import Options, Settings
from upswing.support.errors import UpswingError

_EVERY_DAYS = 28
_STORED = (
    *("area", "season", "season_start", "season_end", "usual_lower", "usual_upper", "excess"),
    *("onset_threshold", "onset_date", *LINES),
)
_LEAD = (
    "Each date is judged from its past alone, and the methods are scored on the rows that all of them could judge. "
    "The pinball loss is that of the upper line at 0.9, on logs: lower is better, and about 10% of periods should be "
    "in excess. Of the seasons' peaks, 60% should be above moderate, 10% above high and 2.5% above very high. An onset "
    "is near if within a week, or a month, of where the Moving Epidemic Method puts it once the season is over."
)


def _judge(request: SeasonRequest, correction: Correction, origin: Origin, name: str) -> pl.DataFrame:
    done, judge = SeasonReplay(replace(request, method=name), origin.settings, correction).judge_of(origin.known())
    return season_rows(done.panel, judge, judge.series.size - 1, with_since=False).select(_STORED)


def _sections(panel: Panel, tables: Tables) -> Sections:
    summary, daily = tables["summary"], tables["daily"]
    of_range = summary.columns[: summary.columns.index("rows") + 1]
    yield "The usual range", summary.select(of_range).drop_nulls("rows").sort("pinball")
    yield "Intensity and onset", summary.drop(of_range[1:]).drop_nulls("seasons")
    if daily["date"].n_unique() > 1:
        yield "Areas in excess", charts.lines(daily, "date", "in_excess", "method", "", "Share of areas")


@in_each_folder
def backtest_season(
    panel: Panel,
    methods: str | Sequence[str] | None = None,
    *,
    out: Folder,
    start: DateLike | None = None,
    end: DateLike | None = None,
    every: int | None = None,
    season_weeks: str | tuple[int, int] | None = None,
    exclude_years: NamedYears = None,
    nowcast: bool = True,
    delay: float | None = None,
    incomplete: int | None = None,
    scheduler: str | None = None,
    **options: Unpack[Options],
) -> dict[str, pl.DataFrame]:
    """Judge every `every`-th date (by default one in four weeks, or a month), and score the lines that were drawn.

    The channels are scored on their usual range, `mem` on its intensity lines and onset, and the default on both.
    """
    settings, correction = Settings(**options), Correction(nowcast, delay, incomplete)
    panel, request = require_panel(panel).as_of(None), season_request(DEFAULT, season_weeks, exclude_years)
    names = name_list(methods or [name for name in METHODS if name != BORTMAN or has_rates(panel)], "--method")
    for name in names:
        replace(request, method=name).check(panel)
    every = panel.steps(_EVERY_DAYS) if every is None else every
    dates = scorable_dates(panel, start, end, panel.steps(FEWEST_YEARS * DAYS_IN_YEAR), 0)
    if not len(dates := dates[dates >= panel.period.per_unit - 1]):
        raise UpswingError("No whole week ends by --end. Choose a later one.")
    dates = every_nth(panel, dates, every)
    stated = {
        "season_weeks": request.weeks and list(request.weeks),
        "exclude_years": list(map(list, request.exclusions)),
    }
    backtest = Backtest("season", "lines", panel, settings, out, scheduler, **stated, **asdict(correction))
    backtest.slide(partial(_judge, request, correction), names, dates)
    rows = with_outcomes(panel, backtest.read(names, dates))
    with_range, with_levels = rows.filter(pl.col("method") != MEM), rows.filter(pl.col("method").is_in([DEFAULT, MEM]))
    ranges, seasons = range_scores(with_range), whole_seasons(panel, with_levels)
    if ranges.is_empty() and seasons.is_empty():
        raise UpswingError("No method had enough earlier years on any of these dates. Choose later ones, or add years.")
    summary = pl.DataFrame({"method": names})
    for scores in (ranges, season_scores(panel, seasons)):
        summary = summary.join(scores, "method", "left", maintain_order="left")
    by_season = seasons.select("method", "area", "season", "peak", *LINES, "onset_date", "hindsight_onset")
    tables = {"summary": summary, "daily": range_scores(with_range, "date"), "seasons": by_season}
    return publish(out, Page("Season backtest", _LEAD, _sections), panel, tables)
