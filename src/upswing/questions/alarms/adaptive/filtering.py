"""Runs the models through the areas' weeks, predicting each week before it is seen."""

from typing import NamedTuple

import numpy as np

from upswing.questions.alarms.adaptive.models import Bank
from upswing.support import kernels

PSEUDOCOUNT = 0.5  # No rate is taken to be below this many cases in all the exposure so far.


class UnitCounts(NamedTuple):
    """Of the week or month that ends on each date."""

    counts: np.ndarray
    exposure: np.ndarray
    cv2: np.ndarray  # the squared coefficient of variation of the exposure


class Usual(NamedTuple):
    """From earlier weeks alone. NaN before an area's first report."""

    rate: np.ndarray  # for each unit of exposure
    cv2: np.ndarray  # its squared coefficient of variation
    log_phi: np.ndarray  # the mean of the log of the dispersion
    log_phi_variance: np.ndarray  # and its variance


def follow(bank: Bank, units: UnitCounts, rows: np.ndarray, whole: np.ndarray) -> Usual:
    """Through [areas, weeks]. `rows` are the weeks' design, and `whole` the log rate expected of all areas together."""
    usual = np.empty((len(Usual._fields), *units.counts.shape), np.float32)
    room = np.empty((len(bank.terms), kernels.belief_words()))
    kernels.follow_models(*bank, PSEUDOCOUNT, *units, rows, whole, room, usual)
    return Usual(*usual)
