"""Days, weeks and months. All arithmetic on periods is here, so that no method need know their lengths.

Days are counted from 1970-01-01, and a period is dated by its last day.
"""

from dataclasses import dataclass
from enum import StrEnum
from typing import Self

import numpy as np

DAYS_IN_WEEK, DAYS_IN_YEAR, MONTHS_IN_YEAR = 7, 365.25, 12
WEEKS_IN_YEAR, LEAP_WEEK = 52, 53  # the number of a year's last week: usually, and every five or six years
MONTHS_IN_QUARTER = 3
MONDAY, TUESDAY, WEDNESDAY, THURSDAY, FRIDAY, SATURDAY, SUNDAY = range(DAYS_IN_WEEK)
WEEKDAYS = ("Monday", "Tuesday", "Wednesday", "Thursday", "Friday", "Saturday", "Sunday")
GREGORIAN, ETHIOPIAN = "gregorian", "ethiopian"

_ETHIOPIAN_EPOCH = -716_732  # the first day of its year 0
_ETHIOPIAN_MONTH, _FOUR_YEARS = 30, 1_461  # in days

Days = np.ndarray | int


class Period(StrEnum):
    DAY = "day"
    WEEK = "week"
    MONTH = "month"

    @classmethod
    def of_step(cls, step: int) -> "Period":
        return next(period for period in cls if period.step == step)

    @property
    def days(self) -> float:
        """Its mean length."""
        return {"day": 1, "week": DAYS_IN_WEEK, "month": DAYS_IN_YEAR / MONTHS_IN_YEAR}[self]

    @property
    def step(self) -> int:
        """Its nominal length: 1, 7 or 30."""
        return int(self.days)

    @property
    def per_year(self) -> float:
        return DAYS_IN_YEAR / self.days

    @property
    def adjective(self) -> str:
        return "daily" if self is Period.DAY else f"{self}ly"

    @property
    def unit(self) -> "Period":
        """The period in which levels and growth are stated. Days come in weeks, which hold each weekday once."""
        return Period.WEEK if self is Period.DAY else self

    @property
    def per_unit(self) -> int:
        """How many of these make up a `unit`."""
        return self.periods_in(self.unit.days)

    def periods_in(self, days: float) -> int:
        """A span of days as a whole number of periods, at least one."""
        return max(1, round(days / self.days))


def weekday(days: Days) -> np.ndarray:
    """From MONDAY to SUNDAY."""
    return (np.asarray(days) + THURSDAY) % DAYS_IN_WEEK


def week_end(days: Days, last_weekday: int) -> np.ndarray:
    """The first day, on or after each, that is that weekday."""
    return days + (last_weekday - weekday(days)) % DAYS_IN_WEEK


def as_dates(days: Days) -> np.ndarray:
    return np.asarray(days, np.int64).astype("datetime64[D]")


def month_number(days: Days, system: str = GREGORIAN) -> np.ndarray:
    """12 x the year + the month from 0. The five or six days that close an Ethiopian year go with the month after."""
    if system == GREGORIAN:
        return as_dates(days).astype("datetime64[M]").astype(np.int64) + MONTHS_IN_YEAR * 1970
    elapsed = np.asarray(days, np.int64) - _ETHIOPIAN_EPOCH
    year = (4 * elapsed + 3) // _FOUR_YEARS
    return MONTHS_IN_YEAR * year + (elapsed - _FOUR_YEARS * year // 4) // _ETHIOPIAN_MONTH


def month_start(numbers: Days, system: str = GREGORIAN) -> np.ndarray:
    """The first day of each `month_number`."""
    numbers = np.asarray(numbers, np.int64)
    if system == GREGORIAN:
        return (numbers - MONTHS_IN_YEAR * 1970).astype("datetime64[M]").astype("datetime64[D]").astype(np.int64)
    year, month = np.divmod(numbers, MONTHS_IN_YEAR)
    return _ETHIOPIAN_EPOCH + _FOUR_YEARS * year // 4 + _ETHIOPIAN_MONTH * month


def month_end(numbers: Days, system: str = GREGORIAN) -> np.ndarray:
    if system == GREGORIAN:
        return month_start(np.asarray(numbers) + 1) - 1
    return month_start(numbers, system) + _ETHIOPIAN_MONTH - 1


def end_of_month(days: Days, system: str = GREGORIAN) -> np.ndarray:
    """The last day of the month that holds each."""
    return month_end(month_number(days, system), system)


def later(days: Days, number: Days, period: Period, system: str = GREGORIAN) -> np.ndarray:
    """The last day of the period that comes `number` after the one that ends on each."""
    if period is Period.MONTH:
        return month_end(month_number(days, system) + number, system)
    return np.asarray(days) + number * period.step


def numbered_week_end(years: Days, numbers: Days, last_weekday: int) -> np.ndarray:
    """The last day of each year's numbered week. Week 1 holds 4 January, in ISO's weeks, MMWR's and DHIS2's alike."""
    return later(
        week_end(month_start(MONTHS_IN_YEAR * np.asarray(years)) + 3, last_weekday),
        np.asarray(numbers) - 1,
        Period.WEEK,
    )


def weeks_in_year(year: int, last_weekday: int) -> int:
    """52 or 53."""
    return int(numbered_week_end(year + 1, 1, last_weekday) - numbered_week_end(year, 1, last_weekday)) // DAYS_IN_WEEK


def year_of(days: Days) -> np.ndarray:
    return month_number(days) // MONTHS_IN_YEAR


def numbered_week(days: Days) -> tuple[np.ndarray, np.ndarray]:
    """The year and the number of the week that ends on each day. A week belongs to the year that has most of it."""
    middle = np.asarray(days) - DAYS_IN_WEEK // 2
    years = year_of(middle)
    return years, (middle - month_start(MONTHS_IN_YEAR * years)) // DAYS_IN_WEEK + 1


def week_end_within(years: Days, numbers: Days, last_weekday: int) -> np.ndarray:
    """As `numbered_week_end`, but week 53 of a year that has none is its week 52."""
    year_end = numbered_week_end(np.asarray(years) + 1, 0, last_weekday)
    return np.minimum(numbered_week_end(years, numbers, last_weekday), year_end)


def days_from_new_year(days: Days) -> np.ndarray:
    """From -182 to 182. Of a difference between two days, how far apart they are in the time of year."""
    return (np.asarray(days) + DAYS_IN_YEAR / 2) % DAYS_IN_YEAR - DAYS_IN_YEAR / 2


@dataclass(frozen=True)
class Calendar:
    """A run of periods. Positions count from the first, and may lie beyond either end."""

    period: Period
    first: int  # the last day of the first period
    size: int
    system: str = GREGORIAN

    @classmethod
    def spanning(cls, period: Period, first: int, last: int, system: str = GREGORIAN) -> Self:
        """From the period that holds the day `first` to the one that holds `last`. A week ends on `first`."""
        if period is Period.MONTH:
            first = int(end_of_month(first, system))
        return cls(period, first, int(cls(period, first, 1, system).holding(last)) + 1, system)

    def ends(self, positions: Days) -> np.ndarray:
        if self.period is Period.MONTH:
            return month_end(month_number(self.first, self.system) + positions, self.system)
        return self.first + self.period.step * np.asarray(positions, np.int64)

    def starts(self, positions: Days) -> np.ndarray:
        if self.period is Period.MONTH:
            return month_start(month_number(self.first, self.system) + positions, self.system)
        return self.ends(positions) - self.period.step + 1

    def holding(self, days: Days) -> np.ndarray:
        """The position of the first period that ends on or after each day."""
        if self.period is Period.MONTH:
            return month_number(days, self.system) - month_number(self.first, self.system)
        return -((self.first - np.asarray(days, np.int64)) // self.period.step)

    def ended_by(self, days: Days) -> np.ndarray:
        """The position of the last period that ends on or before each day."""
        return self.holding(np.asarray(days) + 1) - 1

    def elapsed(self, days: Days) -> np.ndarray:
        """Each day's position with a fraction, which is whole on the last day of a period."""
        positions = self.holding(days)
        ends = self.ends(positions)
        return positions - (ends - days) / (ends - self.ends(positions - 1))

    def relative_lengths(self, positions: Days) -> np.ndarray:
        """Each period's length over the mean: the exposure that keeps a short month from passing for a decline."""
        lengths = self.ends(positions) - self.starts(positions) + 1
        return lengths / (_ETHIOPIAN_MONTH if self.system == ETHIOPIAN else self.period.days)

    def years_back(self, positions: Days, years: int | np.ndarray) -> np.ndarray:
        """The periods at the same time of year. The span is rounded as a whole, so that 53-week years do not add up."""
        return positions - np.rint(years * self.period.per_year).astype(np.int64)

    def same_number_back(self, positions: Days, years: int | np.ndarray) -> np.ndarray:
        """As `years_back`, but by the number of the week, as agencies' tables go."""
        if self.period is not Period.WEEK:
            return self.years_back(positions, years)
        own_years, numbers = numbered_week(self.ends(positions))
        return self.holding(week_end_within(own_years - years, numbers, int(weekday(self.first))))

    @property
    def positions(self) -> np.ndarray:
        return np.arange(self.size)

    @property
    def days(self) -> np.ndarray:
        return self.ends(self.positions)

    @property
    def dates(self) -> np.ndarray:
        return as_dates(self.days)

    def unit_ends(self, most: int | None = None) -> np.ndarray:
        """The positions that end the last whole units, which are counted back from the last date."""
        return np.arange(self.size - 1, self.period.per_unit - 2, -self.period.per_unit)[:most][::-1]

    def in_units(self, values: np.ndarray, most: int | None = None) -> np.ndarray:
        """From [..., dates] to [..., the last whole units, the dates of a unit]."""
        n_units, length = len(self.unit_ends(most)), self.period.per_unit
        return values[..., self.size - n_units * length :].reshape(*values.shape[:-1], n_units, length)

    def of_units(self, most: int | None = None) -> "Calendar":
        """The calendar of those units."""
        n_units = len(self.unit_ends(most))
        first = int(self.ends(self.size - 1 - (n_units - 1) * self.period.per_unit))
        return Calendar(self.period.unit, first, n_units, self.system)

    def ahead(self, per: Period, horizons: Days) -> np.ndarray:
        """The positions that end each so many `per`s after the last date."""
        return self.size - 1 + np.asarray(horizons, np.int64) * self.period.periods_in(per.days)
