"""Whole futures from any model's quantiles, by a Gaussian copula over areas and horizons.

An area's error is a lasting part, which all areas or a parent's share to some degree, plus noise that passes. The
shares are measured on the network's past errors in the same panel.
"""

from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np
from scipy.special import ndtr, ndtri

from upswing.data.calendar import Period
from upswing.data.panel import COUNT, TOTAL, Panel
from upswing.data.periods import measure_of, period_values
from upswing.data.totals import carried_forward
from upswing.questions.forecast.late_reports import in_own_units
from upswing.questions.forecast.network.dependence import Dependence, dependence
from upswing.questions.forecast.registry import YARDSTICKS, find_model
from upswing.questions.forecast.request import ForecastRequest
from upswing.reading import limits
from upswing.settings import Settings
from upswing.support.errors import UpswingError
from upswing.support.parallel import spans

_SCORES = np.linspace(-3, 3, 25)  # the normal scores at which the model is asked for quantiles
_LEAST_PATHS = 400  # behind the quantiles of a total
_MOST_IN_COLUMNS = 10_000
_VALUES_AT_ONCE = 50_000  # that fit the processor's cache
_PERSISTENCE = 0.35  # of the lasting part's correlation on the ratio of its variances: 0.5 would be a random walk's
_MEMORY_DAYS = 270
_CHECKED_PERIODS, _SAME_SUM = 4, 0.02


class Forecast(NamedTuple):
    quantiles: np.ndarray  # [areas, horizons, levels]
    paths: np.ndarray  # [areas, horizons, samples]


def parts_of_totals(panel: Panel, target: str) -> dict[int, np.ndarray]:
    """For each total that has lately been the sum of all other areas, or of a parent's, the rows of those."""
    is_total = (panel.areas["kind"] == TOTAL).to_numpy()
    if measure_of(panel, target) != COUNT or not is_total.any() or is_total.all():
        return {}
    ends = panel.calendar.ahead(panel.period.unit, -np.arange(_CHECKED_PERIODS)).clip(0)
    recent, parents = (
        carried_forward(period_values(panel, target, panel.period.unit))[:, ends],
        panel.feature_keys("parent"),
    )
    found: dict[int, np.ndarray] = {}
    for row in np.flatnonzero(is_total).tolist():
        own = np.isin(parents, [name for name in panel.areas.select("area", "name", "place").row(row) if name])
        for parts in (
            np.flatnonzero(~is_total & each) for each in ([own] if own[~is_total].any() else [True, panel.is_place])
        ):
            if np.abs(recent[parts].sum(axis=0) - recent[row]).sum() <= _SAME_SUM * recent[row].sum():
                found.setdefault(row, parts)
    return found


def _in_order_of(scores: np.ndarray, rising: np.ndarray) -> np.ndarray:
    """Each row of `rising`, shuffled to have the ranks of that row of `scores`."""
    shuffled = np.empty(scores.shape, rising.dtype)
    np.put_along_axis(shuffled, np.argsort(scores, axis=1), rising, axis=1)
    return shuffled


def _paths(
    grid: np.ndarray, panel: Panel, request: ForecastRequest, shares: Dependence, n_paths: int, seed: int
) -> Iterator[tuple[slice, int, np.ndarray]]:
    """Yields some areas, a horizon and their [areas, paths], from the quantiles at _SCORES."""
    random, parents, middle = np.random.default_rng(seed), panel.parent_numbers(), len(_SCORES) // 2
    are_counts = measure_of(panel, request.target) == COUNT
    medians = grid[..., middle] + (1 if are_counts else 0.02 * grid[..., middle].mean() + 1e-300)
    variance = np.maximum(((grid[..., middle + 4] - grid[..., middle - 4]) / (2 * medians)) ** 2, 1e-6)
    noise = np.maximum(shares.noise * variance[:, :1], are_counts * 0.8 / medians)
    passing = np.minimum(noise / variance, 0.95)
    lasting_variance = np.maximum.accumulate(variance * (1 - passing), axis=1)
    # A total's error is mostly what its parts share.
    common = np.where((panel.areas["kind"] == TOTAL).to_numpy(), max(shares.common, 0.85), shares.common)[:, np.newaxis]
    of_parent = np.minimum(shares.of_parent, 1 - common)
    loadings = np.sqrt([common, of_parent, 1 - common - of_parent]).astype(np.float32)
    # The scores are evenly spread, so that even a few paths have the right quantiles. Only their order is drawn.
    even = ndtri((np.arange(n_paths) + 0.5) / n_paths)
    place = ((even - _SCORES[0]) / (_SCORES[1] - _SCORES[0])).clip(0, len(_SCORES) - 1.001)
    below, lasting = place.astype(np.intp), np.zeros((len(grid), n_paths), np.float32)
    for ahead in range(request.horizon):
        shared = _in_order_of(random.standard_normal((parents.max() + 2, n_paths), np.float32), even.astype(np.float32))
        own, passes = random.standard_normal((2, len(grid), n_paths), np.float32)
        kept = (lasting_variance[:, [ahead - 1]] / lasting_variance[:, [ahead]]) ** _PERSISTENCE * (ahead > 0)
        kept = (kept * np.exp(-request.per.days / _MEMORY_DAYS)).astype(np.float32)
        for areas in spans(len(grid), 1 + _VALUES_AT_ONCE // n_paths):
            of_all, of_parents, of_own = loadings[:, areas]
            news = of_all * shared[0] + of_parents * shared[parents[areas] + 1] + of_own * own[areas]
            lasting[areas] = kept[areas] * lasting[areas] + np.sqrt(1 - kept[areas] ** 2) * news
            share = passing[areas, ahead, np.newaxis].astype(np.float32)
            scores = np.sqrt(1 - share) * lasting[areas] + np.sqrt(share) * passes[areas]
            quantiles = grid[areas, ahead]
            rising = quantiles.take(below, axis=1) + place % 1 * np.diff(quantiles).take(below, axis=1)
            yield areas, ahead, _in_order_of(scores, in_own_units(rising, panel, request.target))


def check_samples(n_samples: object, panel: Panel, request: ForecastRequest, in_columns: bool) -> None:
    most = limits.RESULTS // (len(panel.areas) * request.horizon)
    most = min(most, _MOST_IN_COLUMNS) if in_columns else most
    if not isinstance(n_samples, int | np.integer) or not 1 <= n_samples <= most:
        raise UpswingError(
            f"--samples is {n_samples}. For these areas, horizons and format, give a number from 1 to {most:,}."
        )


def forecast_paths(panel: Panel, request: ForecastRequest, settings: Settings, model: str, n_samples: int) -> Forecast:
    """Quantiles, and paths from the same distribution. A total that is a sum of other areas gets their sum."""
    predict, totals = find_model(model), parts_of_totals(panel, request.target)
    if not n_samples and (not totals or model in YARDSTICKS or request.per is Period.DAY):
        quantiles = predict(panel, request, settings)
        return Forecast(quantiles, quantiles[..., :0])
    grid_levels = ndtr(_SCORES).round(9)
    levels = np.union1d(request.levels, grid_levels)
    values = predict(panel, replace(request, levels=tuple(levels.tolist())), settings)
    quantiles, grid = (values[..., np.isin(levels, own)] for own in (request.levels, grid_levels))
    shares, paths = dependence(panel, request.target, settings), np.empty((*grid.shape[:2], n_samples))
    if n_samples:
        for areas, ahead, own in _paths(grid, panel, request, shares, n_samples, settings.seed):
            paths[areas, ahead] = own
        for row, parts in totals.items():
            paths[row] = paths[parts].sum(axis=0)
    if totals and model not in YARDSTICKS and request.per is not Period.DAY:
        is_part = np.array([np.isin(np.arange(len(grid)), parts) for parts in totals.values()])
        sums = np.zeros((len(totals), request.horizon, _LEAST_PATHS))
        for areas, ahead, own in _paths(grid, panel, request, shares, _LEAST_PATHS, settings.seed):
            for total in np.flatnonzero(is_part[:, areas].any(axis=1)):
                sums[total, ahead] += own[is_part[total, areas]].sum(axis=0)
        quantiles[list(totals)] = np.moveaxis(np.quantile(sums, request.levels, axis=2), 0, 2).round()
    return Forecast(quantiles, paths)
