"""A filter for a log level with a damped slope, seen through noisy counts.

It is a multi-process model (Harrison and Stevens 1976): each period is ordinary, an outlier that passes, or a turn that
lasts. Which of them it was stays open for one more period.
"""

from typing import NamedTuple

import numpy as np

from upswing.support import kernels
from upswing.support.parallel import in_threads, spans


class Dynamics(NamedTuple):
    persistence: float  # the share of a period's slope that the next period keeps
    drift: float  # the variance of the slope's change
    noise: float  # the variance of a period's log count that does not last
    overdispersion: float  # more such variance, over the expected count, as when cases come in households


class Evidence(NamedTuple):
    """All [series, periods]."""

    counts: np.ndarray
    exposure: np.ndarray  # the count expected at a level of 1; 0 for a period that was not reported
    outlier_probability: np.ndarray  # the chance, before its count is seen, that the period is an outlier
    variance_scale: np.ndarray  # scales the variances: an area that is most of its group cannot stray from it
    calendar_variance: np.ndarray  # more noise in the period's log count, as on a holiday


# The lines of a state. FITTED is the level with the period's own noise, and GAIN the weight of its count in LEVEL.
LEVEL, SLOPE, LEVEL_VARIANCE, COVARIANCE, SLOPE_VARIANCE, PERSISTENCE, FITTED, GAIN, NOISE = range(9)
LINES = NOISE + 1


def log_likelihood(evidence: Evidence, dynamics: Dynamics) -> float:
    return kernels.filter_trend(*evidence, *dynamics, np.empty((0, evidence.counts.shape[1], LINES)))


def filtered(evidence: Evidence, dynamics: Dynamics, threads: int | None) -> np.ndarray:
    """[series, periods, lines], and 0 for a series that was never reported."""
    result = np.zeros((*evidence.counts.shape, LINES))

    def run(span: slice) -> None:
        kernels.filter_trend(*(values[span] for values in evidence), *dynamics, result[span])

    in_threads(run, spans(len(result), 512), threads)
    return result
