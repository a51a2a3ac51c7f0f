"""Runs of periods above a line: since when an excess has lasted, and the phase of a season."""

import numpy as np

from upswing.data.calendar import Period
from upswing.questions.season.lines import reaches

PHASES = BEFORE, IN_SEASON, OVER = ("before", "in season", "over")
NEVER = np.iinfo(np.int32).min
LASTING_DAYS = 28
_ENDING_DAYS = 14  # below the line. One low week is often a holiday


def excess_since(excess: np.ndarray, judged: np.ndarray, unit: Period) -> np.ndarray:
    """[areas, periods]: where the run of `excess` began, or NEVER.

    Periods that were not `judged` are passed over, and so is one low week in a run that has lasted a month.
    """
    lasting, ending = unit.periods_in(LASTING_DAYS), unit.periods_in(_ENDING_DAYS)
    since, began = np.full(excess.shape, NEVER), np.full(len(excess), NEVER)
    above, below = np.zeros((2, len(excess)), int)
    for period, (is_above, is_judged) in enumerate(zip(excess.T, judged.T, strict=True)):
        began = np.where(is_above & (above == 0), period, began)
        below = np.where(is_above, 0, below + is_judged)
        above = np.where((below >= ending) | ((below > 0) & (above < lasting)), 0, above + is_above)
        since[is_above, period] = began[is_above]
    return since


def phases(values: np.ndarray, onset: np.ndarray, end: np.ndarray, unit: Period) -> tuple[np.ndarray, np.ndarray]:
    """For seasons so far as [areas, periods]: each period's place in PHASES, and the onset as known then, or NEVER.

    A season that falls back within three weeks was a false start. One that is over may begin again.
    """
    ending, lasting = unit.periods_in(_ENDING_DAYS), unit.periods_in(LASTING_DAYS - _ENDING_DAYS / 2)
    phase, onsets = np.zeros(values.shape, int), np.full(values.shape, NEVER)
    began, is_on = np.full(len(values), NEVER), np.zeros(len(values), bool)
    above, below = np.zeros((2, len(values)), int)
    for period, value in enumerate(values.T):
        # Where the end threshold is the higher, a season that has only just begun must not end by it.
        is_above = reaches(value, np.where(is_on, np.where(above < lasting, np.fmin(onset, end), end), onset))
        below = np.where(is_above, 0, below + ~np.isnan(value))
        above += is_above
        is_on = is_above | (is_on & (below < np.where(above < lasting, 1, ending)))
        above = np.where(is_on | (above >= lasting), above, 0)
        began = np.where(above == 0, NEVER, np.where(began == NEVER, period, began))
        phase[:, period], onsets[:, period] = np.where(is_on, 1, np.where(above > 0, 2, 0)), began
    return phase, onsets


def could_be_longer(excess: np.ndarray, judged: np.ndarray, unit: Period) -> np.ndarray:
    """[areas]: whether the periods just before a run leave it open that still earlier ones belong to it."""
    lows = (judged & ~excess).cumsum(axis=1)
    since_excess = lows - np.maximum.accumulate(np.where(excess, lows, 0), axis=1)
    return since_excess.max(axis=1) < unit.periods_in(_ENDING_DAYS)
