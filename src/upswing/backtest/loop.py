"""Runs a backtest's dates, here or on a cluster, and stores each as it finishes."""

from collections.abc import Callable, Collection, Iterator
from typing import NamedTuple

import numpy as np

from upswing.backtest.store import Store, Tables
from upswing.data.dates import DateLike, to_date
from upswing.data.panel import Panel
from upswing.support.errors import UpswingError
from upswing.support.progress import progress


class Task(NamedTuple):
    name: str
    date: int


Work = Callable[[Panel, Task], Tables]


def backtest_dates(
    panel: Panel, start: DateLike | None, end: DateLike | None, every: int, first: int, ahead: int
) -> np.ndarray:
    """Every `every`-th date from `start` to `end` that has `ahead` dates after it. `first` is the default start.

    With versions, only the dates on which a release ended.
    """
    if every < 1:
        raise UpswingError(f"--every is {every}. Give 1 or more.")
    latest = len(panel.dates) - 1 - ahead
    if start is not None:
        first = panel.index_of(start, "start")
        first += panel.dates[first].item() < to_date(start)
    last = latest if end is None else min(latest, panel.index_of(end, "end"))
    if first > last:
        raise UpswingError(
            f"No date from {start or f'the default start, {first * panel.step} days in,'} to {end or 'the end'} can "
            "be scored. The data run from "
            f"{panel.dates[0]} to "
            f"{panel.dates[-1]}, and each date needs {ahead * panel.step} days after it. Choose another --start or "
            "--end."
        )
    dates = np.arange(first, last + 1)
    dates = dates[panel.was_latest[dates]]
    if not len(dates):
        raise UpswingError(
            f"No release ends between {panel.dates[first]} and {panel.dates[last]}, so there is nothing to replay. "
            "Choose another --start or --end."
        )
    return dates[(dates - dates[0]) % every == 0]


def pending(store: Store, panel: Panel, table: str, name: str, dates: np.ndarray) -> np.ndarray:
    finished = store.finished(table, name)
    return dates[[date not in finished for date in panel.dates[dates]]]


def run(store: Store, panel: Panel, work: Work, tasks: Collection[Task], scheduler: str | None) -> None:
    if not tasks:
        return
    tasks = sorted(tasks, key=lambda task: (task.date, task.name))
    results: Iterator[tuple[Task, Tables]]
    if scheduler:
        try:
            from upswing.backtest.cluster import run_on_cluster
        except ImportError:
            raise UpswingError(
                '--scheduler needs Dask. Install Upswing with its extra: pip install ".[cluster]"'
            ) from None
        results = run_on_cluster(scheduler, panel, work, tasks)
    else:
        results = ((task, work(panel, task)) for task in tasks)
    with progress("Dates", len(tasks)) as advance:
        for task, tables in results:
            store.write(task.name, panel.dates[[task.date]], tables)
            advance(1)
