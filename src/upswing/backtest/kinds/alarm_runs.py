"""One repeat of `backtest alarms`: add outbreaks, judge every date, and count at many values of alpha.

The store files results by date, so repeat n is filed under the panel's date n.
"""

import numpy as np
import polars as pl

from upswing.backtest.loop import Task
from upswing.backtest.outbreaks import Outbreaks, Seeding, seeded_areas, with_outbreaks
from upswing.backtest.store import Tables
from upswing.data.panel import Panel
from upswing.questions.alarms.registry import find_detector
from upswing.questions.alarms.series import as_series
from upswing.questions.alarms.table import least_cases
from upswing.questions.alarms.verdict import Criteria
from upswing.settings import Settings

QUIET, OUTBREAKS = "quiet", "evidence"
# Eight for each power of ten down to 1e-6, then a few for the methods whose p-values are far too small.
ALPHAS = np.concatenate([10.0 ** -np.array([100, 50, 30, 20, 15, 12, 10, 8, 7]), 10 ** (np.arange(-48, -3) / 8)])


def _evidence(outbreaks: Outbreaks, p_values: np.ndarray, panel: Panel) -> pl.DataFrame:
    """A row for each date of each outbreak."""
    lengths = outbreaks.last - outbreaks.first + 1
    number = np.repeat(np.arange(len(lengths)), lengths)
    age = np.arange(len(number)) - (lengths.cumsum() - lengths)[number]
    area, first = outbreaks.area[number], outbreaks.first[number]
    columns = {
        "outbreak": number,
        "area": panel.areas["area"].gather(area),
        "first_case": panel.dates[first],
        "size": outbreaks.size[number].astype(float),
        "cases": outbreaks.cases[number],
        "days": age * panel.step,
        "p_value": p_values[area, first + age],
    }
    return pl.DataFrame(columns, nan_to_null=True)


def _is_quiet(outbreaks: Outbreaks, panel: Panel) -> np.ndarray:
    """[areas, dates]. In daily data an alarm within six days of the last case is neither true nor false."""
    edges = np.zeros((len(panel.areas), len(panel.dates) + panel.steps(7)), np.int32)
    np.add.at(edges, (outbreaks.area, outbreaks.first), 1)
    np.add.at(edges, (outbreaks.area, outbreaks.last + panel.steps(7)), -1)
    return (edges.cumsum(axis=1)[:, : len(panel.dates)] == 0) & seeded_areas(panel)[:, np.newaxis]


def run_repeat(
    seeding: Seeding, alpha: float, min_cases: int | None, settings: Settings, panel: Panel, task: Task
) -> Tables:
    outbreaks, detector = seeding.outbreaks(panel, task.date), find_detector(task.name)
    series = as_series(with_outbreaks(panel, outbreaks), threads=settings.threads)
    question = Criteria(seeding.first, alpha, least_cases(panel, detector, min_cases), settings.threads, limits=False)
    p_values = np.full(panel.cases.shape, np.nan)
    p_values[:, seeding.first :] = detector.judge(series, question).p_value
    quiet = np.sort(p_values[_is_quiet(outbreaks, panel) & series.listed & ~np.isnan(p_values)])
    alphas = np.unique(np.append(ALPHAS[~np.isclose(ALPHAS, alpha, rtol=1e-9, atol=0)], alpha))
    counted = pl.DataFrame(
        {"alpha": alphas, "alarms": np.searchsorted(quiet, alphas, side="right"), "dates": len(quiet)}
    )
    tables = {QUIET: counted, OUTBREAKS: _evidence(outbreaks, p_values, panel)}
    return {name: rows.with_columns(date=pl.lit(panel.dates[task.date].item())) for name, rows in tables.items()}
