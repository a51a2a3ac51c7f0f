"""Without earlier years: whether a curve stands far above its own earlier level, as an epidemic does."""

from typing import NamedTuple

import numpy as np

from upswing.questions.season.series import UnitSeries
from upswing.questions.season.spells import LASTING_DAYS, NEVER, excess_since
from upswing.support.arrays import ratio, trailing_sum

_TIMES_FOR_COUNTS, _TIMES_FOR_LEVELS = 3, 5  # Samples of wastewater, for one, are far noisier than counts.
_FEWEST_CASES = 10
_SHARE_OF_HIGHEST = 0.1  # Below it, the wave has passed.


class Rise(NamedTuple):
    """Each is [areas]."""

    base: np.ndarray  # the lowest mean of a month's values
    since: np.ndarray  # the position from which it has been far above that, or NEVER


def rise_above_own_past(series: UnitSeries) -> Rise:
    values, unit = series.values, series.calendar.period
    known, length = ~np.isnan(values), int(np.clip(series.size // 4, 1, unit.periods_in(LASTING_DAYS)))
    numbers = trailing_sum(known, length)
    means = ratio(trailing_sum(np.nan_to_num(values), length), numbers * (2 * numbers > length), np.nan)
    base = np.fmin.reduce(means, axis=1)
    if series.are_counts:
        line = np.maximum(_TIMES_FOR_COUNTS * base + 2 * np.sqrt(base), _FEWEST_CASES)
    else:
        line = _TIMES_FOR_LEVELS * np.maximum(base, series.pseudocount)
    since = excess_since(values >= line[:, np.newaxis], known, unit)[:, -1]
    is_on = (since < series.size - 1) & (values[:, -1] >= _SHARE_OF_HIGHEST * np.fmax.reduce(means, axis=1))
    return Rise(base, np.where(is_on, since, NEVER))
