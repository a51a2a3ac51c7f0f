"""How often shares and levels come in. A value of zero is a report here, and a leap is no backlog."""

from typing import NamedTuple

import numpy as np

from upswing.data.panel import Panel

_LEAST_PATIENCE, _MOST_PATIENCE = 2, 8  # weeks, or months
_RECENT_VALUES = 4


class SamplingHistory(NamedTuple):
    """All [areas]. Spans are numbers of dates."""

    values: np.ndarray  # how many there are
    last: np.ndarray  # the position of the last, or -1
    interval: np.ndarray  # the median between the last few
    stale: np.ndarray  # silent for over two weeks (or months), and twice that interval


def sampling(panel: Panel) -> SamplingHistory:
    reported = ~np.isnan(panel.values)
    positions = np.sort(np.where(reported, np.arange(reported.shape[1], dtype=np.int16), -1))[:, -_RECENT_VALUES:]
    gaps = np.ma.masked_where(positions[:, :-1] < 0, np.diff(positions))
    interval = np.ma.filled(np.ma.median(gaps, axis=1), 1) if gaps.size else np.ones(len(reported))
    patience = np.clip(2 * interval, _LEAST_PATIENCE * panel.period.per_unit, _MOST_PATIENCE * panel.period.per_unit)
    last = positions[:, -1].astype(np.int64)
    return SamplingHistory(reported.sum(axis=1), last, interval, (last < 0) | (len(panel.dates) - 1 - last > patience))
