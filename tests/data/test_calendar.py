import datetime as dt

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from helpers import panel_of
from upswing.data.calendar import (
    ETHIOPIAN,
    GREGORIAN,
    SATURDAY,
    SUNDAY,
    Calendar,
    Period,
    as_dates,
    month_end,
    month_start,
    numbered_week,
    numbered_week_end,
    week_end_within,
    weekday,
)
from upswing.data.dates import day_number
from upswing.data.periods import whole_unit_values

days = st.integers(-20_000, 40_000)
kinds = st.sampled_from([*((period, GREGORIAN) for period in Period), (Period.MONTH, ETHIOPIAN)])


@given(days, days, kinds)
def test_every_day_lies_after_one_end_and_no_later_than_the_next(first, day, kind):
    calendar = Calendar.spanning(kind[0], first, first, kind[1])
    position = calendar.holding(day)
    assert calendar.ends(position - 1) < day <= calendar.ends(position)
    assert calendar.ends(calendar.ended_by(day)) <= day < calendar.ends(calendar.ended_by(day) + 1)


@given(days)
def test_weekdays_are_pythons(day):
    assert weekday(day) == as_dates(day).item().weekday()


def test_a_month_is_dated_by_its_last_day_and_weighs_by_its_length():
    calendar = Calendar.spanning(Period.MONTH, day_number(dt.date(2024, 1, 15)), day_number(dt.date(2024, 3, 1)))
    assert calendar.dates.astype(str).tolist() == ["2024-01-31", "2024-02-29", "2024-03-31"]
    assert calendar.relative_lengths(calendar.positions) * 365.25 / 12 == pytest.approx([31, 29, 31])


def test_ethiopian_years_begin_on_11_september_or_after_a_leap_year_on_the_12th():
    assert as_dates(month_start(12 * np.array([2015, 2016]), ETHIOPIAN)).astype(str).tolist() == [
        "2022-09-11",
        "2023-09-12",
    ]
    assert str(as_dates(month_end(12 * 2016, ETHIOPIAN))) == "2023-10-11"


def test_days_come_in_whole_weeks_that_end_on_the_last_date():
    calendar = Calendar(Period.DAY, 100, 16)
    assert calendar.in_units(np.arange(16)).tolist() == [list(range(2, 9)), list(range(9, 16))]
    assert calendar.of_units().days.tolist() == calendar.days[calendar.unit_ends()].tolist() == [108, 115]


@pytest.mark.parametrize("period", Period)
def test_twenty_years_back_is_the_same_time_of_year(period):
    calendar = Calendar.spanning(period, 19_000, 19_000)
    assert abs(calendar.first - calendar.ends(calendar.years_back(0, 20)) - 20 * 365.25) <= 3.5


@given(days, days, kinds)
def test_elapsed_time_is_whole_at_the_end_of_a_period(first, day, kind):
    calendar = Calendar.spanning(kind[0], first, first, kind[1])
    position = calendar.holding(day)
    assert position - 1 < calendar.elapsed(day) <= position == calendar.elapsed(calendar.ends(position))


@pytest.mark.parametrize(
    ("step", "measure", "length", "values"),
    [(1, "count", 16, [42, 91]), (1, "level", 16, [6, 13]), (1, "count", 6, []), (30, "count", 3, [1, 2, 3])],
)
def test_whole_units_are_counted_back_from_the_last_date(step, measure, length, values):
    assert whole_unit_values(panel_of(np.arange(1, length + 1), step, measure=measure)).tolist() == [values]


@pytest.mark.parametrize("last_weekday", [SATURDAY, SUNDAY])
def test_a_week_s_number_undoes_numbered_week_end(last_weekday):
    days = numbered_week_end(2014, np.arange(1, 700), last_weekday)
    years, numbers = numbered_week(days)
    assert (numbered_week_end(years, numbers, last_weekday) == days).all()
    assert (numbers.min(), numbers.max()) == (1, 53)
    assert week_end_within(2021, 53, last_weekday) == numbered_week_end(2021, 52, last_weekday)
