"""The nowcast's constants that depend on the period of the data.

Those for days and weeks were chosen on the sets of benchmarks/nowcast_sets.py.
Those for months are not tuned: they are the weekly ones with fewer releases, and more change from date to date.
"""

from typing import NamedTuple

from upswing.data.calendar import Period


class Tuned(NamedTuple):
    """Spans are numbers of dates."""

    learnt: int  # the releases that are learnt from
    replayed: int  # those at which past nowcasts are made
    enough: int  # the fewest that raise no warning
    plain_window: int  # those of the textbook chain ladder
    lasting_half_life: int  # of a release's weight in the lasting pattern of delays
    drift_half_life: int  # of its weight in the drift
    drift_reach: int  # the half-life of the drift itself, looking ahead
    error_half_life: int  # of a past error's weight
    level_cv: float  # the coefficient of variation of a date's true mean about the level before it
    growth_units: int  # the weeks or months, not dates, that growth is measured over


TUNED = {
    Period.DAY: Tuned(182, 120, 14, 60, 28, 6, 28, 14, 0.2, 4),
    Period.WEEK: Tuned(156, 104, 5, 26, 36, 12, 8, 13, 0.25, 6),
    Period.MONTH: Tuned(72, 48, 5, 12, 18, 6, 4, 12, 0.6, 4),
}
