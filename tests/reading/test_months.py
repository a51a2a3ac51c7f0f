"""Months in every usual spelling and layout, and days gathered into them."""

import datetime as dt

import numpy as np
import polars as pl
import pytest
from babel.dates import format_date
from hypothesis import given, settings
from hypothesis import strategies as st

import upswing
from helpers import long_table
from upswing import UpswingError
from upswing.data.calendar import Period
from upswing.data.gathering import gathered

AREAS = ["Ash", "Birch", "Cedar"]
FIRSTS = pl.date_range(dt.date(2022, 1, 1), dt.date(2024, 8, 1), "1mo", eager=True)
ENDS = FIRSTS.dt.month_end().to_list()
COUNTS = np.random.default_rng(1).integers(5, 90, (3, len(FIRSTS)))


def monthly(counts=COUNTS, firsts=FIRSTS):
    return pl.concat(
        pl.DataFrame({"area": area, "date": firsts, "cases": own}) for area, own in zip(AREAS, counts, strict=True)
    )


def written(table, pattern, language="en"):
    return table.with_columns(date=pl.Series([format_date(day, pattern, language) for day in table["date"]]))


def split(table, pattern, language="en"):
    return written(table.with_columns(year=pl.col("date").dt.year()), pattern, language).rename({"date": "month"})


FORMS = {
    "2024-08": lambda table: written(table, "y-MM"),
    "202408": lambda table: written(table, "yMM").rename({"date": "period"}),
    "08/2024": lambda table: written(table, "MM/y"),
    "2024M08": lambda table: written(table, "y'M'MM"),
    "August 2024": lambda table: written(table, "MMMM y").rename({"date": "when"}),
    "Aug-24": lambda table: written(table, "MMM-yy"),
    "agosto de 2024": lambda table: written(table, "MMMM 'de' y", "es"),
    "2024年8月": lambda table: written(table, "y年M月"),
    "first days": lambda table: table,
    "01/08/2024": lambda table: written(table, "dd/MM/y"),
    "fifteenths": lambda table: table.with_columns(pl.col("date") + pl.duration(days=14)),
    "last days": lambda table: table.with_columns(pl.col("date").dt.month_end()),
    "first Mondays": lambda table: table.with_columns(pl.col("date").dt.offset_by("6d").dt.truncate("1w")),
    "ranges": lambda table: table.with_columns(date=pl.format("{}/{}", "date", pl.col("date").dt.month_end())),
    "year and number": lambda table: split(table, "M"),
    "year and Polish": lambda table: split(table, "LLLL", "pl").rename({"year": "rok", "month": "okres"}),
    "year and Vietnamese": lambda table: split(table, "LLLL", "vi").rename({"year": "Năm", "month": "Tháng"}),
    "months across": lambda table: written(table, "MMMM y").pivot("date", index="area"),
    "areas across": lambda table: written(table, "y-MM").pivot("area", index="date"),
    "a row for each year": lambda table: split(table, "MMM").pivot("month", index=["area", "year"]),
    "years across": lambda table: split(table, "MMMM", "fr").pivot("year", index=["area", "month"]),
    "running totals": lambda table: table.with_columns(pl.col("cases").cum_sum().over("area")),
    "year to date": lambda table: table.select(
        "area", "date", cases_ytd=pl.col("cases").cum_sum().over("area", pl.col("date").dt.year())
    ),
    "a line list": lambda table: written(table, "y-MM").select(pl.exclude("cases").repeat_by("cases").explode()),
}
OPTIONS = {"year to date": {"value_column": "cases_ytd"}, "a line list": {"line_list": True}}


@pytest.mark.parametrize("form", FORMS)
@settings(max_examples=2)
@given(st.integers(0, 10**6), st.integers(0, 9))
def test_every_form_gives_the_same_months(tmp_path_factory, form, seed, unseen):
    counts, path = np.random.default_rng(seed).integers(20, 60, COUNTS.shape), tmp_path_factory.mktemp("m") / "m.csv"
    FORMS[form](monthly(counts)).write_csv(path)
    panel = upswing.read(path, **OPTIONS.get(form, {}))
    assert (panel.period, panel.dates.tolist(), panel.values.tolist()) == ("month", ENDS, counts.tolist())
    # A month that has not ended is not known, whichever of its days it is written as.
    earlier = upswing.read(config=panel.plan, as_of=ENDS[-1 - unseen] - dt.timedelta(3))
    assert earlier.values.tolist() == counts[:, : -1 - unseen].tolist()


def test_numbers_up_to_12_in_one_year_are_told_to_be_months_and_may_be_weeks():
    table = written(monthly(COUNTS[:, :9], FIRSTS[:9]), "yMM")
    assert "if they are weeks, give --week-system" in upswing.read(table).account.lines()[0]
    assert upswing.read(table, week_system="iso").period == "week"
    assert upswing.read(table.rename({"date": "epiweek"})).period == "week"


def test_a_missing_month_is_a_gap_and_the_table_comes_back():
    panel = upswing.read(monthly().filter(pl.col("date") != FIRSTS[5]))
    assert np.isnan(panel.values).any(axis=0).nonzero()[0].tolist() == [5]
    again = upswing.read(panel.to_frame())
    assert (again.period, again.dates.tolist()) == ("month", ENDS)
    np.testing.assert_equal(again.values, panel.values)


def test_strata_totals_and_a_rare_disease():
    rare = monthly().head(1).with_columns(disease=pl.lit("rabies"), date=FIRSTS[3])
    panels = upswing.read(
        pl.concat([monthly().with_columns(disease=pl.lit("dengue")), rare]), each="disease", totals=True, counts="new"
    )
    assert panels["dengue"].values[-1].tolist() == COUNTS.sum(axis=0).tolist()
    assert panels["rabies"].dates.tolist() == ENDS[3:]


def test_a_file_for_each_month(tmp_path):
    for first in FIRSTS[:6]:
        written(monthly().filter(date=first), "MMMM y").write_csv(tmp_path / f"{first}.csv")
    assert upswing.read(tmp_path, counts="new").values.tolist() == COUNTS[:, :6].tolist()


def test_a_triangle_a_line_list_and_releases_of_months_agree():
    late, n = COUNTS // 5, len(FIRSTS)
    late[:, -1] = 0
    triangle = monthly().select("area", "date", value_0m="cases", value_1m=monthly(late)["cases"])
    reports = pl.concat(
        [
            monthly().with_columns(report_month="date"),
            monthly(late).with_columns(report_month=pl.col("date").dt.offset_by("1mo")),
        ]
    ).filter(pl.col("cases") > 0)
    cases = reports.select(pl.exclude("cases").repeat_by("cases").explode())
    releases = reports.sort("report_month").select(
        "area", "date", pl.col("cases").cum_sum().over("area", "date"), as_of=pl.col("report_month").dt.month_end()
    )
    listed = {"line_list": True, "date_column": "date", "version_column": "report_month"}
    then = (COUNTS + late * (np.arange(n) < 9))[:, :10].tolist()
    for table, options in ((triangle, {}), (cases, listed), (releases, {})):
        panel = upswing.read(table, **options)
        assert panel.versions.releases.astype("datetime64[D]").tolist() == ENDS
        assert panel.values.tolist() == (COUNTS + late).tolist()
        day = ENDS[9] + dt.timedelta(20)
        assert panel.as_of(day).values.tolist() == upswing.read(table, as_of=day, **options).values.tolist() == then


@given(st.integers(0, 40), st.integers(70, 130))
@settings(max_examples=8)
def test_days_are_gathered_into_whole_months(skipped, n_days):
    table = long_table(Ash=[None] * skipped + list(np.random.default_rng(n_days).integers(5, 50, n_days)))
    sums = table.group_by(end=pl.col("date").dt.month_end()).agg(pl.sum("cases"), pl.len()).sort("end")
    whole = sums.filter(pl.col("len") == pl.col("end").dt.day())
    for panel in (upswing.read(table, monthly=True), gathered(upswing.read(table), Period.MONTH)):
        assert (panel.dates.tolist(), panel.values[0].tolist()) == (whole["end"].to_list(), whole["cases"].to_list())


@pytest.mark.parametrize(
    ("table", "options", "message"),
    [
        (monthly().filter(pl.col("date").dt.month() % 3 == 1), {}, "are quarterly"),
        (monthly().filter(pl.col("date").dt.month() == 1), {}, "are yearly"),
        (long_table(28, Ash=COUNTS[0]), {}, "are four-weekly"),
        (written(monthly().head(2), "'January - March' y"), {}, "several months"),
        (long_table(7, Ash=COUNTS[0]), {"monthly": True}, "weekly, and only days make up whole months. Drop --monthly"),
        (monthly(), {"weekly": True}, "Drop --weekly"),
        (long_table(Ash=COUNTS[0]), {"weekly": True, "monthly": True}, "only one"),
        (written(long_table(Ash=COUNTS[0]), "MMM-dd"), {}, "days without a year"),
        (split(monthly(), "MMM").rename({"year": "fiscal_year"}), {}, "may not begin in January"),
        (split(monthly().head(12), "MMM").pivot("month", index="area", values="cases"), {}, "with no year"),
        (monthly(), {"calendar": "ethiopian"}, "Drop it if the dates are Gregorian"),
    ],
)
def test_what_is_no_run_of_months_is_refused(table, options, message):
    with pytest.raises(UpswingError, match=message):
        upswing.read(table, **options)


def test_ethiopian_months_by_name_or_by_option():
    names = ["Hamle 2015", "Nehase 2015", "Pagume 2015", "Meskerem 2016", "ጥቅምት 2016"]
    table = pl.DataFrame({"area": "Ash", "date": names, "new_cases": [9, 8, 1, 7, 6]})
    named = upswing.read(table)
    assert list(map(str, named.dates)) == ["2023-08-06", "2023-09-05", "2023-10-11", "2023-11-10"]
    assert named.account.left_out[0].amount == 1
    ids = table.filter(pl.col("new_cases") > 1).with_columns(date=pl.Series([201511, 201512, 201601, 201602]))
    for panel in (upswing.read(ids, calendar="ethiopian"), upswing.read(named.to_frame(), counts="cumulative")):
        assert (panel.calendar, panel.values.tolist()) == (named.calendar, [[9, 8, 7, 6]])


@pytest.mark.parametrize("form", ["2024-08", "first days", "year and number"])
def test_a_months_weather_is_known_from_its_end(write, form):
    path = write(FORMS[form](monthly().with_columns(rainfall=pl.col("cases") / 7)).write_csv())
    (features,) = upswing.read(path, path).features
    assert features.labels == ("rainfall",)
    assert np.unique(features.known_from).astype("datetime64[D]").tolist() == ENDS


def test_weeks_numbered_within_their_months_are_no_weeks_of_the_year():
    table = pl.concat(split(monthly(), "M").with_columns(week=week) for week in range(1, 5))
    with pytest.raises(UpswingError, match="--date-column month --sum week"):
        upswing.read(table)
    assert upswing.read(table, date_column="month", sum="week").values.tolist() == (4 * COUNTS).tolist()
