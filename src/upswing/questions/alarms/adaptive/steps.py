"""One week of a dynamic generalised linear model (West, Harrison and Migon 1985), in many areas at once.

As in `dispersion`, the areas are on the last axis and in the innermost loops.
"""

import math
from typing import NamedTuple

import numpy as np

from upswing.questions.alarms.adaptive.dispersion import outlier_density
from upswing.questions.alarms.adaptive.functions import density, exp, log, single
from upswing.questions.alarms.adaptive.models import LEVEL, LEVEL_VARIANCE, MOST_NOISE_CV2, SLOPE, Bank
from upswing.stats.filtering import conjugate_update
from upswing.support.compiled import inner_kernel, step_kernel

FIRST_DISPERSION, FIRST_CV2 = 3.0, 0.1  # taken for an area's first count, before anything is known of its dispersion


class UnitCounts(NamedTuple):
    """Of the week or month that ends on each date."""

    counts: np.ndarray
    exposure: np.ndarray
    cv2: np.ndarray  # the squared coefficient of variation of the exposure


class Models(NamedTuple):
    """What each model believes of each area."""

    covariance: np.ndarray  # [models, terms, terms, areas], on and below the diagonal
    # [models, terms, areas]
    terms: np.ndarray
    gain: np.ndarray  # the covariance of each term with the log of this week's rate
    kept: np.ndarray  # the share of each term's deviation that lasts a step
    # [models, areas]
    weight: np.ndarray
    rate: np.ndarray
    cv2: np.ndarray
    in_outbreak: np.ndarray


class Areas(NamedTuple):
    """[areas]"""

    seen: np.ndarray  # the exposure so far, discounted
    highest: np.ndarray  # rate so far
    # Of this week:
    low: np.ndarray  # the bounds of its log rate
    high: np.ndarray
    mean: np.ndarray  # 0 if there is nothing to learn
    cv2: np.ndarray
    counted_cv2: np.ndarray
    dispersion: np.ndarray
    # Of the model in hand:
    lesson: np.ndarray  # the count that it learns
    noise: np.ndarray  # the dispersion of that count
    move: np.ndarray
    narrowing: np.ndarray
    total: np.ndarray  # of the weights


@inner_kernel
def advance(bank: Bank, models: Models, model: int) -> None:
    """The slope joins the level."""
    covariance, areas = models.covariance, models.rate.shape[1]
    for term in range(SLOPE, bank.terms[model]):
        for area in range(areas):
            covariance[model, term, LEVEL, area] += covariance[model, term, SLOPE, area]
    for area in range(areas):
        added = 2 * covariance[model, SLOPE, LEVEL, area] - covariance[model, SLOPE, SLOPE, area]
        covariance[model, LEVEL, LEVEL, area] += added
        models.terms[model, LEVEL, area] += models.terms[model, SLOPE, area]
        # Zeros never narrow the level, so it is held to its prior's width.
        models.kept[model, LEVEL, area] = min(1.0, math.sqrt(LEVEL_VARIANCE / covariance[model, LEVEL, LEVEL, area]))


@inner_kernel
def predict(bank: Bank, models: Models, model: int, areas: Areas, row: np.ndarray, of_whole: float) -> None:
    """The terms fade and drift, and give the model's rate."""
    size, covariance, gain, kept = len(areas.seen), models.covariance, models.gain, models.kept
    log_rate, cv2 = models.rate[model], models.cv2[model]
    for area in range(size):
        log_rate[area], cv2[area] = of_whole * bank.pooled[model], 0.0
    for term in range(bank.terms[model]):
        lasts, noise, effect = bank.kept[model, term], bank.noise[model, term], row[term]
        for area in range(size):
            variance = covariance[model, term, term, area] * kept[model, term, area] * kept[model, term, area] + noise
            covariance[model, term, term, area], gain[model, term, area] = variance, variance * effect
            models.terms[model, term, area] *= lasts
            log_rate[area] += models.terms[model, term, area] * effect
        for other in range(term):
            other_effect = row[other]
            for area in range(size):
                faded = covariance[model, term, other, area] * lasts * kept[model, other, area]
                covariance[model, term, other, area] = faded
                gain[model, term, area] += faded * other_effect
                gain[model, other, area] += faded * effect
    for term in range(bank.terms[model]):
        effect = row[term]
        for area in range(size):
            cv2[area] += gain[model, term, area] * effect
    for area in range(size):
        allowed = min(max(log_rate[area], areas.low[area]), areas.high[area])
        models.terms[model, LEVEL, area] += allowed - log_rate[area]
        log_rate[area], cv2[area] = exp(allowed), max(cv2[area], 1e-12)


@inner_kernel
def average(models: Models, rate: np.ndarray, log_cv2: np.ndarray) -> None:
    """Add up the rate and its typical relative variance, whose plain mean would be ruled by the least likely model."""
    for model in range(len(models.rate)):
        for area in range(len(rate)):
            rate[area] += models.weight[model, area] * models.rate[model, area]
    for model in range(len(models.rate)):
        for area in range(len(rate)):
            apart = 2 * (models.rate[model, area] - rate[area]) / (models.rate[model, area] + rate[area])
            log_cv2[area] += models.weight[model, area] * log(models.cv2[model, area] + apart * apart)


@inner_kernel
def weigh(bank: Bank, models: Models, model: int, areas: Areas, week: UnitCounts, log_peak: np.ndarray) -> None:
    """The model is weighed by how well it foresaw the count, and will learn as much of it as seems ordinary."""
    most_noise_cv2, clip_at, follows = bank.most_noise_cv2[model], bank.clip_at[model], bank.follows[model]
    for area in range(len(areas.seen)):
        count, cv2, dispersion = week.counts[area], week.cv2[area], areas.dispersion[area]
        mean, in_outbreak = models.rate[model, area] * week.exposure[area], models.in_outbreak[model, area]
        # A dispersion that has grown to excuse bad predictions must not keep the models from mending them.
        overall = min(dispersion, FIRST_DISPERSION + MOST_NOISE_CV2 * mean) + mean * (models.cv2[model, area] + cv2)
        areas.noise[area] = min(dispersion, FIRST_DISPERSION + most_noise_cv2 * mean) + mean * cv2
        outlier = outlier_density(count, mean, overall, in_outbreak)
        either = density(single(count), log_peak[area], single(mean), single(overall - 1)) + outlier
        reach = clip_at * math.sqrt(mean * overall)
        clipped = min(max(count, mean - reach), mean + reach)
        areas.lesson[area] = count + outlier / either * (1 - follows * in_outbreak) * (clipped - count)
        if areas.mean[area] > 0:
            models.in_outbreak[model, area] = outlier / either * (count > mean)
            models.weight[model, area] *= either
            areas.total[area] += models.weight[model, area]


@inner_kernel
def correct(bank: Bank, models: Models, model: int, areas: Areas, exposure: np.ndarray) -> None:
    """A dispersed count says as much as a Poisson count that is so many times smaller."""
    size, gain = len(exposure), models.gain
    for area in range(size):
        worth = 1 / areas.noise[area]
        count, mean = areas.lesson[area] * worth, models.rate[model, area] * exposure[area] * worth
        move, narrowing = conjugate_update(models.cv2[model, area], count, mean, count)
        areas.move[area], areas.narrowing[area] = (move, narrowing) if areas.mean[area] > 0 else (0.0, 0.0)
    for term in range(bank.terms[model]):
        for area in range(size):
            models.terms[model, term, area] += gain[model, term, area] * areas.move[area]
        for other in range(term + 1):
            for area in range(size):
                shared = gain[model, term, area] * gain[model, other, area]
                models.covariance[model, term, other, area] -= shared * areas.narrowing[area]


@step_kernel
def begin(bank: Bank, models: Models, area: int, count: float, rate: float, row: np.ndarray, of_whole: float) -> None:
    """Start from the prior and the first count alone."""
    worth = count / (FIRST_DISPERSION + FIRST_CV2 * count)
    for model in range(len(bank.terms)):
        prior, cv2 = bank.prior[model], 0.0
        for term in range(bank.terms[model]):
            cv2 += prior[term] * row[term] * row[term]
        narrowing = conjugate_update(cv2, worth, worth, worth)[1]
        for term in range(bank.terms[model]):
            for other in range(term + 1):
                explained = row[term] * row[other] * prior[other] * narrowing
                models.covariance[model, term, other, area] = prior[term] * ((term == other) - explained)
        models.terms[model, LEVEL, area] = log(rate) - of_whole * bank.pooled[model]
