"""TLGRF (Algorithms 1 and 2 of the 2023 paper), and its two variants.

A block is two consecutive dates of one area. Its two rows share their features and the treatment is balanced,
so the paper's causal forest is an honest regression forest on the blocks' log differences (Theorem 3).
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from upswing.data.panel import Panel
from upswing.data.quality.incidence import incidence
from upswing.forest.design import Design, Table, build_design
from upswing.forest.ensemble import Forest, ForestSettings, grow
from upswing.forest.relabelling import Target, mean_target
from upswing.papers.growth.result import ForestFit, Growth, per_area
from upswing.papers.growth.windows import window_points
from upswing.settings import Settings
from upswing.stats.learning.covariates import covariate_tables
from upswing.stats.learning.engine import forest_settings
from upswing.support.parallel import in_threads

OWN_LABELS = ["Two-point slope", "Zero crossing of that line", "Day", "ln I the day before"]


@dataclass(frozen=True)
class Blocks:
    area: np.ndarray
    date: np.ndarray  # the later of the block's two
    slope: np.ndarray  # per date
    log_before: np.ndarray
    today: np.ndarray  # the rows of the last date

    def own_features(self) -> Table:
        with np.errstate(divide="ignore", invalid="ignore"):
            crossing = np.where(self.slope != 0, self.date - 1 - self.log_before / self.slope, np.nan)
        return Table([self.slope, crossing, self.date, self.log_before])


def make_blocks(log: np.ndarray, lookback: int) -> Blocks:
    """Every second date back from the last, within `lookback` dates, where `log` [areas, dates] is known twice."""
    last = log.shape[1] - 1
    dates = np.arange(last, max(0, last - lookback), -2)[::-1]
    before = log[:, dates - 1].T
    slopes = log[:, dates].T - before
    known = ~np.isnan(slopes)
    which, area = np.nonzero(known)
    return Blocks(area, dates[which], slopes[known], before[known], np.flatnonzero(dates[which] == last))


def block_design(panel: Panel, settings: Settings) -> tuple[Blocks, list[Table], list[str]]:
    blocks = make_blocks(incidence(panel, settings).log(), panel.steps(settings.lookback))
    tables, labels = covariate_tables(panel, blocks.area, blocks.date)
    return blocks, [blocks.own_features(), *tables], OWN_LABELS + labels


def fit_blocks(blocks: Blocks, tables: Sequence[Table], settings: ForestSettings) -> tuple[Forest, np.ndarray]:
    """The forest, grown for today's blocks, and their leaves."""
    design, _ = build_design(tables, threads=settings.threads)
    forest = grow(design, mean_target(blocks.slope), settings, np.arange(design.n_rows), blocks.today)
    return forest, forest.leaves(design, blocks.today)


def tlgrf(panel: Panel, settings: Settings) -> Growth:
    blocks, tables, labels = block_design(panel, settings)
    n_areas, areas, rates = len(panel.areas), blocks.area[blocks.today], blocks.slope / panel.step
    if not len(areas):
        return Growth(np.full(n_areas, np.nan))
    forest, leaves = fit_blocks(blocks, tables, forest_settings(settings))

    def estimate(trees: int) -> tuple[np.ndarray, np.ndarray]:
        rate, error = forest.mean(leaves[:trees], rates)
        return per_area(n_areas, areas, np.where(np.isnan(rate), rates[blocks.today], rate)), per_area(
            n_areas, areas, error
        )

    fit = ForestFit(forest, labels, blocks.area, blocks.date, rates, areas, leaves, lambda trees: estimate(trees)[0])
    return Growth(*estimate(settings.trees), fit=fit)


def _own_forest(
    design: Design, rates: np.ndarray, rows: np.ndarray, target: Target, settings: ForestSettings
) -> tuple[float, float]:
    forest = grow(design, target, settings, rows, rows[-1:])
    rate, error = forest.mean(forest.leaves(design, rows[-1:]), rates)
    return rates[rows[-1]] if np.isnan(rate[0]) else rate[0], error[0]


def tlgrf_time_only(panel: Panel, settings: Settings) -> Growth:
    """One forest for each area, on its own blocks (section 7)."""
    blocks, tables, _ = block_design(panel, settings)
    n_areas, areas, rates = len(panel.areas), blocks.area[blocks.today], blocks.slope / panel.step
    if not len(areas):
        return Growth(np.full(n_areas, np.nan))
    design, _ = build_design(tables, threads=settings.threads)
    target, alone = mean_target(blocks.slope), replace(forest_settings(settings), threads=1)
    by_area = np.split(np.argsort(blocks.area, kind="stable"), np.cumsum(np.bincount(blocks.area, minlength=n_areas)))
    results = in_threads(lambda area: _own_forest(design, rates, by_area[area], target, alone), areas, settings.threads)
    rate, error = np.array(results).T
    return Growth(per_area(n_areas, areas, rate), per_area(n_areas, areas, error))


def combine_days(rates: Sequence[np.ndarray]) -> np.ndarray:
    """Equation 26: TLGRF's estimates for consecutive dates, oldest first, under the least-squares weights of a window.

    Where an area was not estimated on some of the dates, the weights of the others are scaled to sum to 1.
    """
    stacked, place = np.array(rates), np.arange(1, len(rates) + 1)
    weights = (place * place[::-1])[:, np.newaxis] * ~np.isnan(stacked)
    weighted = (weights * np.nan_to_num(stacked)).sum(axis=0) / np.maximum(weights.sum(axis=0), 1)
    return np.where(np.isnan(stacked[-1]), np.nan, weighted)


def delta_dates(panel: Panel, last: int, days: int) -> range:
    """The dates whose `tlgrf` estimates make up `tlgrf-delta-N` on the date `last`."""
    return range(max(0, last + 2 - window_points(panel, days)), last + 1)


def tlgrf_delta(panel: Panel, settings: Settings, days: int) -> Growth:
    rates = []
    for date in delta_dates(panel, len(panel.dates) - 1, days):
        rate = tlgrf(panel.until(date), settings).rate
        rates.append(per_area(len(panel.areas), np.flatnonzero(panel.first_rows <= date), rate))
    return Growth(combine_days(rates))
