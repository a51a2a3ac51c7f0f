"""The two models that others are measured against."""

import numpy as np

from upswing.data.panel import Panel
from upswing.data.periods import period_values
from upswing.data.totals import carried_forward
from upswing.questions.forecast.request import ForecastRequest
from upswing.questions.forecast.series import ceiling_of
from upswing.settings import Settings
from upswing.support.parallel import in_threads, spans

_PATHS = 2_000


def zero(panel: Panel, request: ForecastRequest, settings: Settings) -> np.ndarray:
    return np.zeros((len(panel.areas), request.horizon, len(request.levels)))


def _symmetric_steps(counts: np.ndarray) -> np.ndarray:
    """Evenly spaced quantiles of an area's past changes and their negatives."""
    changes = np.diff(counts)
    changes = changes[~np.isnan(changes)]
    if not len(changes):
        return np.zeros(_PATHS)
    both = np.sort(np.concatenate([changes, -changes]))
    return np.interp(np.linspace(0, len(both) - 1, _PATHS), np.arange(len(both)), both)


def baseline(panel: Panel, request: ForecastRequest, settings: Settings) -> np.ndarray:
    """After the Forecast Hub's: a random walk from the last period's value, with steps like the area's past ones."""
    dates = np.arange(len(panel.dates) - 1, -1, -panel.steps(request.per.step))[::-1]
    counts = period_values(panel, request.target, request.per)[:, dates]
    last = np.maximum(carried_forward(counts)[:, -1], 0)
    counts[dates < panel.first_rows[:, np.newaxis]] = np.nan
    generator = np.random.default_rng(settings.seed)
    orders = [generator.permutation(_PATHS) for _ in range(request.horizon)]
    place = request.quantiles * (_PATHS - 1)
    below, share = place.astype(int), place % 1

    def spread(span: slice) -> np.ndarray:
        steps = np.array([_symmetric_steps(own) for own in counts[span]])
        walks = np.sort(np.cumsum(steps[:, orders], axis=1), axis=2)
        walks = (walks - walks[..., ::-1]) / 2  # Re-centred: the sum of symmetric steps is symmetric.
        return walks[..., below] * (1 - share) + walks[..., np.minimum(below + 1, _PATHS - 1)] * share

    offsets = np.concatenate(in_threads(spread, spans(len(counts), 64), settings.threads))
    return np.clip(last[:, np.newaxis, np.newaxis] + offsets.round(9), 0, ceiling_of(panel, request.target))
