"""The nowcast's constants that depend on the period of the data.

Those for days and weeks were chosen on Germany's hospitalisations and respiratory admissions, and on simulations.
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


TUNED = {
    Period.DAY: Tuned(182, 120, 14, 60, 42, 7, 28, 28, 0.3),
    Period.WEEK: Tuned(156, 104, 5, 26, 36, 12, 8, 26, 0.35),
    Period.MONTH: Tuned(72, 48, 5, 12, 18, 6, 4, 12, 0.6),
}
