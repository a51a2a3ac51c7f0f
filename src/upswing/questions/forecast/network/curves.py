"""A panel as the network sees it: counts by week or month, without the effects of the calendar."""

from dataclasses import dataclass

import numpy as np

from upswing.data.calendar import Calendar, Period
from upswing.data.panel import COUNT, Panel
from upswing.data.periods import measure_of, unit_values
from upswing.data.quality.entry import before_reporting
from upswing.data.quality.repair import CATCH_UP, Repaired, repair
from upswing.stats.holidays import holiday_effects
from upswing.stats.learning.history import weekly_levels

MOST_YEARS = 12
TYPICAL_COUNT = 60  # Each area's shares or levels are scaled to this mean.


@dataclass(frozen=True, eq=False)
class Curves:
    values: np.ndarray  # [areas, periods], NaN where not known
    calendar: Calendar
    are_counts: bool
    parents: np.ndarray  # [areas]: numbers from 0
    is_place: np.ndarray  # [areas]: only places count towards their surroundings
    days_lost: np.ndarray  # [periods and those ahead]: working days, to holidays


@dataclass(frozen=True, eq=False)
class Scales:
    """What a value of the curves is multiplied by, to be one of the panel's."""

    of_area: np.ndarray  # [areas, 1]
    of_period: np.ndarray  # [periods and those ahead]


def scale_of(values: np.ndarray) -> np.ndarray:
    """[areas, 1] for shares or levels. An area that has had only zeros takes that of the others."""
    means = np.nansum(values, axis=1, keepdims=True) / np.maximum((values >= 0).sum(axis=1, keepdims=True), 1)
    return np.where(means > 0, means, means.mean() or 1e-3) / TYPICAL_COUNT


def _made_up_later(repaired: Repaired, ends: np.ndarray) -> np.ndarray:
    """[areas, periods]: those that end in a silence which a later report made up for."""
    silent, n_dates = np.zeros((len(repaired.events), len(ends)), bool), repaired.events.shape[1]
    for area, date in zip(*np.divmod(np.flatnonzero(repaired.events & CATCH_UP > 0), n_dates), strict=True):
        silent[area] |= (ends < date) & (ends >= date - repaired.silence[area, date - 1])
    return silent


def curves_of(
    panel: Panel, target: str, ahead: int, threads: int | None = None, years: int = MOST_YEARS
) -> tuple[Curves, Scales]:
    """In periods that end on the panel's last date. Daily counts are repaired, and a batch counts for its interval."""
    unit, length, are_counts = panel.period.unit, panel.period.per_unit, measure_of(panel, target) == COUNT
    n_periods = int(np.clip(len(panel.dates) // length, 1, years * unit.per_year))
    ends = panel.calendar.ahead(unit, np.arange(1 - n_periods, ahead + 1))
    past = ends[:n_periods]
    if are_counts and panel.period is Period.DAY:
        values = weekly_levels(repair(panel, target, threads), past, length)
        values[_made_up_later(repair(panel, target), past)] = np.nan
    else:
        values = unit_values(panel, target)[:, past]
    holidays = holiday_effects(panel).at(ends)
    of_period = np.exp(holidays.mean) * (panel.calendar.relative_lengths(ends) if are_counts else 1)
    values = np.where(~before_reporting(panel)[:, past] & (values >= 0), values, np.nan) / of_period[:n_periods]
    of_area = np.ones((len(values), 1)) if are_counts else scale_of(values)
    calendar = Calendar(unit, int(panel.days[past[0]]), n_periods, panel.calendar_system)
    curves = Curves(values / of_area, calendar, are_counts, panel.parent_numbers(), panel.is_place, holidays.days_lost)
    return curves, Scales(of_area, of_period)
