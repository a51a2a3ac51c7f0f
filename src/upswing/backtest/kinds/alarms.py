"""`backtest alarms`: how well each detector finds outbreaks that are added to the user's own counts."""

import math
from collections.abc import Sequence
from functools import partial
from pathlib import Path
from typing import Unpack

import numpy as np
import polars as pl

from upswing.backtest.folders import Folder, in_each_folder, publish
from upswing.backtest.kinds.alarm_runs import QUIET, run_repeat
from upswing.backtest.kinds.alarms_page import ALARMS
from upswing.backtest.loop import Task, backtest_dates, pending, run
from upswing.backtest.outbreaks import ROOM_DAYS, Seeding, seeded_areas
from upswing.backtest.scores.alarms import alarm_scores
from upswing.backtest.store import Store
from upswing.data.dates import DateLike
from upswing.data.panel import Panel, require_panel
from upswing.papers.growth.registry import name_list
from upswing.questions.alarms.farrington import HALF_WINDOW, LEAST_YEARS, YEAR, YEARS
from upswing.questions.alarms.registry import DETECTORS, find_detector, suits
from upswing.questions.alarms.series import are_counts
from upswing.questions.alarms.table import ALPHA, check_test
from upswing.settings import Options, Settings
from upswing.support.errors import UpswingError

ENOUGH_OUTBREAKS = 2_000  # for a standard error of about one point
MOST_REPEATS = 50


def _usual_methods(panel: Panel, first: int) -> list[str]:
    """All that can judge the dates from `first`."""
    long_enough = first >= LEAST_YEARS * YEAR + HALF_WINDOW
    return [name for name, own in DETECTORS.items() if suits(own, panel) and (long_enough or name != "farrington")]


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

    `sizes` are in standard deviations of an area's weekly count. Each of the `repeats` draws other outbreaks.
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
    halfway = min(length // 2, panel.steps(7 * (YEARS * YEAR + HALF_WINDOW)))  # or once Farrington has all its years
    dates = backtest_dates(panel, start, end, 1, halfway, 0)
    panel, seeding = panel.until(int(dates[-1])), Seeding(int(dates[0]), int(dates[-1]), tuple(sizes), settings.seed)
    if seeding.starts(panel) < 1:
        raise UpswingError(
            f"An outbreak needs {ROOM_DAYS} days from --start to --end. Give a longer span, or more data."
        )
    names = _usual_methods(panel, seeding.first) if methods is None else name_list(methods, "--method")
    for name in names:
        find_detector(name, panel)
    if repeats is None:
        each_repeat = seeding.each_area(panel) * seeded_areas(panel).sum()
        repeats = min(math.ceil(ENOUGH_OUTBREAKS / each_repeat), MOST_REPEATS, len(panel.dates))
    if not 1 <= repeats <= len(panel.dates):
        raise UpswingError(
            f"--repeats is {repeats}. Give a number from 1 to {len(panel.dates):,}, the number of dates."
        )
    stated = {"start": str(panel.dates[dates[0]]), "alpha": alpha, "sizes": list(sizes), "min_cases": min_cases}
    store = Store(Path(out), "alarms", panel, settings, **stated)
    tasks = [Task(name, int(own)) for name in names for own in pending(store, panel, QUIET, name, np.arange(repeats))]
    run(store, panel, partial(run_repeat, seeding, alpha, min_cases, settings), tasks, scheduler)
    return publish(out, ALARMS, panel, alarm_scores(store, names, panel.dates[:repeats], alpha))
