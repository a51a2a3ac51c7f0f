"""`grf` and `grf-time-varying`: a causal forest of ln I on the day (section 6.1)."""

from dataclasses import replace

import numpy as np

from upswing.data.panel import Panel
from upswing.data.quality.incidence import incidence
from upswing.forest.design import Table, build_design
from upswing.forest.ensemble import centred, grow
from upswing.forest.relabelling import effect_target
from upswing.papers.growth.result import Growth, per_area
from upswing.settings import Settings
from upswing.stats.learning.covariates import covariate_tables
from upswing.stats.learning.engine import forest_settings

# Today's rows reach nearly every branch here, so pruning saves little. This keeps a national day to seconds.
MOST_ROWS_PER_TREE = 200_000


def classical_grf(panel: Panel, settings: Settings, time_varying: bool) -> Growth:
    level, n_areas = incidence(panel, settings), len(panel.areas)
    first = max(0, len(panel.dates) - max(2, panel.steps(settings.lookback)))
    log = level.log()[:, first:].T
    dates, areas = np.nonzero(~np.isnan(log))
    outcome, dates = log[dates, areas], dates + first
    today = np.flatnonzero((dates == len(panel.dates) - 1) & level.estimated()[areas, -1])
    if not len(today):
        return Growth(np.full(n_areas, np.nan))
    tables, labels = covariate_tables(panel, areas, dates, time_varying)
    # With no feature at all, the area itself is the only thing to split on.
    design, _ = build_design(tables if labels else [Table([areas])], threads=settings.threads)
    options = replace(forest_settings(settings), sample_fraction=min(0.5, MOST_ROWS_PER_TREE / len(areas)))
    outcome, day = (centred(design, values, options) for values in (outcome, dates * float(panel.step)))
    forest = grow(design, effect_target(outcome, day), options, np.arange(len(areas)), today)
    rate, error = forest.effect(forest.leaves(design, today), outcome, day)
    # Features that fix the day leave nothing to regress on, and so no evidence of growth.
    return Growth(per_area(n_areas, areas[today], np.nan_to_num(rate)), per_area(n_areas, areas[today], error))
