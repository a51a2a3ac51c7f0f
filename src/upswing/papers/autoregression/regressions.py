"""Fits and runs the two regressions of many counties and grid points. Points that share a regression fit it once."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from upswing.papers.autoregression.grids import Point
from upswing.support import kernels
from upswing.support.parallel import in_threads, spans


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


def fit_counties(totals: np.ndarray, plan: RegressionPlan) -> np.ndarray:
    """[counties, regressions, terms + 1], the constant last, from running totals [counties, 2, days]."""
    size = plan.terms.shape[1] + 1
    coefficients = np.zeros((len(totals), len(plan.terms), size))
    room = np.empty((size, totals.shape[2])), np.empty((size, size)), np.empty(size), np.empty(size)
    kernels.fit_regressions(totals, plan.terms, plan.n_terms, plan.predicts, plan.min_deaths, *room, coefficients)
    return coefficients


def predict_increases(
    totals: np.ndarray, points: Sequence[Point], target: int, horizon: int, threads: int | None
) -> np.ndarray:
    """[counties, points, horizon] from running totals [counties, 2, days]."""
    plan, increases = make_plan(points), np.empty((len(totals), len(points), horizon))
    rules = plan.terms, plan.n_terms, plan.bounds, plan.point_regression, plan.point_bound

    def run(span: slice) -> None:
        room = np.empty((2, totals.shape[2] + horizon)), np.empty(len(plan.bounds))
        kernels.run_regressions(totals[span], fit_counties(totals[span], plan), *rules, target, *room, increases[span])

    in_threads(run, spans(len(totals), 64), threads)
    return increases
