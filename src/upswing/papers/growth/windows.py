"""Least-squares slopes of ln I: fixed windows, and windows chosen by cross-validation (Appendix A.2).

Each function gives the whole history, [areas, dates], in which a column uses no later date.
"""

import numpy as np

from upswing.data.panel import Panel
from upswing.data.quality.incidence import incidence
from upswing.settings import Settings
from upswing.support.compiled import inner_kernel, kernel

LONGEST_CANDIDATE = 14


@inner_kernel
def _slopes(log: np.ndarray, date: int, slopes: np.ndarray) -> None:
    """`slopes[k]` is the slope over the known values among the last k + 2, by running sums."""
    n, x_sum, y_sum, xx_sum, xy_sum = 1.0, 0.0, 0.0, 0.0, 0.0
    for back in range(1, len(slopes) + 1):
        if back <= date and not np.isnan(log[date - back]):
            y = log[date] - log[date - back]
            n += 1
            x_sum += back
            y_sum += y
            xx_sum += back * back
            xy_sum += back * y
        slopes[back - 1] = (n * xy_sum - x_sum * y_sum) / (n * xx_sum - x_sum * x_sum)


@kernel
def _fixed(log: np.ndarray, points: int) -> np.ndarray:
    result, slopes = np.full(log.shape, np.nan), np.empty(points - 1)
    for area in range(len(log)):
        for date in range(1, log.shape[1]):
            if not np.isnan(log[area, date] + log[area, date - 1]):
                _slopes(log[area], date, slopes)
                result[area, date] = slopes[-1]
    return result


@kernel
def _validated(log: np.ndarray, clusters: np.ndarray, horizon: int) -> np.ndarray:
    """Each cluster takes the window with the least absolute error so far; a tie goes to the shortest."""
    result = np.full(log.shape, np.nan)
    errors = np.zeros((clusters.max() + 1, LONGEST_CANDIDATE - 1))
    waiting = np.full((horizon, len(log), LONGEST_CANDIDATE - 1), np.nan)  # slopes whose outcome is not yet known
    for date in range(1, log.shape[1]):
        slopes = waiting[date % horizon]
        for area in range(len(log)):
            if not np.isnan(slopes[area, 0] + log[area, date]):
                change = log[area, date] - log[area, date - horizon]
                for candidate in range(LONGEST_CANDIDATE - 1):
                    errors[clusters[area], candidate] += abs(change - horizon * slopes[area, candidate])
        for area in range(len(log)):
            slopes[area, 0] = np.nan
            if not np.isnan(log[area, date] + log[area, date - 1]):
                _slopes(log[area], date, slopes[area])
                result[area, date] = slopes[area, errors[clusters[area]].argmin()]
    return result


def window_points(panel: Panel, days: int) -> int:
    return max(2, panel.steps(days))


def fixed_window(panel: Panel, settings: Settings, days: int) -> np.ndarray:
    return _fixed(incidence(panel, settings).log(), min(window_points(panel, days), len(panel.dates) + 1)) / panel.step


def validated_window(panel: Panel, settings: Settings, clusters: np.ndarray) -> np.ndarray:
    level = incidence(panel, settings)
    return _validated(level.log(), clusters.astype(np.int64), level.horizon) / panel.step


def tcv(panel: Panel, settings: Settings) -> np.ndarray:
    return validated_window(panel, settings, np.zeros(len(panel.areas)))


def ctcv(panel: Panel, settings: Settings) -> np.ndarray:
    return validated_window(panel, settings, np.arange(len(panel.areas)))
