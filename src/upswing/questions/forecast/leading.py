"""Features that may lead the series. What tells is their growth, which their level does not show."""

import numpy as np

from upswing.data.panel import Panel
from upswing.stats.learning.signals import Signals

_MOST = 6  # of more, which are then no chosen few, only the levels are screened
_CUSHION_OF_MEAN = 0.1


def leading_signals(panel: Panel, areas: np.ndarray, dates: np.ndarray) -> Signals:
    """The last two weeks' growth of each dated feature that is never negative."""
    dated = [table for table in panel.features if table.changes_over_time and not table.start_days]
    if sum(len(table.labels) for table in dated) > _MOST:
        return {}
    signals: Signals = {}
    for table in dated:
        keys, days = panel.feature_keys(table.level), panel.days[dates]
        weeks = np.array([table.columns(table.records(keys, areas, days - 7 * back), days) for back in range(3)])
        for label, values in zip(table.labels, weeks.transpose(1, 0, 2), strict=True):
            known = ~np.isnan(values[0])
            if (values < 0).any() or not (values > 0).any():
                continue
            means = np.bincount(areas, np.where(known, values[0], 0)) / np.maximum(np.bincount(areas, known), 1)
            logs = np.log(values + np.where(means > 0, _CUSHION_OF_MEAN * means, np.nan)[areas])
            signals |= {f"{label}: growth last week": logs[0] - logs[1], f"{label}: the week before": logs[1] - logs[2]}
    return signals
