"""Fits and runs the two regressions of many counties and grid points. Points that share a regression fit it once."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from upswing.papers.autoregression.grids import FIXED, Point
from upswing.support.compiled import inner_kernel, kernel
from upswing.support.parallel import in_threads, spans

# On inputs scaled to unit length. It changes no well-posed fit, and gives a singular one its shortest solution.
RIDGE = 1e-9


class RegressionPlan(NamedTuple):
    """Grid points as arrays. A point has one regression and one bound for cases (0) and for deaths (1)."""

    terms: np.ndarray  # [regressions, most terms, 3], as `Lags.terms` gives them
    n_terms: np.ndarray
    predicts: np.ndarray  # [regressions]: 0 or 1
    min_deaths: np.ndarray
    bounds: np.ndarray  # [bounds, 5]: the series, and the fields of Bound
    point_regression: np.ndarray  # [points, 2]
    point_bound: np.ndarray


def make_plan(points: Sequence[Point]) -> RegressionPlan:
    regressions: dict[tuple, int] = {}
    bounds: dict[tuple, int] = {}
    of_point = [
        [
            (
                regressions.setdefault((series, lags, point.min_deaths), len(regressions)),
                bounds.setdefault((series, *bound), len(bounds)),
            )
            for series, (lags, bound) in enumerate(
                ((point.case_lags, point.case_bound), (point.death_lags, point.death_bound))
            )
        ]
        for point in points
    ]
    predicts, lags, min_deaths = zip(*regressions, strict=True)
    n_terms = np.array([len(own.terms()) for own in lags])
    terms = np.zeros((len(lags), n_terms.max(), 3), np.int64)
    for padded, own in zip(terms, lags, strict=True):
        padded[: len(own.terms())] = own.terms()
    point_regression, point_bound = np.moveaxis(np.array(of_point), -1, 0).copy()
    return RegressionPlan(
        terms,
        n_terms,
        np.array(predicts),
        np.array(min_deaths, float),
        np.array(list(bounds), float),
        point_regression,
        point_bound,
    )


@inner_kernel
def _input(totals: np.ndarray, term: np.ndarray, day: int) -> float:
    """Days before the first repeat it."""
    value = totals[term[0], max(day - term[1], 0)]
    return value - totals[term[0], max(day - term[1] - 1, 0)] if term[2] else value


@inner_kernel
def _solve(system: np.ndarray, size: int, solution: np.ndarray) -> None:
    """Gaussian elimination of the lower triangle of [Gram, right side], which is positive definite."""
    for pivot in range(size):
        for row in range(pivot + 1, size + 1):
            factor = system[row, pivot] / system[pivot, pivot]
            for column in range(pivot + 1, row + 1):
                system[row, column] -= factor * system[column, pivot]
    for pivot in range(size - 1, -1, -1):
        rest = system[size, pivot]
        for row in range(pivot + 1, size):
            rest -= system[row, pivot] * solution[row]
        solution[pivot] = rest / system[pivot, pivot]


@kernel
def fit_county(totals: np.ndarray, length: int, plan: RegressionPlan) -> np.ndarray:
    """[regressions, terms + 1], the constant last, from the first `length` days of `totals` [2, days].

    With fewer days than coefficients above the minimum of deaths, a regression takes the latest days that it needs.
    """
    most = plan.terms.shape[1]
    coefficients = np.zeros((len(plan.terms), most + 1))
    columns, system = np.empty((most + 1, length)), np.empty((most + 1, most + 1))
    means, scales = np.empty(most + 1), np.empty(most + 1)
    for regression in range(len(plan.terms)):
        size, series = plan.n_terms[regression], plan.predicts[regression]
        first = 0
        while first < length and totals[1, first] < plan.min_deaths[regression]:
            first += 1
        first = max(0, min(first, length - 2 * (size + 1)))
        n_days = length - first
        for line in range(size + 1):
            total = squares = 0.0
            for day in range(n_days):
                value = (
                    totals[series, first + day]
                    if line == size
                    else _input(totals, plan.terms[regression, line], first + day)
                )
                columns[line, day] = value
                total += value
            means[line] = total / n_days
            for day in range(n_days):
                columns[line, day] -= means[line]
                squares += columns[line, day] ** 2
            scales[line] = 1 / np.sqrt(squares) if squares > 1e-12 * (1 + means[line] ** 2) else 0.0
            for other in range(line + 1):
                product = 0.0
                for day in range(n_days):
                    product += columns[line, day] * columns[other, day]
                system[line, other] = product * scales[other] * (1.0 if line == size else scales[line])
            system[line, line] += RIDGE
        own = coefficients[regression]
        _solve(system, size, own)
        own[most] = means[size]
        for line in range(size):
            own[line] *= scales[line]
            own[most] -= own[line] * means[line]
    return coefficients


@inner_kernel
def _ceiling(totals: np.ndarray, length: int, bound: np.ndarray) -> float:
    series, method, parameter, low, high = int(bound[0]), bound[1], bound[2], bound[3], bound[4]
    recent = earlier = 0.0
    for day in range(1, length):
        increase = totals[series, day] - totals[series, day - 1]
        if day >= length - parameter:
            recent = max(recent, increase)
        else:
            earlier = max(earlier, increase)
    ratio = recent / earlier if earlier > 0 else 1.0
    return max(recent, earlier) * (parameter if method == FIXED else min(max(ratio, low), high))


@kernel
def _run_counties(totals: np.ndarray, plan: RegressionPlan, target: int, increases: np.ndarray) -> None:
    length, horizon = totals.shape[2], increases.shape[2]
    path, ceilings = np.empty((2, length + horizon)), np.empty(len(plan.bounds))
    for county in range(len(totals)):
        for series in range(2):
            for day in range(length):
                path[series, day] = totals[county, series, day]
        coefficients = fit_county(path, length, plan)
        for bound in range(len(ceilings)):
            ceilings[bound] = _ceiling(path, length, plan.bounds[bound])
        for point in range(len(plan.point_regression)):
            for day in range(length, length + horizon):
                for series in range(2):
                    regression = plan.point_regression[point, series]
                    value = coefficients[regression, -1]
                    for line in range(plan.n_terms[regression]):
                        value += coefficients[regression, line] * _input(path, plan.terms[regression, line], day)
                    increase = min(max(value - path[series, day - 1], 0.0), ceilings[plan.point_bound[point, series]])
                    path[series, day] = path[series, day - 1] + increase
                    if series == target:
                        increases[county, point, day - length] = increase


def predict_increases(
    totals: np.ndarray, points: Sequence[Point], target: int, horizon: int, threads: int | None
) -> np.ndarray:
    """[counties, points, horizon] from running totals [counties, 2, days]. The two regressions feed each other."""
    plan, totals = make_plan(points), np.ascontiguousarray(totals)
    increases = np.empty((len(totals), len(points), horizon))
    in_threads(lambda span: _run_counties(totals[span], plan, target, increases[span]), spans(len(totals), 64), threads)
    return increases
