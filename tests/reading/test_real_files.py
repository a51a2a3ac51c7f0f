"""Publishers' files against a few lines of plain Polars. These skip where the files are absent."""

import datetime as dt

import numpy as np
import polars as pl
import pytest
from polars.testing import assert_frame_equal

import upswing
from helpers import row
from upswing.geography import us

c = pl.col


def assert_holds(panel, expected, zeros=True):
    """`expected` has the area, date and value of each cell. Without `zeros`, cells of 0 are not compared."""
    areas, dates = np.nonzero(~np.isnan(panel.values))
    found = pl.DataFrame(
        {"area": panel.areas["area"].gather(areas), "date": panel.dates[dates], "value": panel.values[areas, dates]}
    )
    expected = (
        pl.DataFrame(dict(zip(found.columns, expected.get_columns(), strict=True)))
        .with_columns(c("date").cast(str).str.to_date())
        .cast(dict(found.schema))
        .drop_nulls()
    )
    assert_frame_equal(
        *(table.filter((c("value") != 0) | zeros).sort("area", "date") for table in (found, expected)), rel_tol=1e-9
    )


def known_on(table, date, *columns):
    return (
        table.filter(c("as_of") <= date).sort("as_of").select(columns).unique(pl.selectors.by_index(0, 1), keep="last")
    )


@pytest.mark.parametrize(
    ("name", "options", "columns", "date"),
    [
        ("england-districts", {}, ("area_code", "date", "cases"), "2020-07-01"),
        ("flu-admissions", {}, ("location", "date", "value"), "2024-11-17"),
        ("germany-hospitalisations", {"where": {"age_group": "00+"}}, ("location", "date", "value"), "2021-11-20"),
        ("metrocast", {}, ("location", "target_end_date", "observation"), "2025-11-20"),
    ],
)
def test_releases(data, name, options, columns, date):
    table = pl.read_parquet(data / f"versions/{name}.parquet").filter(True, **options.get("where", {}))
    panel = upswing.read(data / f"versions/{name}.parquet", **options)
    for then in (date, "2030-01-01"):
        assert_holds(panel.as_of(then), known_on(table, then, *columns), zeros=not panel.versions.absent_is_zero)


def service_area():
    postal = {state.name: code for code, state in us.states().items()} | {"United States": "US"}
    return pl.when(c("hsa_nci_id") == "All").then(c("geography").replace(postal)).otherwise("hsa_nci_id")


def test_nssp(data):
    value = "percent_visits_influenza"
    current, releases = data / "current/nssp-2026-01-07.parquet", data / "versions/nssp-areas.parquet"
    rows = pl.read_parquet(current).filter(c("ed_trends_influenza") != "Data Unavailable")
    assert_holds(upswing.read(current, value_column=value), rows.select(service_area(), "week_end", value).unique())
    expected = known_on(pl.read_parquet(releases), "2026-02-01", service_area(), "week_end", value)
    assert_holds(upswing.read(releases, value_column=value, as_of="2026-02-01"), expected)


def test_the_sari_triangle(data):
    path = data / "versions/germany-sari-triangle.csv.gz"
    cells = (
        pl.read_csv(path, try_parse_dates=True)
        .filter(age_group="80+")
        .unpivot(pl.selectors.starts_with("value"), index=["location", "date"])
    )
    weeks = c("variable").str.extract(r"(\d+)").cast(int) + c("variable").str.contains(">")
    known = cells.filter(c("date") + pl.duration(weeks=weeks) <= dt.date(2025, 2, 5))
    assert_holds(
        upswing.read(path, each="age_group", as_of="2025-02-05")["80+"],
        known.group_by("location", "date").agg(pl.sum("value")),
    )


@pytest.mark.parametrize(
    ("name", "event", "report", "date", "shift"),
    [
        ("nyc-mpox", "onset_date", "onset_report_date", dt.date(2022, 8, 15), 0),
        ("puerto-rico-dengue", "onset_week", "report_week", dt.date(2005, 10, 2), 6),
        ("sierra-leone-ebola", "date_of_onset", "date_of_sample", dt.date(2014, 11, 1), 0),
    ],
)
def test_line_lists(data, name, event, report, date, shift):
    path = data / f"line-lists/{name}.csv.gz"
    cases = pl.read_csv(path, try_parse_dates=True).with_columns(c(event, report) + dt.timedelta(shift))
    area = c("district") if "district" in cases.columns else pl.lit("area")
    panel = upswing.read(path, line_list=True, date_column=event, version_column=report)
    assert panel.values.sum() + sum(own.amount for own in panel.account.left_out) == len(cases)
    assert panel.as_of(date).last_date == date
    assert_holds(panel.as_of(date), cases.filter(c(report) <= date).group_by(area, event).len(), zeros=False)


def test_nhsn_and_ilinet(data):
    nhsn, ilinet = data / "current/nhsn-2026-07-22.csv.gz", data / "current/ILINet-states.csv.gz"
    rows = pl.read_csv(nhsn, infer_schema=False).select("jurisdiction", "weekendingdate", "totalconfrsvnewadm")
    assert_holds(upswing.read(nhsn, value_column="totalconfrsvnewadm"), rows)
    rows = pl.read_csv(ilinet, skip_rows=1, null_values="X", infer_schema_length=None).filter(c("TOTAL PATIENTS") > 0)
    # An MMWR year's first week is the one with 4 January.
    january = pl.date("YEAR", 1, 4)
    saturday = january + pl.duration(days=6 - january.dt.weekday() % 7, weeks=c("WEEK") - 1)
    assert_holds(upswing.read(ilinet), rows.select("REGION", saturday, 100 * c("ILITOTAL") / c("TOTAL PATIENTS")))


def test_wastewater(data):
    samples, cases = (data / f"wastewater/nz-{name}.csv.gz" for name in ("samples", "cases"))
    rows = pl.read_csv(samples, null_values="NA", infer_schema_length=None)
    panel = upswing.read(samples, data / "wastewater/nz-sites.csv", value_column="sars_gcl")
    assert_holds(panel, rows.select("SampleLocation", "Collected", c("sars_gcl").fill_null(0)))
    assert (len(panel.marks["non-detect"]), panel.areas["latitude"].count()) == (
        (rows["Result"] != "Detected").sum(),
        134,
    )
    rows = pl.read_csv(cases).select("SampleLocation", "week_end_date", "case_7d_avg")
    assert_holds(upswing.read(cases, value_column="case_7d_avg"), rows)


def test_outbreak_data(data):
    newport, fever = data / "alarms/salmNewport.csv.gz", data / "alarms/nycfever-cases.csv"
    assert_holds(upswing.read(newport), pl.read_csv(newport).unpivot(index="date").select("variable", "date", "value"))
    panel = upswing.read(fever, data / "alarms/nycfever-geo.csv")
    assert_holds(panel, pl.read_csv(fever).group_by("zip", c("date").str.to_date("%Y/%m/%d")).len(), zeros=False)
    assert not panel.areas["latitude"].has_nulls()


@pytest.mark.parametrize(
    ("number", "options", "area", "incidence", "last_date"),
    [
        (1, {}, "Aldermoor", 553, "2024-03-30"),
        (2, {"counts": "new"}, "Aldermoor", 206.57, "2024-02-11"),
        (3, {}, "Aldermoor", 73, "2024-03-30"),
        (4, {"area_column": "health_zone"}, "Central, Sudmark", 401.43, "2024-02-25"),
        (6, {}, "Aldermoor", 391, "2024-03-30"),
        *((number, {}, "Cinderby", 871.14, "2024-02-25") for number in (7, 8, 9)),
        *((number, {}, "Aldermoor", 997.29, "2024-02-25") for number in (10, 12, 22, 27)),
        (11, {}, "Dunmarrow", 634, "2024-03-30"),
        (13, {"sum": ["age_group", "sex"]}, "Aldermoor", 274, "2024-03-30"),
        *((number, {}, "Aldermoor", 391, "2026-01-31") for number in (14, 15, 16)),
        (17, {"line_list": True}, "Aldermoor", 206.57, "2024-02-11"),
        (18, {"date_column": "time_period", "cases_column": "disease_cases"}, "Aldermoor", 391, "2024-03-31"),
        *((number, {}, "Aldermoor", 391, "2024-03-30") for number in (20, 23)),
        (21, {}, "Aldermoor", 73, "2024-03-30"),
        (24, {"area_column": "country_label", "cases_column": "lab_confirmed"}, "Aldermoor", 391, "2024-04-05"),
        (26, {}, "Cinderby", 1, "2024-03-30"),
    ],
)
def test_small_tables_reduced_from_real_ones(data, number, options, area, incidence, last_date):
    path = next((data.parent / "inputs").glob(f"{number:02}-*"), None) or pytest.skip("the small tables are absent")
    growth = upswing.estimate(upswing.read(path, **options), "steady")
    assert (round(row(growth, area)["incidence"], 2), str(growth["date"][0])) == (incidence, last_date)
    if number in (7, 8, 9):
        assert upswing.rank(growth, 1)["area"].to_list() == ["Cinderby"]
