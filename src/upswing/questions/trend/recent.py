"""What has happened: a quasi-Poisson regression of each area's own last periods on time.

It borrows no direction and projects nothing, so that it says what a reader of the curve can see.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy.special import stdtrit

from upswing.data.calendar import Period
from upswing.questions.trend.periods import FLAGGED_OUTLIERS, Periods
from upswing.support.arrays import ratio

ROSE, FELL, STEADY, UNCLEAR = WORDS = ("rose", "fell", "steady", "unclear")
SPAN = {Period.WEEK: 4, Period.MONTH: 3}  # from the first period of the regression to the last
_LEAST_CHANGE = 0.1  # in the log, over the span. Less is no rise or fall, however sure
_STEADY_WITHIN = 0.4  # the same, for both ends of the interval
_FEWEST_PERIODS = 3
_NOISE_PERIODS = 26
_DIFFERENCES_PER_DEGREE = 2.5  # Third differences overlap, so each is less than a degree of freedom.
_MOST_OVER_MEDIAN = 3
_LIKE_AREAS, _MOST_LENT_DEGREES = 10, 10  # on either side in size, and what they count for
_FLAGGED_VARIANCE = 0.25  # of the log of a period with a backlog or a fall
_PSEUDOCOUNT, _STEEPEST, _BISECTIONS = 0.5, 3.0, 24


@dataclass(frozen=True)
class Recent:
    """Arrays by area. Growth is per day, with its 95% interval, and NaN with too few reports."""

    word: np.ndarray
    rate: np.ndarray
    lower: np.ndarray
    upper: np.ndarray

    @classmethod
    def unknown(cls, n_areas: int) -> "Recent":
        return cls(np.full(n_areas, UNCLEAR), *np.full((3, n_areas), np.nan))


def _root(is_below: Callable[[np.ndarray], np.ndarray], low: np.ndarray, high: np.ndarray) -> np.ndarray:
    for _ in range(_BISECTIONS):
        middle = (low + high) / 2
        below = is_below(middle)
        low, high = np.where(below, middle, low), np.where(below, high, middle)
    return (low + high) / 2


class _Regression:
    """Poisson, with the intercept profiled out. Arrays are [areas, periods], and slopes are per period."""

    def __init__(self, counts: np.ndarray, exposure: np.ndarray) -> None:
        # Sums over a few periods are quick only if the areas lie side by side in memory.
        counts, exposure = np.asfortranarray(counts), np.asfortranarray(exposure)
        self.exposure, self.times = exposure + 1e-300, np.arange(counts.shape[1]) - (counts.shape[1] - 1) / 2
        self.steepest = np.full(len(counts), _STEEPEST)
        self.counts = counts + _PSEUDOCOUNT * self._shares(0 * self.steepest)  # keeps the slope of 0, 0, 5 finite
        self.slope = _root(
            lambda slope: (self.counts - self.means(slope)) @ self.times > 0, -self.steepest, self.steepest
        )

    def _shares(self, slope: np.ndarray) -> np.ndarray:
        sizes = self.exposure * np.exp(np.outer(self.times, slope).T)
        return sizes / sizes.sum(axis=1, keepdims=True)

    def means(self, slope: np.ndarray) -> np.ndarray:
        return self.counts.sum(axis=1, keepdims=True) * self._shares(slope)

    def interval(self, deviance: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The slopes that fit worse than the best by that much. Unlike Wald's interval, it holds for a few cases."""
        best = self._shares(self.slope) + 1e-300

        def is_inside(slope: np.ndarray) -> np.ndarray:
            return 2 * (self.counts * np.log(best / (self._shares(slope) + 1e-300))).sum(axis=1) < deviance

        lower = _root(lambda slope: ~is_inside(slope), -self.steepest, self.slope)
        return lower, _root(is_inside, self.slope, self.steepest)


def _past_dispersion(periods: Periods, size: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Variance over mean, and its degrees of freedom, from third differences, which a smooth wave hardly moves.

    The root of a Poisson count has a variance of 1/4, so its third difference has one of 20/4. Periods with more
    cases than today's `size` are scaled down to it, since overdispersion grows with the mean.
    """
    counts, exposure = periods.counts[:, -_NOISE_PERIODS:], periods.exposure[:, -_NOISE_PERIODS:]
    if counts.shape[1] < 4:
        return np.ones(len(counts)), np.zeros(len(counts))
    roots = np.sqrt(ratio(np.maximum(counts, 0), exposure, np.nan))
    runs, exposures = (np.lib.stride_tricks.sliding_window_view(each, 4, axis=1) for each in (counts, exposure))
    means = runs.mean(axis=2)
    usable = (exposures.min(axis=2) > 0) & (means > 0)
    squares = np.diff(roots, 3, axis=1) ** 2 * exposures[..., 1:3].min(axis=2) / 5
    sizes = np.sqrt(squares * np.minimum(ratio(size[:, np.newaxis], means), 1))
    if usable.any():  # One leap is in three differences, and must not pass for the usual noise.
        middle = np.ma.median(np.ma.masked_array(sizes, ~usable), axis=1, keepdims=True).filled(0)
        sizes = np.minimum(sizes, _MOST_OVER_MEDIAN * np.maximum(middle, 1))
    typical = ratio(np.sum(sizes, axis=1, where=usable), usable.sum(axis=1), 1)
    return np.maximum(np.pi / 2 * typical**2, 1), usable.sum(axis=1) / _DIFFERENCES_PER_DEGREE


def _moderated(dispersion: np.ndarray, degrees: np.ndarray, size: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Shrunk towards that of the areas next in size, since one short series says little of its own noise."""
    order, weights = np.argsort(size, kind="stable"), degrees * size
    around = np.empty((3, len(size)))
    others = np.arange(-_LIKE_AREAS, _LIKE_AREAS + 1) != 0
    for sums, values in zip(around, (weights * dispersion, weights, degrees), strict=True):
        sums[order] = np.convolve(values[order], others)[_LIKE_AREAS:-_LIKE_AREAS]
    lent = np.minimum(around[2] / _LIKE_AREAS, _MOST_LENT_DEGREES) * (around[1] > 0)
    return ratio(degrees * dispersion + lent * ratio(around[0], around[1]), degrees + lent, 1), degrees + lent


def recent_change(periods: Periods, late_variance: np.ndarray, is_flat: np.ndarray) -> Recent:
    """`late_variance` [areas, periods] is that of a period's log, from the reports that are still to come.

    `is_flat` marks areas whose values have not moved at all, which are steady however little they say of a rate.
    """
    unit = periods.calendar.period
    last = slice(-SPAN[unit] - 1, None)
    counts, exposure = np.maximum(periods.counts[:, last], 0), periods.exposure[:, last]
    n_reported = (exposure > 0).sum(axis=1)
    size = counts.sum(axis=1) / np.maximum(n_reported, 1)
    past, past_degrees = _moderated(*_past_dispersion(periods, size), size)

    flagged = periods.outlier_probability[:, last] >= FLAGGED_OUTLIERS
    variance = periods.calendar_variance[last] + late_variance[:, last] + _FLAGGED_VARIANCE * flagged
    plain = _Regression(counts, exposure)
    weights = 1 / (1 + variance * plain.means(plain.slope) / past[:, np.newaxis])
    fit = _Regression(weights * counts, weights * exposure)

    means, degrees = fit.means(fit.slope), np.maximum(n_reported - 2, 1)
    own = ((fit.counts - means) ** 2 / (means + 0.1)).sum(axis=1) / degrees
    # Never below the scatter about this very line, so that one odd period makes no rise or fall.
    dispersion = np.maximum(np.maximum((degrees * own + past_degrees * past) / (degrees + past_degrees), own), 1)
    lower, upper = fit.interval(dispersion * stdtrit(degrees + past_degrees, 0.975) ** 2)

    least, within, known = _LEAST_CHANGE / SPAN[unit], _STEADY_WITHIN / SPAN[unit], n_reported >= _FEWEST_PERIODS
    slope = np.where(is_flat, 0, fit.slope)
    lower, upper = np.minimum(lower, slope), np.maximum(upper, slope)
    # What allowing for a holiday has levelled out does not look steady, and rests on that allowance.
    as_reported = slope + periods.holidays.mean[last] @ fit.times / (fit.times @ fit.times)
    is_steady = (np.maximum(upper, -lower) < within) & (np.abs(as_reported) < within / 2)
    word = np.select(
        [~known, (lower > 0) & (slope > least), (upper < 0) & (slope < -least), is_flat | is_steady],
        [UNCLEAR, ROSE, FELL, STEADY],
        UNCLEAR,
    )
    return Recent(word, *np.where(known, [slope, lower, upper], np.nan) / unit.days)
