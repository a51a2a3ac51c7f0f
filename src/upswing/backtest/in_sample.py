"""Says when a backtest is on data that the pretrained networks have seen."""

import numpy as np

from upswing.data.panel import Panel
from upswing.questions.forecast.network.seen import LAST_TRAINING_DATE, trained_on
from upswing.support.errors import warn

IN_SAMPLE = f"The network was trained on these data up to {LAST_TRAINING_DATE}, so its scores to then are in sample."


def in_sample_caveat(panel: Panel, dates: np.ndarray) -> str:
    """For the page, and also given as a warning. Empty if there is none."""
    if panel.dates[dates[0]].item() >= LAST_TRAINING_DATE or not trained_on(panel):
        return ""
    warn(IN_SAMPLE)
    return IN_SAMPLE
