"""A fixed rule for the coming weeks. It learns nothing but the seasons from the data, so it needs no long history."""

from collections.abc import Sequence

import numpy as np

from upswing.questions.forecast.course.coefficients import CENTRE, LOG_SPREAD
from upswing.questions.forecast.course.curves import WeeklyCurves
from upswing.questions.forecast.course.seasons import seasonal_signals
from upswing.stats.learning.signals import Signals

# Changes are measured on the fourth root, as in Flusion (Ray et al. 2024): on logs, upper quantiles run away.
POWER = 0.25
FITTED_WEEKS = 4
# The coefficients minimise WIS, which heeds the peaks. This much more spread, most of all in the tails, covers the
# other weeks too.
_WIDER, _HEAVIER_TAILS = 1.08, 0.06
_LONGEST_SILENCE = 26  # weeks, after which an area's last value says next to nothing
_LATER_WIDENING = 0.4  # past the fitted weeks, the spread grows as this power of the horizon


def to_change(ratio: np.ndarray) -> np.ndarray:
    return (ratio**POWER - 1) / POWER


def to_values(curves: WeeklyCurves, changes: np.ndarray) -> np.ndarray:
    """From [areas, levels] of changes since the last week."""
    ratio = np.maximum(1 + POWER * changes, 0) ** (1 / POWER)
    return np.maximum(curves.padded[:, -1:] * ratio - curves.pseudocount, 0)


def logistic(levels: np.ndarray) -> np.ndarray:
    """Quantiles whose mean absolute value is 1."""
    return np.log(levels / (1 - levels)) / np.log(4)


def signals_at(
    curves: WeeklyCurves, auxiliary: Sequence[WeeklyCurves], areas: np.ndarray, weeks: np.ndarray, ahead: int
) -> Signals:
    known = curves.last_signals if (weeks == len(curves.days) - 1).all() else curves.signals
    signals = {name: np.broadcast_to(values, curves.values.shape)[areas, weeks] for name, values in known.items()}
    distinct, place = np.unique(weeks, return_inverse=True)
    signals |= {name: values[place] for name, values in seasonal_signals(curves, auxiliary, distinct, ahead).items()}
    return signals | {"height in the first year": signals["height"] * signals["first year"]}


def centre_and_spread(signals: Signals, ahead: int) -> tuple[np.ndarray, np.ndarray]:
    column = min(ahead, FITTED_WEEKS) - 1
    centre, log_spread = (
        np.sum([by_week[column] * signals[name] for name, by_week in table.items()], axis=0)
        for table in (CENTRE, LOG_SPREAD)
    )
    return centre, np.exp(log_spread) * max(1, ahead / FITTED_WEEKS) ** _LATER_WIDENING


def usual_course(
    curves: WeeklyCurves, auxiliary: Sequence[WeeklyCurves], horizon: int, levels: np.ndarray
) -> np.ndarray:
    """[areas, weeks ahead, levels]."""
    areas, last = np.arange(len(curves.values)), np.full(len(curves.values), len(curves.days) - 1)
    # An area whose last weeks are missing is forecast from further back.
    silence = np.isnan(curves.values[:, ::-1]).argmin(axis=1)
    shape, weeks = logistic(levels) * (_WIDER + _HEAVIER_TAILS * np.abs(logistic(levels))), []
    for ahead in range(1, horizon + 1):
        centre, spread = centre_and_spread(signals_at(curves, auxiliary, areas, last, ahead), ahead)
        spread *= np.sqrt(1 + np.minimum(silence, _LONGEST_SILENCE) / ahead)
        weeks.append(to_values(curves, centre[:, np.newaxis] + spread[:, np.newaxis] * shape))
    return np.stack(weeks, axis=1)
