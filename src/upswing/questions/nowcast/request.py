"""What a nowcast is asked for."""

from collections.abc import Sequence
from dataclasses import dataclass
from numbers import Integral

import numpy as np

from upswing.data.calendar import Period
from upswing.data.panel import Panel
from upswing.data.periods import period_for
from upswing.support.errors import UpswingError

LEVELS = (0.025, 0.1, 0.25, 0.5, 0.75, 0.9, 0.975)  # those of the German nowcast hub
BACK = {Period.DAY: 28, Period.WEEK: 4, Period.MONTH: 3}  # dates, by default
_MOST_DAYS = 730


@dataclass(frozen=True)
class NowcastRequest:
    target: str
    per: Period
    n_dates: int  # in one period
    back: int  # in dates
    max_delay: int | None  # in days
    levels: tuple[float, ...]  # rising

    def as_options(self) -> dict[str, object]:
        """Under the names that the user knows."""
        named = {"target": self.target, "per": str(self.per), "back": self.back, "max_delay": self.max_delay}
        return named | {"quantiles": self.levels}


def make_request(
    panel: Panel,
    target: str,
    per: str | None,
    back: int | None,
    max_delay: int | None,
    quantiles: Sequence[float] | None,
) -> NowcastRequest:
    """Checks the user's choices and fills in the defaults."""
    panel.counts(target)
    period = period_for(panel, per or panel.period)
    n_dates = panel.steps(period.days)
    if n_dates > len(panel.dates):
        raise UpswingError(f"The data are shorter than a week ({panel.summary()}). Use --per day.")
    back = BACK[panel.period] if back is None else back
    if not isinstance(back, Integral) or not 1 <= back <= panel.steps(_MOST_DAYS):
        raise UpswingError(f"--back is {back}. Give a number of dates from 1 to {panel.steps(_MOST_DAYS)}.")
    if max_delay is not None and not (isinstance(max_delay, Integral) and panel.step <= max_delay <= _MOST_DAYS):
        raise UpswingError(
            f"--max-delay is {max_delay}. Give a whole number of days from {panel.step} to {_MOST_DAYS}."
        )
    levels = np.unique(np.array(LEVELS if quantiles is None else quantiles, float).round(9))
    if not 0 < len(levels) < 200 or not ((levels > 0) & (levels < 1)).all():
        raise UpswingError("--quantiles takes up to 199 levels above 0 and below 1, such as 0.1,0.5,0.9.")
    return NowcastRequest(target, period, n_dates, int(back), max_delay, tuple(levels.tolist()))
