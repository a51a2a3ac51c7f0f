"""Layouts that are known by their header, on invented rows."""

import datetime as dt

import numpy as np
import pytest

import upswing
from upswing.geography import us
from upswing.geography.neighbours import find_neighbours

NSSP = """week_end,geography,county,percent_visits_covid,percent_visits_influenza,ed_trends_covid,ed_trends_influenza,hsa,hsa_nci_id,fips
2026-01-03T00:00:00.000,Colorado,Mesa,0,2.5,No Change,Increasing,Grand Valley,9001,8077
2026-01-03T00:00:00.000,Colorado,Garfield,0,2.5,No Change,Increasing,Grand Valley,9001,8045
2026-01-03T00:00:00.000,Colorado,Delta,0,0,Data Unavailable,Data Unavailable,Delta,9002,8029
2026-01-03T00:00:00.000,Colorado,All,0.4,3.1,No Change,Increasing,All,All,8000
2026-01-03T00:00:00.000,United States,All,0.5,4.2,No Change,Increasing,All,All,0
"""  # noqa: E501


def test_nssp_has_health_service_areas_and_missing_zeros(write):
    with pytest.raises(upswing.UpswingError, match=r"--value-column .*percent_visits_covid.*--each disease"):
        upswing.read(write(NSSP))
    panels = upswing.read(write(NSSP), each="disease")
    covid = panels["COVID-19"]
    assert covid.areas.select("area", "kind").rows() == [
        ("9001", "place"),
        ("9002", "place"),
        ("CO", "total"),
        ("US", "total"),
    ]
    np.testing.assert_array_equal(covid.values[:, 0], [0, np.nan, 0.4, 0.5])
    assert (covid.step, covid.measure, panels["influenza"].values[0, 0]) == (7, "share", 2.5)
    assert covid.counties == {"9001": ("08045", "08077"), "9002": ("08029",)}
    assert covid.areas["population"][0] == us.places()["08045"].population + us.places()["08077"].population
    assert find_neighbours(covid.areas, covid.counties).others.tolist() == [1, 0]


@pytest.mark.parametrize(
    "header",
    [
        "weekendingdate,jurisdiction,totalconfflunewadm",
        "Week Ending Date,Geographic aggregation,Total Influenza Admissions",
    ],
)
def test_nhsn_has_totals_beside_its_states(write, header):
    rows = "".join(f"2026-01-03,{area},7.0\n" for area in ("CO", "UT", "Region 8", "USA"))
    panel = upswing.read(write(f"{header}\n{rows}"))
    assert panel.areas.select("name", "kind").rows() == [
        ("Colorado", "place"),
        ("Region 8", "total"),
        ("USA", "total"),
        ("Utah", "place"),
    ]
    assert (panel.label, panel.given_cumulative, panel.step) == ("influenza admissions", False, 7)


def test_ilinet_is_a_share_in_mmwr_weeks(write):
    path = write(
        "PERCENTAGE OF VISITS\nREGION TYPE,REGION,YEAR,WEEK,%UNWEIGHTED ILI,ILITOTAL,TOTAL PATIENTS\n"
        "National,X,2024,51,X,X,X\nNational,X,2024,52,5,50,1000\n"
    )
    panel = upswing.read(path)
    assert (panel.areas["area"][0], panel.last_date, panel.denominators[0, 1]) == ("US", dt.date(2024, 12, 28), 1_000)
    np.testing.assert_array_equal(panel.values, [[np.nan, 5]])
    assert upswing.read(path, measure="count").values[0, 1] == 50


def test_each_hub_target_has_its_own_measure(write):
    rows = [
        f"2026-01-{known},2026-01-{date},{target},08,{value}\n"
        for known, date in (("07", "03"), ("14", "10"))
        for target, value in (("wk inc flu hosp", 40), ("wk inc flu prop ed visits", 0.04))
    ]
    path = write("as_of,target_end_date,target,location,observation\n" + "".join(rows))
    with pytest.raises(upswing.UpswingError, match="--each target"):
        upswing.read(path)
    admissions, visits = upswing.read(path, each="target").values()
    assert (admissions.label, admissions.values.tolist(), visits.measure, visits.whole) == (
        "admissions",
        [[40, 40]],
        "share",
        1,
    )


@pytest.mark.parametrize(
    ("name", "scale", "read_as"),
    [
        ("target-ed-visits-prop.csv", 0.001, ("share", 1, "ed visits prop")),
        ("flu_positivity_pct.csv", 0.7, ("share", 100, "flu positivity pct")),
        ("to-share.csv", 1, ("count", 100, "cases")),
        ("samples.csv", 0.001, ("level", 100, "level")),
    ],
)
def test_a_files_name_tells_of_shares_where_its_header_does_not(write, name, scale, read_as):
    rows = "".join(f"2025-01-{4 + 7 * week:02},Ohio,{value * scale:g},39\n" for week, value in enumerate([31, 42, 27]))
    panel = upswing.read(
        write(f"date,location_name,value,location\n{rows}", name), counts="new" if scale == 1 else None
    )
    assert (panel.measure, panel.whole, panel.label) == read_as
