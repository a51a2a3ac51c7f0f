"""A forest that learns where the usual course goes wrong, from other series as well as the panel's own."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from upswing.data.calendar import DAYS_IN_WEEK, days_from_new_year
from upswing.questions.forecast.course import rule
from upswing.questions.forecast.course.curves import YEAR, WeeklyCurves
from upswing.settings import Settings
from upswing.stats.learning import engine
from upswing.stats.learning.signals import Signals
from upswing.support.arrays import lagged, trailing_mean

RECIPE = engine.Recipe(min_leaf=60, mtry=8, ridge=100, least_stretch=1)
_ROWS = 6_000  # of each source, so that a long one does not drown the others
_SETTLING_WEEKS = 3  # before these have passed, the signals are mostly padding


def _floor(curves: WeeklyCurves) -> np.ndarray:
    """The lowest month within half a year of each week."""
    months = trailing_mean(curves.filled, 4)
    floor = months.copy()
    for weeks in range(-YEAR // 2, YEAR // 2, 2):
        np.minimum(floor, lagged(months, weeks), out=floor)
    return floor


def alike_in_depth(series: WeeklyCurves, curves: WeeklyCurves) -> WeeklyCurves:
    """Without the part of its background that `curves` lack: ILI never stops in summer, while flu nearly does."""
    floor = _floor(series)
    theirs, ours = floor.mean() / (series.filled.mean() or 1), _floor(curves).mean() / (curves.filled.mean() or 1)
    if theirs <= ours:
        return series
    # The share of the floor whose removal makes the two ratios of floor to mean equal.
    removed = (theirs - ours) / (theirs * (1 - ours))
    return replace(series, values=np.maximum(series.values - removed * floor, 0))


def _examples(
    curves: WeeklyCurves, auxiliary: Sequence[WeeklyCurves], ahead: int, seed: int
) -> tuple[Signals, np.ndarray, np.ndarray]:
    """The signals, changes and days of a sample of past weeks, drawn more often where the curves are high."""
    known, weeks = ~np.isnan(curves.values), np.arange(len(curves.days))
    usable = known & lagged(known, -ahead) & (weeks >= _SETTLING_WEEKS) & (weeks + ahead < len(weeks))
    areas, weeks = engine.sample_rows(usable * curves.is_place[:, np.newaxis] * np.sqrt(curves.padded), _ROWS, seed)
    changes = rule.to_change(curves.padded[areas, weeks + ahead] / curves.padded[areas, weeks])
    return rule.signals_at(curves, auxiliary, areas, weeks, ahead), changes, curves.days[weeks]


def _week_ahead(
    curves: WeeklyCurves, auxiliary: Sequence[WeeklyCurves], ahead: int, levels: np.ndarray, settings: Settings
) -> np.ndarray | None:
    n_areas = len(curves.values)
    today = rule.signals_at(curves, auxiliary, np.arange(n_areas), np.full(n_areas, len(curves.days) - 1), ahead)
    parts = [
        *(_examples(series, (), ahead, settings.seed) for series in auxiliary),
        _examples(curves, auxiliary, ahead, settings.seed),
        (today, np.full(n_areas, np.nan), np.full(n_areas, curves.days[-1])),
    ]
    days = np.concatenate([own_days for _, _, own_days in parts])
    order = np.argsort(days, kind="stable")
    signals = {name: np.concatenate([own[name] for own, _, _ in parts])[order] for name in today}
    changes = np.concatenate([own_changes for _, own_changes, _ in parts])[order]
    centre, spread = rule.centre_and_spread(signals, ahead)
    signals |= {"usual course": centre, "time of year": days_from_new_year(days[order])}
    examples = engine.Examples(signals, (changes - centre) / spread, days[order], n_areas, DAYS_IN_WEEK * ahead)
    if engine.trust_in_forest(examples) < 1:
        return None
    errors = engine.fit(examples, RECIPE, settings).quantiles(levels)
    return rule.to_values(curves, centre[-n_areas:, np.newaxis] + spread[-n_areas:, np.newaxis] * errors)


def taught_course(
    curves: WeeklyCurves, auxiliary: Sequence[WeeklyCurves], usual: np.ndarray, levels: np.ndarray, settings: Settings
) -> np.ndarray:
    """[areas, weeks ahead, levels]. A week with too few examples keeps its `usual` quantiles."""
    taught = usual.copy()
    for week in range(usual.shape[1]):
        if (values := _week_ahead(curves, auxiliary, week + 1, levels, settings)) is not None:
            taught[:, week] = values
    return taught
