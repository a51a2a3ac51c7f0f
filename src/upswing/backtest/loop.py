"""The one loop of every backtest: a computation replayed on the data as they were known on each date.

It is rolling-origin evaluation on an archive, as in `epix_slide` of Delphi's epiprocess.
"""

import logging
from collections.abc import Callable, Collection, Iterable, Iterator
from functools import partial
from numbers import Real
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import polars as pl

from upswing.backtest.store import Folder, Store, Tables
from upswing.data.dates import DateLike, to_date
from upswing.data.panel import Panel
from upswing.data.quality.repair import with_repair_when_latest
from upswing.settings import Settings
from upswing.support.errors import UpswingError, plural, warn
from upswing.support.progress import progress

_AREA_DATES_IN_BATCH = 5_000
_FEW_DATES = 5


class Origin(NamedTuple):
    """An as-of date. Estimates may use only what is `known`; the `archive` has the later values too."""

    archive: Panel
    date: int
    settings: Settings

    def known(self, repaired: bool = False) -> Panel:
        """`repaired` saves time for a method that repairs faults of reporting, and changes no number."""
        if repaired:
            return with_repair_when_latest(self.archive, self.date, self.settings.threads)
        return self.archive.when_latest(self.date)


# From an origin and a method's name to its rows, or to several tables by name. It must pickle, for a cluster.
Computation = Callable[[Origin, str], pl.DataFrame | Tables]
Task = tuple[int, str]  # a date's position and a method's name


def scorable_dates(panel: Panel, start: DateLike | None, end: DateLike | None, first: int, ahead: int) -> np.ndarray:
    """The positions of the dates from `start` to `end` that have `ahead` dates after them.

    `first` is the default start. With versions, only the dates on which a release ended count.
    """
    latest = len(panel.dates) - 1 - ahead
    if start is not None:
        first = panel.index_of(start, "start")
        first += panel.dates[first].item() < to_date(start)
    last = latest if end is None else min(latest, panel.index_of(end, "end"))
    if first > last:
        raise UpswingError(
            f"No date from {start or f'the default start, {plural(first, panel.period)} in,'} to {end or 'the end'} "
            f"can be scored. The data run from {panel.dates[0]} to {panel.dates[-1]}, and each date needs "
            f"{plural(ahead, panel.period)} after it. Choose another --start or --end."
        )
    dates = np.arange(first, last + 1)
    dates = dates[panel.was_latest[dates]]
    if not len(dates):
        raise UpswingError(
            f"No release ends between {panel.dates[first]} and {panel.dates[last]}, so there is nothing to replay. "
            "Choose another --start or --end."
        )
    return dates


def every_nth(panel: Panel, dates: np.ndarray, every: int | None) -> np.ndarray:
    """By default one date a week, or a month. It says which, since --every is easily taken for days."""
    every = panel.period.per_unit if every is None else every
    if not (isinstance(every, Real) and every >= 1):
        raise UpswingError(f"--every is {every!r}. Give a number of {panel.period}s, 1 or more.")
    chosen = dates[(dates - dates[0]) % min(every, len(panel.dates)) == 0]
    first, last = panel.dates[chosen[[0, -1]]]
    step = plural(every, panel.period)
    span = f"{first}" if first == last else f"{first} to {last}, in steps of {step}"
    logging.getLogger("upswing").info("Replaying %s: %s.", plural(len(chosen), "date"), span)
    if len(chosen) < _FEW_DATES <= len(dates):
        warn(
            f"--every {every} is a step of {step}, which leaves only {len(chosen)} of the {len(dates):,} dates that "
            "can be scored. That is too few to compare methods: give a smaller --every."
        )
    return chosen


def labelled(rows: pl.DataFrame, column: str, value: object) -> pl.DataFrame:
    """With a first column that has one value."""
    return rows.with_columns(pl.lit(value).alias(column)).select(column, pl.exclude(column))


def _run(table: str, compute: Computation, settings: Settings, panel: Panel, task: Task) -> Tables:
    date, name = task
    result = compute(Origin(panel, date, settings), name)
    tables = result if isinstance(result, dict) else {table: result}
    return {own: labelled(rows, "date", panel.dates[date].item()) for own, rows in tables.items()}


class Backtest:
    """A panel, and the folder that keeps what was computed on each of its dates, so that a run can resume.

    `table` names the computation's rows in the folder. `stated` are the choices that a resumed run must share.
    """

    def __init__(
        self, kind: str, table: str, panel: Panel, settings: Settings, out: Folder, scheduler: str | None, **stated: Any
    ) -> None:
        self.table, self.panel, self.settings, self.scheduler = table, panel, settings, scheduler
        self.store = Store(Path(out), kind, panel, settings, **stated)

    def pending(self, name: str, dates: np.ndarray) -> np.ndarray:
        finished = self.store.finished(self.table, name)
        return dates[[date not in finished for date in self.panel.dates[dates]]]

    def slide(self, compute: Computation, names: Collection[str], dates: np.ndarray) -> None:
        """Compute and store whatever the folder lacks of these methods on these dates, here or on the cluster."""
        tasks = sorted((int(date), name) for name in set(names) for date in self.pending(name, dates))
        if not tasks:
            return
        work = partial(_run, self.table, compute, self.settings)
        results: Iterable[tuple[Task, Tables]] = ((task, work(self.panel, task)) for task in tasks)
        if self.scheduler:
            try:
                from upswing.backtest.cluster import run_on_cluster
            except ImportError:
                raise UpswingError(
                    '--scheduler needs Dask. Install Upswing with its extra: pip install ".[cluster]"'
                ) from None
            results = run_on_cluster(self.scheduler, self.panel, work, tasks)
        with progress("Dates", len(tasks)) as advance:
            for (date, name), tables in results:
                self.store.write(name, self.panel.dates[[date]], tables)
                advance(1)

    def read(self, names: Iterable[str], dates: np.ndarray, table: str | None = None) -> pl.DataFrame:
        """`method`, `date` and the stored columns. Without columns, if none of the methods has that table."""
        stored = {name: self.store.read(table or self.table, name, self.panel.dates[dates]) for name in names}
        parts = [labelled(rows, "method", name) for name, rows in stored.items() if rows is not None]
        return pl.concat(parts) if parts else pl.DataFrame()

    def batches(self, name: str, dates: np.ndarray) -> Iterator[pl.DataFrame]:
        """A method's rows a few dates at a time, to keep memory small."""
        size = max(1, _AREA_DATES_IN_BATCH // len(self.panel.areas))
        return (self.read([name], dates[first : first + size]).drop("method") for first in range(0, len(dates), size))
