"""Runs the models through the areas' weeks, predicting each week before it is seen.

They are averaged with weights that follow their recent success (the fixed share of Herbster and Warmuth 1998). The
constants were chosen with the models' own.
"""

import math
from typing import NamedTuple

import numpy as np

from upswing.questions.alarms.adaptive import steps
from upswing.questions.alarms.adaptive.dispersion import Posterior, learn, new_posterior
from upswing.questions.alarms.adaptive.functions import exp, log
from upswing.questions.alarms.adaptive.models import TERMS, Bank
from upswing.questions.alarms.adaptive.steps import FIRST_DISPERSION, UnitCounts
from upswing.support.compiled import lean_kernel

SWITCH = 0.002  # the chance in a week that another model becomes the right one
PSEUDOCOUNT = 0.5  # No rate is taken to be below this many cases in all the exposure so far,
MEMORY = 1 - 1 / 260  # of which about five years count.
# The dispersion is learned as if an unsettled rate had only part of its variance, which passes while the noise stays.
SETTLED_CV2, UNSETTLED_PART = 0.003, 0.35
FARTHEST = 4.0  # No rate is taken to be above this many times the highest so far.


class Usual(NamedTuple):
    """From earlier weeks alone. NaN before an area's first report."""

    rate: np.ndarray  # for each unit of exposure
    cv2: np.ndarray  # its squared coefficient of variation
    log_phi: np.ndarray  # the mean of the log of the dispersion
    log_phi_variance: np.ndarray  # and its variance


@lean_kernel
def _follow(
    bank: Bank,
    models: steps.Models,
    areas: steps.Areas,
    posterior: Posterior,
    units: UnitCounts,
    rows: np.ndarray,
    whole: np.ndarray,
    usual: Usual,
) -> None:
    size = len(areas.seen)
    for date in range(len(rows)):
        week = UnitCounts(units.counts[date], units.exposure[date], units.cv2[date])
        rate, cv2 = usual.rate[date], usual.cv2[date]
        log_phi, variance = usual.log_phi[date], usual.log_phi_variance[date]
        for area in range(size):
            areas.low[area], areas.high[area] = log(PSEUDOCOUNT / areas.seen[area]), log(FARTHEST * areas.highest[area])
        for model in range(len(bank.terms)):
            steps.advance(bank, models, model)
            steps.predict(bank, models, model, areas, rows[date], whole[date])
        steps.average(models, rate, cv2)
        for area in range(size):
            rate[area], cv2[area] = (rate[area], exp(cv2[area])) if areas.seen[area] else (math.nan, math.nan)
            areas.mean[area], areas.cv2[area] = rate[area] * week.exposure[area], cv2[area] + week.cv2[area]
            areas.counted_cv2[area] = min(cv2[area], SETTLED_CV2 + UNSETTLED_PART * cv2[area]) + week.cv2[area]
        learn(posterior, week.counts, areas.mean, areas.cv2, areas.counted_cv2, log_phi, variance)
        for area in range(size):
            areas.dispersion[area], areas.total[area] = exp(log_phi[area] + variance[area] / 2), 0.0
        for model in range(len(bank.terms)):
            steps.weigh(bank, models, model, areas, week, posterior.log_peak)
            steps.correct(bank, models, model, areas, week.exposure)
        for area in range(size):
            count, exposure = week.counts[area], week.exposure[area]
            if areas.mean[area] > 0:
                for model in range(len(bank.terms)):
                    weight = models.weight[model, area] / areas.total[area]
                    models.weight[model, area] = (1 - SWITCH) * weight + SWITCH * bank.first_weight[model]
                areas.seen[area] = MEMORY * areas.seen[area] + exposure
                areas.highest[area] = max(areas.highest[area], count / exposure)
            elif exposure:
                areas.seen[area], areas.highest[area] = exposure, (count + PSEUDOCOUNT * FIRST_DISPERSION) / exposure
                steps.begin(bank, models, area, count, areas.highest[area], rows[date], whole[date])


def follow(bank: Bank, units: UnitCounts, rows: np.ndarray, whole: np.ndarray) -> Usual:
    """Through [weeks, areas]. `rows` are the weeks' design, and `whole` the log rate expected of all areas together."""
    size, shape = units.counts.shape[1], (len(bank.terms), TERMS)
    kept, weight = (np.repeat(values[..., np.newaxis], size, axis=-1) for values in (bank.kept, bank.first_weight))
    terms, gain = np.zeros((2, *shape, size))
    models = steps.Models(np.zeros((*shape, TERMS, size)), terms, gain, kept, weight, *np.zeros((3, *weight.shape)))
    areas, usual = steps.Areas(*np.zeros((len(steps.Areas._fields), size))), Usual(*np.zeros((4, *units.counts.shape)))
    _follow(bank, models, areas, new_posterior(size), units, rows, whole, usual)
    return usual
