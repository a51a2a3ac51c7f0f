"""How smooth and how noisy a set of series is, learnt from their own past."""

import numpy as np

from upswing.questions.trend.filtering import Dynamics, Evidence, log_likelihood

_SAMPLE_PERIODS = 3_000
_LATEST_PERIODS = 160
# The search runs over the logit of the persistence and the logs of the three variances.
_PRIOR_SPREAD = np.array([1.2, 1.5, 2.0, 2.0])
_LEAST, _MOST = np.array([-1.0, -9, -10, -5]), np.array([5.0, 0, 1, 3.5])
_STEPS = (1.2, 0.6, 0.3)


def _dynamics(point: np.ndarray) -> Dynamics:
    return Dynamics(float(1 / (1 + np.exp(-point[0]))), *np.exp(point[1:]).tolist())


def _sample(evidence: Evidence, series: np.ndarray) -> Evidence:
    """Series evenly spaced by the root of their size, so that large ones, which say most, are among them."""
    counts = evidence.counts[series, -_LATEST_PERIODS:]
    sizes = np.sqrt(np.minimum(counts, 300).sum(axis=1)) + 1e-6
    order, wanted = np.argsort(sizes, kind="stable"), _SAMPLE_PERIODS // counts.shape[1]
    if len(order) > wanted:
        reached = np.cumsum(sizes[order])
        order = order[np.unique(np.searchsorted(reached, (np.arange(wanted) + 0.5) / wanted * reached[-1]))]
    return Evidence(*(np.ascontiguousarray(values[series[order], -_LATEST_PERIODS:]) for values in evidence))


def learn_dynamics(evidence: Evidence, series: np.ndarray, prior: Dynamics) -> Dynamics:
    """The most probable, by a search along each axis in turn. Where there are few periods, it stays near `prior`."""
    sample = _sample(evidence, series)
    centre = np.log([prior.persistence / (1 - prior.persistence), *prior[1:]])

    def merit(point: np.ndarray) -> float:
        penalty = (((point - centre) / _PRIOR_SPREAD) ** 2).sum() / 2
        return log_likelihood(sample, _dynamics(point)) - penalty

    point, best = centre, merit(centre)
    for step in _STEPS:
        for axis in np.eye(len(point)):
            for direction in (step, -step):
                start = point
                while (found := merit(tried := np.clip(point + direction * axis, _LEAST, _MOST))) > best:
                    point, best = tried, found
                if point is not start:
                    break
    return _dynamics(point)
