"""The autoregression as a plain loop of `numpy.linalg.lstsq`: the check of the kernels, and their peer in speed."""

import numpy as np

from upswing.papers.autoregression.grids import FIXED

RIDGE = 1e-9


def inputs(totals, lags, days):
    columns = []
    for series, back, new in lags.terms():
        value = totals[series, np.maximum(days - back, 0)]
        columns.append(value - new * totals[series, np.maximum(days - back - 1, 0)])
    return np.column_stack(columns)


def fit(totals, series, lags, min_deaths):
    length, size = totals.shape[1], len(lags.terms())
    first = np.argmax(np.append(totals[1] >= min_deaths, True))
    days = np.arange(max(0, min(first, length - 2 * (size + 1))), length)
    x, y = inputs(totals, lags, days), totals[series, days]
    norms = np.linalg.norm(x - x.mean(axis=0), axis=0)
    scales = np.divide(1, norms, out=np.zeros(size), where=norms**2 > 1e-12 * (1 + x.mean(axis=0) ** 2))
    system = np.vstack([(x - x.mean(axis=0)) * scales, np.sqrt(RIDGE) * np.eye(size)])
    slopes = np.linalg.lstsq(system, np.append(y - y.mean(), np.zeros(size)))[0] * scales
    return slopes, y.mean() - slopes @ x.mean(axis=0)


def ceiling(totals, bound):
    increases = np.diff(totals).clip(0)
    if bound.method == FIXED:
        return bound.parameter * increases.max()
    recent, earlier = increases[-int(bound.parameter) :].max(), increases[: -int(bound.parameter)].max(initial=0)
    return increases.max() * np.clip(recent / earlier if earlier else 1, bound.low, bound.high)


def death_increases(totals, point, horizon):
    """For one county's running totals [2, days] and one grid point."""
    parts = ((point.case_lags, point.case_bound), (point.death_lags, point.death_bound))
    models = [
        (lags, *fit(totals, series, lags, point.min_deaths), ceiling(totals[series], bound))
        for series, (lags, bound) in enumerate(parts)
    ]
    path = np.pad(totals, ((0, 0), (0, horizon)))
    for day in range(totals.shape[1], path.shape[1]):
        for series, (lags, slopes, constant, most) in enumerate(models):
            value = inputs(path, lags, np.array([day]))[0] @ slopes + constant
            path[series, day] = path[series, day - 1] + min(max(value - path[series, day - 1], 0), most)
    return np.diff(path[1])[-horizon:]
