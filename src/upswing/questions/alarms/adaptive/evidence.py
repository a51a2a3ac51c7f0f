"""The test of a count against what was expected of it, with the evidence of the weeks before.

The chance of so high a count is divided by a weight, which is large if the week before was high too. With nothing
going on the weight averages 1, so the quotient is still a p-value (Genovese, Roeder and Wasserman 2006). Whole numbers
would make that test stricter than it says. So still earlier weeks break ties, where others would toss a coin.
"""

from typing import NamedTuple

import numpy as np
from scipy.special import ndtr, ndtri

from upswing.data.calendar import Period
from upswing.questions.alarms.adaptive.usual import Expectation
from upswing.questions.alarms.tails import at_least, on_grid, upper_limit
from upswing.questions.alarms.verdict import Comparison, Criteria
from upswing.support.arrays import shifted

# Gauss and Hermite's three points for a normal distribution. The log of the dispersion is taken as lognormal.
_NODES, _NODE_WEIGHTS = (-np.sqrt(3), 0.0, np.sqrt(3)), (1 / 6, 2 / 3, 1 / 6)
# The weight is a likelihood ratio for a rise of RISE standard deviations, blended with an even weight. It stops growing
# at STRONGEST, so that an outbreak that is over cannot raise an alarm by itself. All three were chosen on simulations.
RISE, STRONGEST, EVEN_SHARE = 2.5, 2.2, 0.2
FULL_WEIGHT_CASES = 0.6  # Where fewer are expected, a week without cases says little, and the weight is nearer to 1.
# The week before matters less where the last 7 days slide to fit the outbreak, and a month can hold all of one.
WEIGHT_SHARE = {Period.DAY: 0.5, Period.WEEK: 1.0, Period.MONTH: 0.25}
# Daily data have 7 times as many weeks to weigh. In months, breaking ties gave too many false alarms.
TIE_UNITS = {Period.DAY: 3, Period.WEEK: 26, Period.MONTH: 0}
_LEAST_WIDTH = 1e-9


def _weight_curve() -> tuple[np.ndarray, np.ndarray]:
    """Tail chances from 0 to 1, and the integral of the weight up to each."""
    scores = np.linspace(STRONGEST, -3, 60)
    tails = np.concatenate([[0], ndtr(-scores), [1]])
    integral = np.cumsum([0, *np.diff(tails) * np.exp(RISE * np.append(scores, scores[-1]))])
    return tails, EVEN_SHARE * tails + (1 - EVEN_SHARE) * integral / integral[-1]


class Result(NamedTuple):
    comparison: Comparison
    p_value: np.ndarray
    chance: np.ndarray


def _at_least(counts: np.ndarray, usual: Expectation) -> np.ndarray:
    tail, width = np.zeros(counts.shape), np.sqrt(np.log1p(usual.log_phi_variance / usual.log_phi**2))
    for node, weight in zip(_NODES, _NODE_WEIGHTS, strict=True):
        dispersion = np.exp(usual.log_phi * np.exp(node * width - width**2 / 2))
        tail += weight * at_least(counts, usual.mean, dispersion + usual.mean * usual.cv2)
    return np.minimum(tail, 1) ** usual.power


def _cells(usual: Expectation, index: np.ndarray | tuple[slice, slice]) -> Expectation:
    return Expectation(*(grid[index] for grid in usual))


def _earlier_evidence(counts: np.ndarray, usual: Expectation, period: Period) -> tuple[np.ndarray, np.ndarray]:
    """The weight from the week before, and a tail chance of those before it, the later first. 1 without any."""
    known = usual.mean > 0
    reached, passed = (on_grid(known, _at_least(counts[known] + more, _cells(usual, known))) for more in (0, 1))
    # A whole number spans a range of tail chances, and gets the mean weight of that range.
    low = np.clip(passed, 0, 1 - _LEAST_WIDTH)
    high, curve = np.maximum(reached, low + _LEAST_WIDTH), _weight_curve()
    weight = (np.interp(high, *curve) - np.interp(low, *curve)) / (high - low)
    weight = 1 + WEIGHT_SHARE[period] * np.minimum(usual.mean / FULL_WEIGHT_CASES, 1) * (weight - 1)
    tie = np.ones(counts.shape)
    for _ in range(TIE_UNITS[period]):
        tie = shifted(np.where(known, passed + tie * (reached - passed), tie), period.per_unit, 1)
    return shifted(np.where(known, weight, 1), period.per_unit, 1), shifted(tie, period.per_unit, 1)


def compare(
    counts: np.ndarray, usual: Expectation, criteria: Criteria, tests: np.ndarray, period: Period | None = None
) -> Result:
    """Judge the dates asked for, each as one of so many `tests` that share alpha.

    With the `period` of the dates, earlier weeks or months are evidence too.
    """
    first, alpha, least = criteria.first, criteria.alpha, max(criteria.least, 1)
    begin = max(0, first - (1 + TIE_UNITS[period]) * period.per_unit) if period else first
    counts, usual = counts[:, begin:], _cells(usual, np.s_[:, begin:])
    if criteria.wanted is not None:
        usual = usual._replace(mean=np.where(criteria.wanted[:, np.newaxis], usual.mean, np.nan))
    weight, tie = _earlier_evidence(counts, usual, period) if period else np.ones((2, *counts.shape))
    asked = np.s_[:, first - begin :]
    counts, usual = counts[asked], _cells(usual, asked)
    judged = usual.mean > 0
    own, weight, tie = _cells(usual, judged), weight[asked][judged], tie[asked][judged]
    shared = np.broadcast_to(tests, judged.shape)[judged]

    def p_value(counts: np.ndarray, cells: np.ndarray) -> np.ndarray:
        some = _cells(own, cells)
        plain = _at_least(counts, some)
        broken = tie[cells] * plain + (1 - tie[cells]) * _at_least(counts + 1, some) if period else plain
        weighted = broken / weight[cells]
        # Earlier weeks never speak against a count that is no more than expected.
        weighted = np.where(counts > some.mean, weighted, np.maximum(weighted, plain))
        return np.where(counts < least, 1, np.minimum(shared[cells] * weighted, 1))

    deviation = np.sqrt(own.mean * (np.exp(own.log_phi) + own.mean * own.cv2))
    guess = own.mean + 1 + abs(ndtri(np.minimum(alpha * weight / shared, 0.5))) * deviation
    upper = (
        upper_limit(lambda counts, cells: p_value(counts, cells) <= alpha, guess) if criteria.limits else guess * np.nan
    )
    chance = np.minimum(alpha / shared, _at_least(np.full(len(guess), least), own))
    return Result(
        Comparison(counts, usual.mean, on_grid(judged, upper)),
        on_grid(judged, p_value(np.ceil(counts[judged] - 0.5), np.arange(len(guess)))),
        on_grid(judged, chance),
    )
