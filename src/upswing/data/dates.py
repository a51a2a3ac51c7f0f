"""Dates as users give them, and their places in a panel."""

import datetime as dt

import numpy as np

from upswing.data.calendar import Calendar
from upswing.support.errors import UpswingError

DateLike = str | dt.date | np.datetime64


def to_date(value: DateLike, option: str = "as-of") -> dt.date:
    try:
        return dt.date.fromisoformat(str(value).strip()[:10])
    except ValueError:
        raise UpswingError(f"The {option} date {value!r} is not a date. Write it as YYYY-MM-DD.") from None


def day_number(date: dt.date) -> int:
    return (date - dt.date(1970, 1, 1)).days


def date_index(calendar: Calendar, date: DateLike, option: str = "as-of") -> int:
    """The last period that has ended by `date`."""
    index = int(calendar.ended_by(day_number(to_date(date, option))))
    if not 0 <= index < calendar.size:
        first, last = calendar.dates[[0, -1]]
        raise UpswingError(
            f"The {option} date {to_date(date, option)} is outside the data, which run from {first} to {last}. "
            "Choose a date in that span."
        )
    return index


def first_index(calendar: Calendar, start: DateLike | None) -> int:
    """The first period that ends on or after `start`, which may lie before the data. Without one, the last."""
    if start is None:
        return calendar.size - 1
    day = day_number(to_date(start, "start"))
    if day < calendar.first:  # Strata may begin at different dates.
        return 0
    date_index(calendar, start, "start")
    return min(int(calendar.holding(day)), calendar.size - 1)
