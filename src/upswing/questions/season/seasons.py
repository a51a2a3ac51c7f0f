"""Where each area's present season, and the same season of earlier years, begin and end."""

import re
from dataclasses import dataclass
from typing import NamedTuple, Self

import numpy as np

from upswing.data.calendar import (
    DAYS_IN_WEEK,
    LEAP_WEEK,
    MONTHS_IN_YEAR,
    SUNDAY,
    WEEKS_IN_YEAR,
    Calendar,
    Period,
    month_number,
    month_start,
    week_end_within,
    weekday,
    year_of,
)
from upswing.questions.season.seasonality import Seasonality
from upswing.support.errors import UpswingError

HALF_YEAR = MONTHS_IN_YEAR // 2


class SeasonWeeks(NamedTuple):
    first: int
    last: int

    @classmethod
    def parse(cls, weeks: str | tuple[int, int]) -> Self:
        text = "-".join(map(str, weeks)) if isinstance(weeks, tuple | list) else str(weeks)
        found = re.fullmatch(r"\s*(\d{1,2})\s*[-\u2013,]\s*(\d{1,2})\s*", text)
        if not found or not all(1 <= int(week) <= LEAP_WEEK for week in found.groups()):
            raise UpswingError(f"--season-weeks is {weeks}. Give its first and last week, from 1 to 53, such as 40-20.")
        return cls(int(found[1]), int(found[2]))

    def bounds(self, calendar: Calendar, years: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The first and last position of the seasons that begin in those years. A month must hold a week's middle."""
        is_monthly = calendar.period is Period.MONTH
        last_weekday, back = (SUNDAY, DAYS_IN_WEEK // 2) if is_monthly else (int(weekday(calendar.first)), 0)

        def holding(years: np.ndarray, number: int) -> np.ndarray:
            return calendar.holding(week_end_within(years, number, last_weekday) - back)

        ends_in = years + (self.last < self.first)
        # Up to week 52 is up to the end of the year.
        last = holding(ends_in, self.last + (self.last == WEEKS_IN_YEAR))
        return holding(years, self.first), np.minimum(last, holding(years + 1, self.first) - 1)

    def year_holding(self, calendar: Calendar, position: int) -> int:
        """That in which the last season to begin by then began."""
        years = year_of(calendar.ends(position)) + np.arange(-2, 2)
        return int(years[self.bounds(calendar, years)[0] <= position][-1])


def stretch_holding(calendar: Calendar, position: int, weeks: SeasonWeeks | None, months: int) -> range:
    """The positions of its quarter or half-year, as `months` says, or with `weeks` of its season's whole year."""
    if weeks:
        return range(*weeks.bounds(calendar, weeks.year_holding(calendar, position) + np.arange(2))[0])
    number = month_number(calendar.ends(position)) // months
    return range(*calendar.holding(month_start(months * (number + np.arange(2)))))


def _year_label(year: int, runs_on: bool) -> str:
    return f"{year}/{(year + 1) % 100:02}" if runs_on else str(year)


@dataclass(frozen=True)
class Seasons:
    """Positions as [areas, years back], with the present season first."""

    first: np.ndarray
    last: np.ndarray
    year: np.ndarray  # [areas]: in which the present one began
    labels: np.ndarray  # [areas]: of the present one
    is_half: np.ndarray  # [areas]: it is one of two in a year

    @classmethod
    def stated(cls, weeks: SeasonWeeks, calendar: Calendar, position: int, n_areas: int, n_years: int) -> Self:
        year = weeks.year_holding(calendar, position)
        first, last = (np.tile(own, (n_areas, 1)) for own in weeks.bounds(calendar, year - np.arange(n_years + 1)))
        labels = np.full(n_areas, _year_label(year, weeks.last < weeks.first))
        return cls(first, last, np.full(n_areas, year), labels, np.zeros(n_areas, bool))

    @classmethod
    def found(cls, pattern: Seasonality, calendar: Calendar, position: int, n_years: int) -> Self:
        month, is_half = month_number(calendar.ends(position)), pattern.per_year == 2
        length = np.where(is_half, HALF_YEAR, MONTHS_IN_YEAR)
        began = month - (month - pattern.first_month) % length
        months = began[:, np.newaxis] - MONTHS_IN_YEAR * np.arange(n_years + 1)
        first, end = (calendar.holding(month_start(own)) for own in (months, months + length[:, np.newaxis]))
        years, in_year = np.divmod(began, MONTHS_IN_YEAR)
        labels = [
            _year_label(year, start + span > MONTHS_IN_YEAR) + (f" ({1 + start // span})" if span == HALF_YEAR else "")
            for year, start, span in zip(years.tolist(), in_year.tolist(), length.tolist(), strict=True)
        ]
        return cls(first, end - 1, years, np.array(labels), is_half)

    @property
    def year_ends(self) -> np.ndarray:
        """[areas, years back from 1]: the last position before the same season of the next year."""
        return self.first[:, :-1] - 1

    def cells(self, chosen: np.ndarray, size: int) -> np.ndarray:
        """[areas, size]: the whole years that begin with the `chosen` earlier seasons."""
        changes, (rows, back) = np.zeros((len(chosen), size + 1), np.int8), np.nonzero(chosen)
        np.add.at(changes, (rows, self.first[rows, back + 1].clip(0, size)), 1)
        np.add.at(changes, (rows, self.first[rows, back].clip(0, size)), -1)
        return changes.cumsum(axis=1, dtype=np.int8)[:, :-1] > 0
