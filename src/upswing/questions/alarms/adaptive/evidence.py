"""The test of a count against what was expected of it, with the evidence of the weeks before.

The chance of so high a count is divided by a weight, which is large if the week before was high too. With nothing
going on the weight averages 1, so the quotient is still a p-value (Genovese, Roeder and Wasserman 2006). Whole numbers
would make that test stricter than it says. So still earlier weeks break ties, where others would toss a coin.
"""

from functools import cache
from typing import NamedTuple

import numpy as np
from scipy.special import ndtr, ndtri

from upswing.data.calendar import Period
from upswing.questions.alarms.blocks import CELLS_AT_ONCE, by_blocks, cut
from upswing.questions.alarms.tails import at_least, exactly, on_grid, upper_limit
from upswing.questions.alarms.verdict import Criteria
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


@cache
def _weight_curve() -> tuple[np.ndarray, np.ndarray]:
    """Tail chances from 0 to 1, and the integral of the weight up to each."""
    scores = np.linspace(STRONGEST, -3, 60)
    tails = np.concatenate([[0], ndtr(-scores), [1]])
    integral = np.cumsum([0, *np.diff(tails) * np.exp(RISE * np.append(scores, scores[-1]))])
    return tails, EVEN_SHARE * tails + (1 - EVEN_SHARE) * integral / integral[-1]


class Prediction(NamedTuple):
    """An `Expectation`, with the power to which its tail chances are raised."""

    counts: np.ndarray
    mean: np.ndarray
    cv2: np.ndarray
    log_phi: np.ndarray
    log_phi_variance: np.ndarray
    power: np.ndarray


class Result(NamedTuple):
    observed: np.ndarray
    expected: np.ndarray
    upper: np.ndarray
    p_value: np.ndarray
    chance: np.ndarray


class _Tails(NamedTuple):
    reached: np.ndarray  # the chance of a count or more
    passed: np.ndarray  # and of more


def _tails(counts: np.ndarray, usual: Prediction) -> _Tails:
    tails, width = np.zeros((2, len(counts))), np.sqrt(np.log1p(usual.log_phi_variance / usual.log_phi**2))
    for node, weight in zip(_NODES, _NODE_WEIGHTS, strict=True):
        dispersion = np.exp(usual.log_phi * np.exp(node * width - width**2 / 2)) + usual.mean * usual.cv2
        tails += weight * at_least(counts + 1, usual.mean, dispersion)
        tails[0] += weight * exactly(counts, usual.mean, dispersion)
    tails[0, counts == 0] = 1
    return _Tails(*np.minimum(tails, 1) ** usual.power)


def _earlier_evidence(tails: _Tails, mean: np.ndarray, period: Period) -> tuple[np.ndarray, np.ndarray]:
    """The weight from the week before, and a tail chance of those before it, the later first. 1 without any."""
    known, (reached, passed) = ~np.isnan(tails.reached), tails
    # A whole number spans a range of tail chances, and gets the mean weight of that range.
    low = np.clip(passed, 0, 1 - _LEAST_WIDTH)
    high, curve = np.maximum(reached, low + _LEAST_WIDTH), _weight_curve()
    weight = (np.interp(high, *curve) - np.interp(low, *curve)) / (high - low)
    weight = 1 + WEIGHT_SHARE[period] * np.minimum(mean / FULL_WEIGHT_CASES, 1) * (weight - 1)
    start, span, tie = np.where(known, passed, 0), np.where(known, reached - passed, 1), np.ones(mean.shape)
    for _ in range(TIE_UNITS[period]):
        tie[:, period.per_unit :] = (start + tie * span)[:, : -period.per_unit]
    return shifted(np.where(known, weight, 1), period.per_unit, 1), shifted(tie, period.per_unit, 1)


def _compare(
    usual: Prediction, matters: np.ndarray, criteria: Criteria, tests: np.ndarray, period: Period | None
) -> Result:
    """Of the last dates, one for each of `tests`. `matters` marks the dates to look at."""
    usual, asked = Prediction(*(grid.astype(float) for grid in usual)), np.s_[:, -len(tests) :]
    known, whole = matters & (usual.mean > 0), np.ceil(usual.counts - 0.5)
    seen = _Tails(*(on_grid(known, tail) for tail in _tails(whole[known], cut(usual, known))))
    evidence = _earlier_evidence(seen, usual.mean, period) if period else np.ones((2, *known.shape))
    usual, judged, alpha, least = cut(usual, asked), known[asked], criteria.alpha, max(criteria.least, 1)
    own, (weight, tie) = cut(usual, judged), (grid[asked][judged] for grid in evidence)
    shared = np.broadcast_to(tests, judged.shape)[judged]

    def p_value(counts: np.ndarray, tails: _Tails, cells: np.ndarray | slice) -> np.ndarray:
        weighted = (tie[cells] * tails.reached + (1 - tie[cells]) * tails.passed) / weight[cells]
        # Earlier weeks never speak against a count that is no more than expected.
        weighted = np.where(counts > own.mean[cells], weighted, np.maximum(weighted, tails.reached))
        return np.where(counts < least, 1, np.minimum(shared[cells] * weighted, 1))

    upper = np.full(len(shared), np.nan)
    if criteria.limits:
        deviation = np.sqrt(own.mean * (np.exp(own.log_phi) + own.mean * own.cv2))
        guess = own.mean + 1 + abs(ndtri(np.minimum(alpha * weight / shared, 0.5))) * deviation
        upper = upper_limit(
            lambda counts, cells: p_value(counts, _tails(counts, cut(own, cells)), cells) <= alpha, guess
        )
    found = p_value(whole[asked][judged], cut(cut(seen, asked), judged), np.s_[:])
    chance = np.minimum(alpha / shared, _tails(np.full(len(shared), least - 1), own).passed)
    return Result(usual.counts, usual.mean, *(on_grid(judged, values) for values in (upper, found, chance)))


def compare(usual: Prediction, criteria: Criteria, tests: np.ndarray, period: Period | None = None) -> Result:
    """Judge the dates asked for, each as one of so many `tests` that share alpha.

    With the `period` of the dates, earlier weeks or months are evidence too.
    """
    per_unit, reach = (period.per_unit, 1 + TIE_UNITS[period]) if period else (1, 0)
    usual = cut(usual, np.s_[:, max(0, criteria.first - reach * per_unit) :])
    wanted = np.ones(len(usual.mean), bool) if criteria.wanted is None else criteria.wanted
    rows, dates = np.flatnonzero(wanted), usual.mean.shape[1]
    matters = np.arange(dates)[::-1] % per_unit < len(tests)  # The other weekdays are evidence for no date asked.

    def some(block: slice) -> Result:
        return _compare(cut(usual, rows[block]), matters, criteria, tests, period)

    found = by_blocks(some, len(rows), criteria.threads, 1 + CELLS_AT_ONCE // dates)
    return Result(*(on_grid(wanted, grid) for grid in found))
