"""Runs the models through an area's weeks, predicting each week before it is seen.

Each is a dynamic generalised linear model (West, Harrison and Migon 1985). They are averaged with weights that follow
their recent success (the fixed share of Herbster and Warmuth 1998). The constants were chosen with the models' own.
"""

import math
from typing import NamedTuple

import numpy as np

from upswing.questions.alarms.adaptive.dispersion import (
    Posterior,
    density,
    learn,
    log_dispersion,
    new_posterior,
    outlier_density,
)
from upswing.questions.alarms.adaptive.models import LEVEL, LEVEL_VARIANCE, MOST_NOISE_CV2, SLOPE, TERMS, Bank
from upswing.stats.filtering import conjugate_update
from upswing.support.compiled import kernel, step_kernel

SWITCH = 0.002  # the chance in a week that another model becomes the right one
PSEUDOCOUNT = 0.5  # No rate is taken to be below this many cases in all the exposure so far,
MEMORY = 1 - 1 / 260  # of which about five years count.
FIRST_DISPERSION, FIRST_CV2 = 3.0, 0.1  # taken for an area's first count, before anything is known of its dispersion
# The dispersion is learned as if an unsettled rate had only part of its variance, which passes while the noise stays.
SETTLED_CV2, UNSETTLED_PART = 0.003, 0.35
FARTHEST = 4.0  # No rate is taken to be above this many times the highest so far.


class UnitCounts(NamedTuple):
    """[areas, dates], of the week or month that ends on each date."""

    counts: np.ndarray
    exposure: np.ndarray
    cv2: np.ndarray  # the squared coefficient of variation of the exposure


class Usual(NamedTuple):
    """[areas, dates], from earlier weeks alone. NaN before an area's first report."""

    rate: np.ndarray  # for each unit of exposure
    cv2: np.ndarray  # its squared coefficient of variation
    log_phi: np.ndarray  # the mean of the log of the dispersion
    log_phi_variance: np.ndarray  # and its variance


class _State(NamedTuple):
    """With a row for each model."""

    terms: np.ndarray
    covariance: np.ndarray
    gain: np.ndarray  # [models, terms]: the covariance of each term with the log of this week's rate
    rate: np.ndarray
    cv2: np.ndarray
    weight: np.ndarray
    in_outbreak: np.ndarray


@step_kernel
def _advance(bank: Bank, state: _State, model: int) -> None:
    terms, covariance, size = state.terms[model], state.covariance[model], bank.terms[model]
    terms[LEVEL] += terms[SLOPE]
    for term in range(size):
        covariance[LEVEL, term] += covariance[SLOPE, term]
    for term in range(size):
        covariance[term, LEVEL] += covariance[term, SLOPE]
    # Zeros never narrow the level, so it is held to its prior's width.
    narrowing = min(1.0, np.sqrt(LEVEL_VARIANCE / covariance[LEVEL, LEVEL]))
    for term in range(size):
        terms[term] *= bank.kept[model, term]
        kept = narrowing if term == LEVEL else bank.kept[model, term]
        if kept < 1:
            for other in range(size):
                covariance[term, other] *= kept
                covariance[other, term] *= kept
        covariance[term, term] += bank.noise[model, term]


@step_kernel
def _predict(bank: Bank, state: _State, model: int, row: np.ndarray, of_whole: float, low: float, high: float) -> None:
    log_rate, cv2 = of_whole if bank.pooled[model] else 0.0, 0.0
    for term in range(bank.terms[model]):
        gain = 0.0
        for other in range(bank.terms[model]):
            gain += state.covariance[model, term, other] * row[other]
        state.gain[model, term] = gain
        log_rate, cv2 = log_rate + state.terms[model, term] * row[term], cv2 + gain * row[term]
    allowed = min(max(log_rate, low), high)
    state.terms[model, LEVEL] += allowed - log_rate
    state.rate[model], state.cv2[model] = np.exp(allowed), max(cv2, 1e-12)


@step_kernel
def _correct(bank: Bank, state: _State, model: int, count: float, mean: float, dispersion: float) -> None:
    """A count with this dispersion says as much as a Poisson count that is so many times smaller."""
    move, narrowing = conjugate_update(state.cv2[model], count / dispersion, mean / dispersion, count / dispersion)
    for term in range(bank.terms[model]):
        state.terms[model, term] += state.gain[model, term] * move
        share = state.gain[model, term] * narrowing
        for other in range(bank.terms[model]):
            state.covariance[model, term, other] -= share * state.gain[model, other]


@step_kernel
def _take_in(bank: Bank, state: _State, count: float, exposure: float, cv2: float, dispersion: float) -> None:
    """Each model is weighed by how well it foresaw the count, and learns as much of it as seems ordinary."""
    log_factorial, total, models = math.lgamma(count + 1), 0.0, len(bank.terms)
    for model in range(models):
        mean = state.rate[model] * exposure
        # A dispersion that has grown to excuse bad predictions must not keep the models from mending them.
        overall = min(dispersion, FIRST_DISPERSION + MOST_NOISE_CV2 * mean) + mean * (state.cv2[model] + cv2)
        noise = min(dispersion, FIRST_DISPERSION + bank.most_noise_cv2[model] * mean) + mean * cv2
        outlier = outlier_density(count, mean, overall, state.in_outbreak[model])
        either = density(count, log_factorial, mean, overall) + outlier
        reach = bank.clip_at[model] * np.sqrt(mean * overall)
        clipped = min(max(count, mean - reach), mean + reach)
        ignored = outlier / either * (1 - bank.follows[model] * state.in_outbreak[model])
        _correct(bank, state, model, count + ignored * (clipped - count), mean, noise)
        state.in_outbreak[model] = outlier / either if count > mean else 0.0
        state.weight[model] *= either
        total += state.weight[model]
    for model in range(models):
        state.weight[model] = (1 - SWITCH) * state.weight[model] / total + SWITCH * bank.first_weight[model]


@step_kernel
def _begin(bank: Bank, state: _State, count: float, exposure: float, row: np.ndarray, of_whole: float) -> float:
    """Start from the first count alone, and return the rate that it suggests."""
    rate = (count + PSEUDOCOUNT * FIRST_DISPERSION) / exposure
    for model in range(len(bank.terms)):
        for term in range(TERMS):
            state.covariance[model, term, term] = bank.prior[model, term]
        state.terms[model, LEVEL] = np.log(rate) - (of_whole if bank.pooled[model] else 0.0)
        _predict(bank, state, model, row, of_whole, -np.inf, np.inf)
        _correct(bank, state, model, count, count, FIRST_DISPERSION + FIRST_CV2 * count)
    return rate


@step_kernel
def _average(state: _State) -> tuple[float, float]:
    """The rate, and its typical relative variance. A plain mean of that would be ruled by the least likely model."""
    rate = cv2 = 0.0
    for model in range(len(state.rate)):
        rate += state.weight[model] * state.rate[model]
    for model in range(len(state.rate)):
        apart = 2 * (state.rate[model] - rate) / (state.rate[model] + rate)
        cv2 += state.weight[model] * np.log(state.cv2[model] + apart**2)
    return rate, np.exp(cv2)


@step_kernel
def _follow(
    bank: Bank,
    state: _State,
    posterior: Posterior,
    units: UnitCounts,
    rows: np.ndarray,
    whole: np.ndarray,
    usual: Usual,
    area: int,
    dates: range,
) -> None:
    seen = highest = in_outbreak = 0.0
    for date in dates:
        count, exposure, exposure_cv2 = units.counts[area, date], units.exposure[area, date], units.cv2[area, date]
        if not seen:
            if exposure:
                seen, highest = exposure, _begin(bank, state, count, exposure, rows[date], whole[date])
            continue
        low, high = np.log(PSEUDOCOUNT / seen), np.log(FARTHEST * highest)
        for model in range(len(bank.terms)):
            _advance(bank, state, model)
            _predict(bank, state, model, rows[date], whole[date], low, high)
        rate, cv2 = _average(state)
        usual.rate[area, date], usual.cv2[area, date] = rate, cv2
        if exposure:
            mean = rate * exposure
            log_phi, log_phi_variance = log_dispersion(posterior, mean)
            usual.log_phi[area, date], usual.log_phi_variance[area, date] = log_phi, log_phi_variance
            outlier = outlier_density(count, mean, np.exp(log_phi) + mean * (cv2 + exposure_cv2), in_outbreak)
            counted_cv2 = min(cv2, SETTLED_CV2 + UNSETTLED_PART * cv2)
            in_outbreak = learn(posterior, count, mean, counted_cv2 + exposure_cv2, outlier) * (count > mean)
            _take_in(bank, state, count, exposure, exposure_cv2, np.exp(log_phi + log_phi_variance / 2))
            seen, highest = MEMORY * seen + exposure, max(highest, count / exposure)


@kernel
def follow_areas(
    bank: Bank, units: UnitCounts, rows: np.ndarray, whole: np.ndarray, per_unit: int, usual: Usual
) -> None:
    """Fill in `usual`. `whole` is the log rate expected of all areas together.

    In daily data, the weeks that end on each weekday are a series of their own.
    """
    models = len(bank.terms)
    for area in range(len(units.counts)):
        for weekday in range(per_unit):
            state = _State(
                terms=np.zeros((models, TERMS)),
                covariance=np.zeros((models, TERMS, TERMS)),
                gain=np.zeros((models, TERMS)),
                rate=np.zeros(models),
                cv2=np.zeros(models),
                weight=bank.first_weight.copy(),
                in_outbreak=np.zeros(models),
            )
            dates = range(per_unit - 1 + weekday, len(whole), per_unit)
            _follow(bank, state, new_posterior(), units, rows, whole, usual, area, dates)
