"""Least-squares slopes of ln I: fixed windows, and windows chosen by cross-validation (Appendix A.2).

Each function gives the whole history, [areas, dates], in which a column uses no later date.
"""

import numpy as np

from upswing.data.panel import Panel
from upswing.data.quality.incidence import incidence
from upswing.settings import Settings
from upswing.support import kernels

LONGEST_CANDIDATE = 14


def window_points(panel: Panel, days: int) -> int:
    return max(2, panel.steps(days))


def fixed_window(panel: Panel, settings: Settings, days: int) -> np.ndarray:
    logs = incidence(panel, settings).log()
    result = np.full(logs.shape, np.nan)
    kernels.fixed_slopes(logs, np.empty(min(window_points(panel, days) - 1, len(panel.dates))), result)
    return result / panel.step


def validated_window(panel: Panel, settings: Settings, clusters: np.ndarray) -> np.ndarray:
    level, clusters = incidence(panel, settings), clusters.astype(np.int64)
    errors = np.zeros((clusters.max() + 1, LONGEST_CANDIDATE - 1))
    waiting = np.full((level.horizon, len(clusters), LONGEST_CANDIDATE - 1), np.nan)
    result = np.full(level.values.shape, np.nan)
    kernels.validated_slopes(level.log(), clusters, errors, waiting, result)
    return result / panel.step


def tcv(panel: Panel, settings: Settings) -> np.ndarray:
    return validated_window(panel, settings, np.zeros(len(panel.areas)))


def ctcv(panel: Panel, settings: Settings) -> np.ndarray:
    return validated_window(panel, settings, np.arange(len(panel.areas)))
