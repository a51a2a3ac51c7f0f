"""`backtest alarms`: how well each detector finds outbreaks that are added to the user's own counts."""

import math
from collections.abc import Sequence
from functools import partial
from typing import Unpack

import numpy as np
import polars as pl

from upswing.backtest import charts
from upswing.backtest.folders import in_each_folder, publish
from upswing.backtest.loop import Backtest, Origin, every_nth, labelled, scorable_dates
from upswing.backtest.outbreaks import ROOM_UNITS, Injection, eligible_areas, with_outbreaks
from upswing.backtest.pages import Page, Sections
from upswing.backtest.scores.alarms import alarm_scores, false_alarm_counts, outbreak_p_values
from upswing.backtest.store import Folder, Tables
from upswing.data.dates import DateLike
from upswing.data.panel import Panel, require_panel
from upswing.papers.growth.registry import name_list
from upswing.questions.alarms.farrington import LEAST_YEARS, YEARS, dates_needed
from upswing.questions.alarms.registry import DETECTORS, find_detector, suits
from upswing.questions.alarms.series import are_counts, as_series
from upswing.questions.alarms.table import ALPHA, check_test, least_cases
from upswing.questions.alarms.verdict import Criteria
from upswing.settings import Options, Settings
from upswing.support.errors import UpswingError, plural

ENOUGH_OUTBREAKS = 2_000  # for a standard error of about one point
MOST_REPEATS = 50
_QUIET, _OUTBREAKS = "quiet", "evidence"  # the stored tables


def _default_methods(panel: Panel, first: int) -> list[str]:
    """All that can judge the dates from `first`."""
    long_enough = first >= dates_needed(panel.period, LEAST_YEARS)
    return [name for name, own in DETECTORS.items() if suits(own, panel) and (long_enough or name != "farrington")]


def _repeat(injection: Injection, alpha: float, min_cases: int | None, origin: Origin, name: str) -> Tables:
    """Add outbreaks, and judge every date. The loop goes by date, so repeat n is filed under the panel's date n."""
    panel, threads = origin.archive, origin.settings.threads
    outbreaks, detector = injection.outbreaks(panel, origin.date), find_detector(name)
    series = as_series(with_outbreaks(panel, outbreaks), threads=threads)
    criteria = Criteria(injection.first, alpha, least_cases(panel, detector, min_cases), threads, limits=False)
    p_values = np.full(panel.cases.shape, np.nan)
    p_values[:, injection.first :] = detector.judge(series, criteria).p_value
    return {
        _QUIET: false_alarm_counts(outbreaks, np.where(series.listed, p_values, np.nan), panel, alpha),
        _OUTBREAKS: outbreak_p_values(outbreaks, p_values, panel),
    }


def in_percent(summary: pl.DataFrame) -> pl.DataFrame:
    """The summary as people read it."""
    shares = ("false_alarms", "detected", "matched_detected")
    return summary.with_columns(pl.col(shares) * 100).rename({name: f"{name}_%" for name in shares})


def _sections(panel: Panel, tables: Tables) -> Sections:
    period, summary = panel.period, in_percent(tables["summary"])
    alpha = summary["alpha"][0]
    yield f"At --alpha {alpha:g}", summary.select("method", "outbreaks", "false_alarms_%", "detected_%", "delay_days")

    matched_at = f"alpha set so that each has {100 * alpha:g}% false alarms"
    alphas = pl.Series(["none gives that" if own is None else f"{own:.2g}" for own in summary["matched_alpha"]])
    matched = summary.select("method", alphas.alias("alpha"), "matched_detected_%", "matched_delay_days")
    yield f"With {matched_at}", matched.rename(lambda name: name.removeprefix("matched_"))

    curves = tables["curves"].with_columns(pl.col("detected") * 100)
    chosen, rate = curves.filter(alpha=alpha), f"False alarms for each area and {period}"
    found, delay = "Outbreaks detected, %", "Mean days from first case to alarm"
    yield "Detection against false alarms", charts.against_false_alarms(curves, chosen, "detected", rate, found)
    title = "Delay among the outbreaks detected (a method that finds only the obvious ones looks quick)"
    yield title, charts.against_false_alarms(curves, chosen, "delay_days", rate, delay)
    by_size = tables["by_size"].with_columns(pl.col("matched_detected") * 100)
    if by_size["matched_detected"].count():
        chart = charts.lines(
            by_size, "size", "matched_detected", "method", f"Standard deviations of a {period.unit}'s count", found
        )
        yield f"Detection by size of outbreak, with {matched_at}", chart


def _page(panel: Panel) -> Page:
    lead = (
        "Simulated outbreaks were added to the counts as they now stand. An alarm between an outbreak's first and last "
        "case detects it. Any other counts as false, even one for a real outbreak. Marks show the chosen alpha. An "
        f"alarm for the {panel.period} of the first case has a delay of 0."
    )
    return Page("Alarms backtest", lead, _sections)


@in_each_folder
def backtest_alarms(
    panel: Panel,
    methods: str | Sequence[str] | None = None,
    *,
    out: Folder,
    alpha: float = ALPHA,
    start: DateLike | None = None,
    end: DateLike | None = None,
    sizes: Sequence[float] = (1, 2, 3, 4, 5, 6, 7, 8, 9, 10),
    repeats: int | None = None,
    min_cases: int | None = None,
    scheduler: str | None = None,
    **options: Unpack[Options],
) -> dict[str, pl.DataFrame]:
    """Add outbreaks to the counts from `start` to `end`, and score each method's detections against its false alarms.

    `sizes` are in standard deviations of an area's weekly or monthly count. Each repeat draws other outbreaks.
    """
    settings, panel = Settings(**options), require_panel(panel)
    check_test(alpha, min_cases)
    if not are_counts(panel):
        raise UpswingError(
            f"`backtest alarms` adds cases, and each of these values is a {panel.measure}. Give the counts."
        )
    if not len(sizes) or not all(0 < size <= 1_000 for size in sizes):
        raise UpswingError("--sizes must be numbers of standard deviations, above 0 and up to 1,000, such as 2,5,10.")
    panel = panel.until(len(panel.dates) - 1)
    length = len(panel.as_of(end).dates)
    halfway = min(length // 2, dates_needed(panel.period, YEARS))  # or once Farrington has all its years
    dates = every_nth(panel, scorable_dates(panel, start, end, halfway, 0), 1)
    panel = panel.until(int(dates[-1]))
    injection = Injection(int(dates[0]), int(dates[-1]), tuple(sizes), settings.seed)
    if injection.starts(panel) < 1:
        room = plural(ROOM_UNITS * panel.period.per_unit, panel.period)
        raise UpswingError(f"An outbreak needs {room} from --start to --end. Give a longer span, or more data.")
    names = _default_methods(panel, injection.first) if methods is None else name_list(methods, "--method")
    for name in names:
        find_detector(name, panel)
    if repeats is None:
        each_repeat = injection.each_area(panel) * eligible_areas(panel).sum()
        repeats = min(math.ceil(ENOUGH_OUTBREAKS / each_repeat), MOST_REPEATS, len(panel.dates))
    if not 1 <= repeats <= len(panel.dates):
        raise UpswingError(
            f"--repeats is {repeats}. Give a number from 1 to {len(panel.dates):,}, the number of dates."
        )
    stated = {"start": str(panel.dates[dates[0]]), "alpha": alpha, "sizes": list(sizes), "min_cases": min_cases}
    backtest, draws = Backtest("alarms", _QUIET, panel, settings, out, scheduler, **stated), np.arange(repeats)
    backtest.slide(partial(_repeat, injection, alpha, min_cases), names, draws)
    scores = {
        name: alarm_scores(name, backtest.read([name], draws), backtest.read([name], draws, _OUTBREAKS), alpha)
        for name in names
    }
    tables = {
        table: pl.concat(labelled(own[table], "method", name) for name, own in scores.items())
        for table in scores[names[0]]
    }
    return publish(out, _page(panel), panel, tables)
