"""The prospective space-time permutation scan of Kulldorff, Heffernan, Hartman, Assunção and Mostashari (2005).

A cylinder is a circle of areas over the last so many dates. Its cases are compared with the product of the circle's
share of all cases and those dates' cases. Shuffling the dates among the cases shows how large chance makes the best.
"""

import math
from typing import NamedTuple

import numpy as np

from upswing.questions.alarms.circles import Circles
from upswing.support.compiled import inner_kernel, lean_kernel
from upswing.support.parallel import in_threads, spans
from upswing.support.progress import progress

_PERMUTATIONS_AT_ONCE = 8
_CASES_TO_DEAL = 3  # for each area and date. With more, one draw for each cell is quicker than one for each case.


class Best(NamedTuple):
    """The best cylinder round each centre."""

    ratio: np.ndarray  # the log likelihood ratio, or 0 if there is no excess
    entry: np.ndarray  # the circle's last entry
    length: np.ndarray  # in dates


@inner_kernel
def log_likelihood_ratio(observed: float, expected: float, total: float) -> float:
    outside = (total - observed) * math.log((total - observed) / (total - expected)) if total > observed else 0.0
    return observed * math.log(observed / expected) + outside


@inner_kernel
def _could_beat(observed: float, expected: float, total: float, best: float) -> bool:
    """By a bound on the log likelihood ratio that needs no logarithm."""
    excess = observed - expected
    return excess * abs(excess) * (total + expected) > 2 * best * expected * (total - expected)


@lean_kernel
def _search(
    latest: np.ndarray,
    everywhere: np.ndarray,
    circles: Circles,
    total: float,
    least: int,
    each_centre: bool,
    inside: np.ndarray,
    best: Best,
) -> None:
    """`latest` is [areas, lengths]: the cases of the last date, of the last two, and so on."""
    lengths, to_beat = len(everywhere), 0.0
    for centre in range(len(best.ratio)):
        for length in range(lengths):
            inside[length] = 0
        grown = False
        if each_centre:
            to_beat = 0.0
        for entry in range(circles.start[centre], circles.start[centre + 1]):
            area, share = circles.area[entry], circles.share[entry]
            if latest[area, lengths - 1]:
                grown = True
                for length in range(lengths):
                    inside[length] += latest[area, length]
            if not (grown and share):  # An area without recent cases only makes a circle worse.
                continue
            grown, hopeful = False, 0
            for length in range(lengths):
                hopeful += _could_beat(inside[length], share * everywhere[length], total, to_beat)
            for length in range(lengths if hopeful else 0):
                observed, expected = inside[length], share * everywhere[length]
                if observed >= least and _could_beat(observed, expected, total, to_beat):
                    ratio = log_likelihood_ratio(observed, expected, total)
                    if ratio > to_beat:
                        to_beat = best.ratio[centre] = ratio
                        best.entry[centre], best.length[centre] = entry, length + 1


def _scan(newest_first: np.ndarray, circles: Circles, total: int, least: int, each_centre: bool) -> Best:
    """Unless `each_centre`, a centre is given only a cylinder that beats those of all earlier centres."""
    latest, centres = np.ascontiguousarray(newest_first.cumsum(axis=1), np.float64), len(circles.start) - 1
    best = Best(np.zeros(centres), *np.zeros((2, centres), np.int64))
    _search(latest, latest.sum(axis=0), circles, float(total), least, each_centre, np.zeros(latest.shape[1]), best)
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
