"""Dates and weeks in every usual spelling, and periods that are too long."""

import datetime as dt

import numpy as np
import polars as pl
import pytest
from babel.dates import format_date
from hypothesis import given
from hypothesis import strategies as st

from upswing import UpswingError
from upswing.reading.tables.date_columns import find_period_columns, read_dates, refuse_coarse
from upswing.reading.tables.dates import NO_DATE, is_written_date, settle_dates
from upswing.reading.tables.table import RawTable


def iso(dates):
    return [None if day == NO_DATE else str(np.datetime64(int(day), "D")) for day in dates.days]


def settled(*texts, header="date", **options):
    return settle_dates(texts, "The column", header, **options)


def table_of(**columns):
    frame = pl.DataFrame(columns)
    return RawTable("The frame", frame, np.arange(len(frame)))


@pytest.mark.parametrize(
    "text",
    [
        "2025 Sep 06 12:00:00 AM",
        "2025-09-06T00:00:00.000",
        "2025-09-06 23:30:00-05:00",
        "2025-09-06 08:00:00 CEST",
        "2025-09-06T08:00:00.000+0200[Europe/Berlin]",
        "Sat Sep 06 00:00:00 UTC 2025",
        "Saturday, 6th September 2025",
        "06SEP2025",
        "06SEP2025:00:00:00",
        "06/Sep/25",
        "6 de septiembre de 2025",
        "samedi 6 sept. 2025",
        "Sa, 06.09.2025",
        "06.09.2025, 14:30 Uhr",
        "6 сентября 2025 \u0433.",
        "2025. szept. 6.",
        "2025年9月6日",
        "2025년 9월 6일",
        "20250906",
        "45906",
        "1757116800000",
        "X2025.09.06",
        "2025-09-06*",
    ],
)
def test_spellings_of_a_day(text):
    dates = settled(text)
    assert iso(dates) == ["2025-09-06"]
    assert not dates.period


@pytest.mark.parametrize(
    "language", ["fr", "es", "pt", "de", "it", "nl", "pl", "cs", "ru", "uk", "fi", "tr", "el", "ca"]
)
@pytest.mark.parametrize("pattern", ["d MMM y", "d MMMM y"])
def test_a_year_of_month_names(language, pattern):
    days = [dt.date(2023, month, 2) for month in range(1, 13)]
    assert iso(settled(*(format_date(day, pattern, language) for day in days))) == list(map(str, days))


def test_a_month_name_with_two_meanings_is_settled_by_the_others_or_refused():
    assert iso(settled("5 listopada 2023", "5 grudnia 2023"))[0] == "2023-11-05"
    assert iso(settled("5. listopada 2023", "5. studenoga 2023"))[0] == "2023-10-05"
    with pytest.raises(UpswingError, match="month 11 in one language and month 10"):
        settled("5 listopada 2023")


@pytest.mark.parametrize(
    "text",
    [
        "2023-11-06/2023-11-12",
        "2023-11-06/2023-11-13",
        "2023-11-06T00:00:00/2023-11-12T23:59:59",
        "2023-11-06 to 2023-11-12",
        "20231106-20231112",
        "11/06/2023 - 11/12/2023",
        "06/11/2023 \u2013 12/11/2023",
        "06.11.-12.11.2023",
        "6-12 Nov 2023",
        "Nov 6-12, 2023",
        "Nov 6 - Nov 12, 2023",
        "du 6 au 12 novembre 2023",
        "Week ending 12 Nov 2023",
        "w/c 6 Nov 2023",
    ],
)
def test_a_range_of_seven_days_is_dated_its_last(text):
    dates = settled(text)
    assert (iso(dates), dates.period, is_written_date(text)) == (["2023-11-12"], "week", True)


@pytest.mark.parametrize(
    "spelling",
    [
        "202538",
        "202538.0",
        "2025-38",
        "2025/38",
        "2025_38",
        "2025 38",
        "38/2025",
        "2025-W38",
        "2025W38",
        "2025w38",
        "W38 2025",
        "W38-2025",
        "KW 38/2025",
        "KW 38/25",
        "38. KW 2025",
        "2025-KW38",
        "SE 38/2025",
        "SE 38 de 2025",
        "Week 38, 2025",
        "2025-S38",
        "2025 EW38",
        "2025年第38周",
    ],
)
def test_spellings_of_a_week(spelling):
    assert iso(settled(spelling, week_system="mmwr")) == ["2025-09-20"]
    dates = settled(spelling, week_system="iso")
    assert (iso(dates), dates.period, dates.guesses) == (["2025-09-21"], "week", ())


@given(st.dates(dt.date(1990, 1, 1), dt.date(2060, 1, 1)))
def test_a_week_holds_its_day_by_each_definition(day):
    year, week, weekday = day.isocalendar()
    assert iso(settled(f"{year}W{week}", week_system="iso")) == [str(day + dt.timedelta(7 - weekday))]
    # An MMWR week runs from Sunday, and belongs to the year that has its Wednesday.
    wednesday = day + dt.timedelta(3 - weekday % 7)
    text = f"{wednesday.year}{(wednesday.timetuple().tm_yday + 6) // 7:02}"
    assert iso(settled(text, week_system="mmwr")) == [str(wednesday + dt.timedelta(3))]


@pytest.mark.parametrize(
    ("texts", "header", "system"),
    [
        (["2025-W38"], "week", "iso"),
        (["2025-W38"], "MMWR week", "mmwr"),
        (["2025-W52", "2025-W53"], "week", "mmwr"),
        (["202538"], "epiweek", "mmwr"),
        (["202538"], "iso_week", "iso"),
        (["202538"], "Meldewoche", "iso"),
        (["KW 38/2025"], "date", "iso"),
        (["SE 38/2025"], "date", "mmwr"),
        (["201553"], "epiweek", "iso"),
        (["202551", "202552", "202601", "202602"], "epiweek", "iso"),
        (["202538"], "week", "mmwr"),
    ],
)
def test_the_system_of_weeks_is_inferred_said_and_can_be_given_back(texts, header, system):
    dates = settled(*texts, header=header)
    (guess,) = dates.guesses
    assert (guess.option, guess.value) == ("week_system", system)
    assert "--week-system" in guess.note
    assert iso(settled(*texts, header=header, week_system=system)) == iso(dates)


def test_a_week_53_that_the_system_lacks_is_not_moved_to_another():
    assert iso(settled("2025-W53")) == ["2026-01-03"]
    assert settled("2023-W52", "2023-W53").unreadable.tolist() == [False, True]
    with pytest.raises(UpswingError, match=r"week 53 of 2025.*--week-system mmwr"):
        settled("2025-W53", week_system="iso")


@pytest.mark.parametrize(
    "columns",
    [
        {"MMWR year": [2025, 2025, 2026], "MMWR week": [52, 53, 1]},
        {"YEAR": ["2025", "2025", "2026"], "WEEK": ["52", "53", "01"], "season": ["2025-26"] * 3},
        {"Año": [2025.0, 2025.0, 2026.0], "SE": ["SE 52", "SE 53", "SE 1"]},
        {"season": ["2025-26"] * 3, "week": [52, 53, 1]},
        {"season": ["2025/2026"] * 3, "season_week": [13, 14, 15], "week": ["W52", "W53", "W01"]},
        {"onset_year": [2020] * 3, "report_year": [2025, 2025, 2026], "report_week": [52, 53, 1]},
        {"season": ["2025-26"] * 3, "period": ["2025-52", "2025-53", "2026-01"]},
        {"weekly_cases": [1, 2, 3], "epiweek": [202552, 202553, 202601]},
        {"year": [2025, 2026, 2026], "month": [12, 1, 1], "day": [27, 3, 10]},
        {"year": [2025, 2026, 2026], "month": ["Dec", "Jan", "Jan"], "day": [27, 3, 10]},
    ],
)
def test_dates_spread_over_columns(columns):
    table = table_of(**columns)
    column, year_column = find_period_columns(table)
    assert iso(read_dates(table, column, year_column=year_column)) == ["2025-12-27", "2026-01-03", "2026-01-10"]


def test_a_count_with_week_in_its_name_is_no_week():
    assert find_period_columns(table_of(year=[2024, 2024], weekly_cases=[3, 9], cases_per_week=[4, 2])) is None


def test_a_whole_season_starts_where_its_rows_do_and_is_otherwise_asked_for():
    weeks = [*range(27, 53), *range(1, 27)]
    dates = read_dates(table_of(season=["2023-24"] * 52, week=weeks), "week", year_column="season")
    assert set(np.diff(dates.days)) == {7}
    assert dates.guesses[0][:2] == ("season_start", "27")
    by_number = table_of(season=["2023-24"] * 52, week=sorted(weeks))
    with pytest.raises(UpswingError, match="--season-start 40"):
        read_dates(by_number, "week", year_column="season")
    assert sorted(read_dates(by_number, "week", year_column="season", season_start=27).days) == list(dates.days)


def test_weeks_without_a_year_ask_for_one():
    with pytest.raises(UpswingError, match="--year-column"):
        read_dates(table_of(week=["KW 37", "KW 38"]), "week")


@pytest.mark.parametrize(
    ("texts", "period"),
    [
        (["2022BiW1", "2022BiW2"], "fortnightly"),
        (["2022-Q1", "2022-Q2"], "quarterly"),
        (["2021-S2", "2022-S1"], "half-yearly"),
        (["2021", "2022"], "yearly"),
        (["2021-22", "2022-23"], "yearly"),
    ],
)
def test_long_periods_are_refused_as_what_they_are(texts, period):
    with pytest.raises(UpswingError, match=f"the counts are {period}"):
        settled(*texts)


def test_columns_of_years_and_quarters_are_refused():
    with pytest.raises(UpswingError, match=r"'quarter'.*quarterly"):
        refuse_coarse(table_of(year=[2022, 2022], quarter=["Q1", "Q2"], cases=[3, 4]))


def test_months_beside_full_dates_do_not_make_a_table_monthly():
    table = table_of(onset=["2022-01-03"], admitted=["2022-01-05"], period=["2022-01"], year=[2022])
    refuse_coarse(table)
    assert find_period_columns(table) is None


def test_the_first_weeks_of_a_year_are_not_months_under_a_header_that_says_so():
    assert iso(settled("2026-01", "2026-02", header="epi_week")) == ["2026-01-10", "2026-01-17"]


def test_rows_without_a_date_come_back_as_masks():
    cells = ["2024-01-01", None, "NA", "Unknown", "0000-00-00", "2024-03", "0202-01-05", "2024-01-02", "2024-01-01"]
    dates = read_dates(table_of(row=range(9), date=cells), "date")
    assert np.flatnonzero(dates.blank).tolist() == [1, 2, 3, 4]
    assert np.flatnonzero(dates.unreadable).tolist() == [5, 6]
    assert np.array_equal(dates.days == NO_DATE, dates.blank | dates.unreadable)


def test_the_order_of_day_and_month_is_a_guess_that_can_be_given_back():
    (guess,) = settled("01/02/2024", "13/02/2024").guesses
    assert guess[:2] == ("date_order", "dmy")
    assert iso(settled("01/02/2024", date_order=guess.value)) == ["2024-02-01"]
