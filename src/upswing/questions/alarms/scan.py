"""The prospective space-time permutation scan of Kulldorff, Heffernan, Hartman, Assunção and Mostashari (2005).

A cylinder is a circle of areas over the last so many dates. Its cases are compared with the product of the circle's
share of all cases and those dates' cases. Shuffling the dates among the cases shows how large chance makes the best.
"""

from typing import NamedTuple

import numpy as np

from upswing.questions.alarms.circles import Circles
from upswing.support import kernels
from upswing.support.parallel import in_threads, spans
from upswing.support.progress import progress

_PERMUTATIONS_AT_ONCE = 8
_CASES_TO_DEAL = 3  # for each area and date. With more, one draw for each cell is quicker than one for each case.


class Best(NamedTuple):
    """The best cylinder round each centre."""

    ratio: np.ndarray  # the log likelihood ratio, or 0 if there is no excess
    entry: np.ndarray  # the circle's last entry
    length: np.ndarray  # in dates


def _scan(newest_first: np.ndarray, circles: Circles, total: int, least: int, each_centre: bool) -> Best:
    """Unless `each_centre`, a centre is given only a cylinder that beats those of all earlier centres."""
    latest, centres = np.ascontiguousarray(newest_first.cumsum(axis=1), np.float64), len(circles.start) - 1
    best = Best(np.zeros(centres), *np.zeros((2, centres), np.int64))
    given, room = (circles.start, circles.area, circles.share), np.empty(latest.shape[1])
    kernels.search_cylinders(latest, latest.sum(axis=0), *given, total, least, each_centre, room, *best)
    return best


def best_cylinders(counts: np.ndarray, lengths: int, circles: Circles, least: int) -> Best:
    return _scan(counts[:, ::-1][:, :lengths], circles, counts.sum(), least, True)


def shuffled(by_area: np.ndarray, by_date: np.ndarray, random: np.random.Generator) -> np.ndarray:
    """[areas, dates]: those dates' cases, drawn without replacement from all the cases of the areas."""
    shape = (len(by_area), len(by_date))
    if by_date.sum() > _CASES_TO_DEAL * shape[0] * shape[1]:
        counts, left = np.zeros(shape, np.int64), by_area.copy()
        for date, cases in enumerate(by_date):
            counts[:, date] = random.multivariate_hypergeometric(left, cases)
            left -= counts[:, date]
        return counts
    areas = np.searchsorted(by_area.cumsum(), random.choice(by_area.sum(), by_date.sum(), replace=False), side="right")
    cells = areas * shape[1] + np.repeat(np.arange(shape[1]), by_date)
    return np.bincount(cells, minlength=shape[0] * shape[1]).reshape(shape)


def best_by_chance(
    counts: np.ndarray, lengths: int, circles: Circles, least: int, permutations: int, seed: int, threads: int | None
) -> np.ndarray:
    """The largest ratio of each permutation. Each has its own generator, so that threads cannot change a draw."""
    by_area, by_date = counts.sum(axis=1), counts.sum(axis=0)[::-1][:lengths]

    def largest(number: int) -> float:
        dealt = shuffled(by_area, by_date, np.random.default_rng([seed, number]))
        return float(_scan(dealt, circles, by_area.sum(), least, False).ratio.max())

    with progress("Permutations", permutations) as advance:

        def some(span: slice) -> list[float]:
            ratios = [largest(number) for number in range(span.start, span.stop)]
            advance(len(ratios))
            return ratios

        return np.concatenate(in_threads(some, spans(permutations, _PERMUTATIONS_AT_ONCE), threads))
