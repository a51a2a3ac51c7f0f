"""The holidays that touch one period's page."""

from typing import Any

import numpy as np

from upswing.data.panel import Panel
from upswing.reports.figures import plain
from upswing.stats.holidays import holiday_effects

_COMPARED = 2  # The page compares the last two periods.


def holidays_near(known: Panel, ahead: int) -> dict[str, Any] | None:
    """Those of the last two periods and the next `ahead`, with the mean and variance of the log effect on each."""
    effects = holiday_effects(known)
    if not (near := effects.near(_COMPARED, ahead)):
        return None
    past = {holiday.name for holiday in effects.near(_COMPARED, 0)}
    horizons = np.arange(1 - _COMPARED, ahead + 1)
    effect = effects.at(known.calendar.ahead(known.period.unit, horizons))
    mean, variance = np.where((horizons > 0) | bool(past), [effect.mean, effect.variance], 0)
    return {
        "near": [
            {"name": name, "date": str(date), "change": round(change, 2), "isLearnt": is_learnt, "isPast": name in past}
            for name, date, change, is_learnt in near
        ],
        "mean": dict(zip(horizons.tolist(), plain(mean, 3), strict=True)),
        "variance": dict(zip(horizons.tolist(), plain(variance, 4), strict=True)),
    }


def holidays_not_assumed(known: Panel) -> list[str]:
    """Without a country: the widely kept holidays of the last period that the data have not shown."""
    effects, units = holiday_effects(known), known.calendar.of_units()
    first, last = units.starts(units.size - 1), units.ends(units.size - 1)
    shown = {holiday.name for holiday in effects.near(1, 0)}
    within = (own for own in effects.holidays if not own.is_stated and own.days[0] <= last and own.days[-1] >= first)
    return sorted({holiday.name for holiday in within} - shown)
