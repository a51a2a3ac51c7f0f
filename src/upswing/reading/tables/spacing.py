"""What the spacing of dates says of their period."""

import numpy as np

from upswing.data.calendar import (
    DAYS_IN_WEEK,
    ETHIOPIAN,
    GREGORIAN,
    MONTHS_IN_YEAR,
    Period,
    end_of_month,
    month_number,
    month_start,
)
from upswing.reading.tables.coarse import FORTNIGHTLY

SHORTEST_MONTH = 28
_FEWEST_MONTHS, _FEWEST_UNEVEN = 3, 6
_FEWEST_TO_REFUSE = 4  # dates; fewer may be evenly spaced by chance
_IN_MONTHS = {2: "two-monthly", 3: "quarterly", 4: "four-monthly", 6: "half-yearly", MONTHS_IN_YEAR: "yearly"}


def whole_weeks(spans: np.ndarray) -> bool:
    return not (spans % DAYS_IN_WEEK).any()


def monthly_system(days: np.ndarray, of_events: bool = False) -> str | None:
    """The calendar in which each of these distinct, rising days stands for a month, if there is one.

    `of_events`: they date single cases, which may well be a month apart by chance.
    """
    if len(days) >= _FEWEST_MONTHS and (end_of_month(days, ETHIOPIAN) == days).all():
        return ETHIOPIAN
    months, gaps = month_number(days), np.diff(days)
    steps, day_of_month = np.diff(months), np.where(end_of_month(days) == days, 0, days - month_start(months) + 1)
    alike = np.bincount(day_of_month)
    if len(days) < _FEWEST_MONTHS:
        monthly = steps.tolist() == [1] and alike[:2].max() == len(days)
    elif alike.max() >= 0.9 * len(days):
        monthly = True
    else:
        one_each = steps.all() and np.mean(steps == 1) >= 0.75 and (gaps % SHORTEST_MONTH).any()
        monthly = one_each and not of_events and (len(days) >= _FEWEST_UNEVEN or gaps.min() >= SHORTEST_MONTH)
    return GREGORIAN if monthly else None


def longer_period(days: np.ndarray, period: Period, system: str) -> str | None:
    """`quarterly` or the like, if such distinct, rising days never fill consecutive periods."""
    if period is Period.MONTH and len(days) >= _FEWEST_MONTHS:
        return _IN_MONTHS.get(int(np.gcd.reduce(np.diff(month_number(days, system)))))
    if len(days) < _FEWEST_TO_REFUSE:
        return None
    gaps = np.diff(days)
    if not (gaps % SHORTEST_MONTH).any():
        return "four-weekly"
    return FORTNIGHTLY if gaps.min() >= 13 and np.mean(gaps <= 16) >= 0.75 else None
