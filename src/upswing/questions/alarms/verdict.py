"""What every detector is asked, and what it answers."""

from dataclasses import dataclass, fields
from typing import Self

import numpy as np


@dataclass(frozen=True)
class Criteria:
    first: int  # Judge this date and all later ones, each from its own past.
    alpha: float
    least: int  # Fewer cases than this are never an alarm.
    threads: int | None = None
    limits: bool = True  # Without them `upper` may be left NaN, which is quicker.
    wanted: np.ndarray | None = None  # [areas]. The others may be left unjudged, which is quicker too.


@dataclass(frozen=True)
class Comparison:
    """Counts beside what was expected of them. All are [areas, judged dates], and NaN where there is no judgement."""

    observed: np.ndarray
    expected: np.ndarray
    upper: np.ndarray  # the most that is no alarm

    def over(self, unit: np.ndarray) -> Self:
        return type(self)(*(getattr(self, field.name) / unit for field in fields(self)))


@dataclass(frozen=True)
class Verdict:
    own: Comparison  # of each date by itself
    p_value: np.ndarray  # at most alpha where there is an alarm, and NaN where there is no judgement
    chance: np.ndarray  # of an alarm when nothing is going on, by the detector's own model
    short: np.ndarray  # whether there was less history than the detector likes
    recent: Comparison | None = None  # of the days that end on each date, if their sum is judged too
    recent_days: int = 0


def plain_verdict(own: Comparison, p_value: np.ndarray, short: np.ndarray, criteria: Criteria) -> Verdict:
    """For a detector that knows nothing of the least number of cases, and takes its alpha at face value."""
    if criteria.least:
        p_value = np.where((own.observed < criteria.least) & ~np.isnan(p_value), 1, p_value)
        own = Comparison(own.observed, own.expected, np.maximum(own.upper, criteria.least - 1))
    return Verdict(own, p_value, np.where(np.isnan(p_value), np.nan, criteria.alpha), short)
