"""`steady`: the growth of I that follows if new cases go on at the last week's mean."""

import numpy as np

from upswing.data.panel import Panel
from upswing.data.quality.incidence import Incidence, incidence
from upswing.data.totals import carried_forward
from upswing.settings import HORIZON_DAYS, Settings

LEAST_INCIDENCE = 5


def least_incidence(level: Incidence) -> float:
    """The floor of a predicted I. It is lower where the user's own floor is."""
    return min(LEAST_INCIDENCE, level.floor / 4)


def steady(panel: Panel, settings: Settings) -> np.ndarray:
    """The whole history, [areas, dates]."""
    level = incidence(panel, settings)
    last_week = carried_forward(panel.cases)
    last_week[:, level.horizon :] -= last_week[:, : -level.horizon].copy()
    ahead = level.already_counted(np.ascontiguousarray(panel.cases))
    ahead += level.weights_ahead().sum() * np.maximum(last_week, 0) / level.horizon
    rate = (np.log(np.maximum(ahead, least_incidence(level))) - level.log()) / HORIZON_DAYS
    return np.where(level.estimated(), rate, np.nan)
