"""`backtest trend`: each method's growth rate and its call, against the growth that followed."""

from collections.abc import Sequence
from dataclasses import asdict
from functools import partial
from typing import Unpack

import numpy as np
import polars as pl

from upswing.backtest import charts
from upswing.backtest.folders import in_each_folder, publish
from upswing.backtest.in_sample import in_sample_caveat
from upswing.backtest.loop import Backtest, Origin, every_nth, scorable_dates
from upswing.backtest.pages import Page, Sections
from upswing.backtest.scores.trend import outcomes, scored_rows, trend_scores
from upswing.backtest.store import Folder, Tables
from upswing.data.calendar import Period
from upswing.data.dates import DateLike
from upswing.data.panel import COUNT, Panel, require_panel
from upswing.papers.growth.registry import find_method, name_list
from upswing.papers.growth.result import Growth
from upswing.papers.growth.table import growth_columns
from upswing.questions.nowcast.completion import Correction
from upswing.questions.trend.estimate import estimate_trends
from upswing.questions.trend.rules import RULES
from upswing.questions.trend.table import TREND, trend_table
from upswing.settings import Options, Settings
from upswing.support.errors import UpswingError, suggestion, warn

_WARM_UP_UNITS, _OUTCOME_UNITS = 6, 2
_LEAST_COUNTS = (100, 30, 10)  # Below the first, chance alone moves the outcome by over 7% a week.
_NUMBERS = ("growth_rate", "growth_lower", "growth_upper", "p_growing")
_TURNS = ("turns_called", "days_after_turn", "turns")


def _check_method(name: str, panel: Panel) -> None:
    known = [TREND, *RULES]
    if name not in known:
        try:
            find_method(name)
        except UpswingError:
            raise UpswingError(
                f"There is no method {name!r}. Choose from {', '.join(known)}, or a method of `estimate` such as "
                f"outlook.{suggestion(name, known)}"
            ) from None
        find_method(name, panel)


def _outcomes(panel: Panel, dates: np.ndarray, least: float | None) -> tuple[pl.DataFrame, float]:
    """With the `least` that they have. Its default comes down where no area is that large."""
    choices = [least] if least is not None else _LEAST_COUNTS if panel.measure == COUNT else [0]
    units = f"{panel.period.unit}s"
    for least in choices:
        if len(truth := outcomes(panel, dates, least)):
            if least != choices[0]:
                warn(f"No area has {choices[0]} in two {units}, so --least is {least}. Chance weighs on these scores.")
            return truth, least
    raise UpswingError(
        f"No area has {least:g} in two {units}, and four steady {units} above 0, on these dates. Lower --least, or "
        "choose other dates."
    )


def _estimate(correction: Correction, origin: Origin, name: str) -> pl.DataFrame:
    known, settings = origin.known(repaired=name not in RULES), origin.settings
    if name == TREND:
        numbers = trend_table(estimate_trends(known, settings, correction), settings)
    elif name in RULES:
        numbers = growth_columns(Growth(RULES[name](known)))
    else:
        numbers = growth_columns(find_method(name).estimate(known, settings))
    return known.areas.select("area").hstack(numbers.select(_NUMBERS)).drop_nulls("growth_rate")


def _sections(panel: Panel, tables: Tables) -> Sections:
    summary, daily = tables["summary"].sort("error"), tables["daily"]
    yield "Errors and calls", summary.drop(_TURNS)
    if daily["date"].n_unique() > 1:
        turns = summary.select("method", *_TURNS).drop_nulls("turns")
        yield "After a rise turns into a fall, or a fall into a rise", turns
        error = f"Error in {panel.period.unit.adjective} growth"
        yield "Error by date", charts.lines(daily, "date", "error", "method", "", error)
    with_chances = pl.col("mean_p_growing").is_not_null().any().over("method")
    yield "How often each call was followed by growth", tables["calibration"].filter(with_chances)
    yield "By size of area", tables["by_size"]


def _page(panel: Panel, least: float, caveat: str) -> Page:
    unit = panel.period.unit
    lead = (
        f"The outcome is the growth from the last two {unit}s to the next two, as finally reported"
        f"{f', in the areas with {least:g} or more in the last two' if least else ''}. The error is per {unit}, so 0.1 "
        f"is about 10%. A call of growing is wrong if a fall followed. A rise of over 10% a {unit} is caught by "
        "growing or likely growing. The intervals are for the underlying growth, so where counts are small or noisy "
        "they cover fewer than 95% of the reported outcomes."
    )
    if unit is Period.MONTH:
        lead += " Counts are adjusted for the months' lengths, and the rule last-week repeats the last month's change."
    return Page("Trend backtest", f"{lead} {caveat}".strip(), _sections)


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
    weeks add up to `least`: by default 100 for counts, and 0 for shares and levels. On monthly data, months take
    the place of weeks, and `outlook` is left out.
    """
    settings, correction = Settings(**options), Correction(nowcast, delay, incomplete)
    panel = require_panel(panel).as_of(None)
    if methods is None:
        methods = [TREND, *RULES, *["outlook"] * (panel.measure == COUNT and panel.period is not Period.MONTH)]
    names, per_unit = name_list(methods, "--method"), panel.period.per_unit
    for name in names:
        _check_method(name, panel)
    dates = every_nth(
        panel, scorable_dates(panel, start, end, _WARM_UP_UNITS * per_unit - 1, _OUTCOME_UNITS * per_unit), every
    )
    truth, least = _outcomes(panel, dates, least)
    backtest = Backtest("trend", "estimates", panel, settings, out, scheduler, **asdict(correction))
    backtest.slide(partial(_estimate, correction), names, dates)
    rows = scored_rows(backtest.read(names, dates), truth, names, panel.period.unit)
    caveat = in_sample_caveat(panel, dates) if TREND in names else ""
    return publish(out, _page(panel, least, caveat), panel, trend_scores(panel, rows))
