"""One report of several signals or strata, and the figures that go with a department's bulletin."""

import datetime as dt
from dataclasses import replace

import numpy as np
import polars as pl
import pytest

import upswing
from helpers import brief_of, day, exponential, long_table, panel_of, site_data
from upswing.cli.options import Input
from upswing.cli.signals import read_signals
from upswing.reports.signals import parts_of

COUNTS = np.random.default_rng(0).poisson(40, (4, 20))
BY_AGE = upswing.Panels(
    "age", {"young": panel_of(COUNTS[0], 7), "old": panel_of(COUNTS[1], 7), "all": panel_of(COUNTS[:2].sum(axis=0), 7)}
)


@pytest.fixture
def brief(tmp_path):
    return lambda panel, **options: brief_of(upswing.report(panel, tmp_path, weeks=1, trees=4, **options))


@pytest.fixture
def file(tmp_path):
    def of(name, column="cases", rows=COUNTS[:2], weeks=range(20)):
        table = long_table(7, North=rows[0], South=rows[1]).filter(
            pl.col("date").is_in([day(7 * own) for own in weeks])
        )
        table.rename({"cases": column}).write_csv(tmp_path / name)
        return str(tmp_path / name)

    return of


def test_files_that_are_parts_of_one_table_stay_one(file):
    years = [file("early.csv", weeks=range(10)), file("late.csv", weeks=range(10, 20))]
    assert read_signals(Input(), years).values.tolist() == COUNTS[:2].tolist()
    assert read_signals(Input(), [file("cases.csv"), file("deaths.csv", "deaths")]).deaths is not None


def test_years_or_releases_that_disagree_here_and_there_are_refused_and_not_taken_for_signals(file):
    years = [file("a.csv", weeks=range(11)), file("b.csv", rows=COUNTS[2:], weeks=range(10, 20))]
    releases = [file("c.csv"), file("d.csv", rows=COUNTS[:2] + (np.arange(20) == 19))]
    for sources in (years, releases):
        with pytest.raises(upswing.UpswingError, match="give different cases"):
            read_signals(Input(), sources)


def test_files_of_other_things_or_other_values_are_signals(file):
    sources = [file("flu.csv"), file("beds.csv", "admissions"), file("rsv.csv", rows=COUNTS[2:])]
    signals = read_signals(Input(), sources)
    assert [(name, panel.label) for name, panel in signals.items()] == [
        ("flu", "cases"),
        ("beds", "admissions"),
        ("rsv", "cases"),
    ]


def test_a_signal_can_have_a_name_its_own_options_and_an_earlier_end(file, command, tmp_path):
    plan = tmp_path / "sewage.toml"
    assert (
        command("check", file("raw.csv", "copies", weeks=range(15)), "--value-column", "copies", "--save", plan).code
        == 0
    )
    parts = [f"Clinics={file('a.csv', weeks=range(10))}", f"Clinics={file('b=1.csv', weeks=range(10, 20))}"]
    done = command("report", plan, *parts, "--as-of", day(7 * 18), "--weeks", 1, "--trees", 4, "--out", tmp_path)
    assert done.code == 0, done.err
    reports = site_data(tmp_path / "index.html")["reports"]
    assert [(own["name"], own["periods"][-1]["date"], own["credit"]) for own in reports] == [
        ("sewage", str(day(7 * 14)), "raw.csv"),
        ("Clinics", str(day(7 * 18)), "a.csv, b=1.csv"),
    ]


@pytest.mark.parametrize(
    ("signals", "options", "message"),
    [
        ({}, {}, "a name for each signal"),
        ({"A": panel_of(COUNTS, 7), "B": "counts.csv"}, {}, "For B: "),
        ({"A": panel_of(COUNTS, 7), "B": panel_of(COUNTS, 30)}, {}, "in weeks or in months"),
        ({"A": panel_of(COUNTS, 7), "B": panel_of(COUNTS, 7, measure="level")}, {"suppress_below": 5}, "needs counts"),
        ({"A": BY_AGE, "B": panel_of(9 * COUNTS[::-1, ::-1], 7)}, {"suppress_below": 5}, "A · all is the sum"),
        (panel_of(COUNTS, 7), {"brief": "brief.pdf"}, "ends in .docx"),
        (panel_of(COUNTS, 7), {"method": "outlook", "generation_time": (3, 1)}, "R comes from the trend"),
    ],
)
def test_what_cannot_be_reported_is_refused_before_the_work(tmp_path, signals, options, message):
    with pytest.raises(upswing.UpswingError, match=message):
        upswing.report(signals, tmp_path / "site", **options)
    assert not (tmp_path / "site").exists()


def test_the_overview_has_each_signal_in_its_own_unit_at_its_own_date(brief):
    sites = panel_of([[5.5] * 19, [9.5] * 19], 7, measure="level", label="copies")
    table, *blocks = brief({"Beds": panel_of(COUNTS, 7, label="admissions"), "Sewage": sites})["overview"]["blocks"]
    assert [row[:3] for row in table["rows"]] == [
        ["Beds", "17 May 2021", f"{COUNTS[:, -1].sum()} admissions"],
        ["Sewage", "10 May 2021", "5.5 to 9.5 (copies)"],
    ]
    assert [line["points"][-1] for line in blocks[-1]["lines"]] == [[0, 9.5], [0, 5.5]]


def test_age_groups_are_in_the_order_of_age():
    groups = dict.fromkeys(["1-4", "15-44", "5-14", "65+", "<1", "Unknown"], panel_of(COUNTS, 7))
    ordered = [part.name for part in parts_of(upswing.Panels("age", groups), None)]
    assert ordered == ["<1", "1-4", "5-14", "15-44", "65+", "Unknown"]


@pytest.mark.parametrize(
    ("people", "below", "title", "last"),
    [
        ((1e4, 5e4), None, "Cases per week, per 100,000 people", [230, 106]),
        ((1e4, 1e4), None, "Cases per week", [23, 53]),  # That population is of all ages.
        ((1e4, 5e4), 5, "Cases per week", [20, 50]),
    ],
)
def test_age_groups_share_a_chart_as_rates_of_their_own_people(brief, people, below, title, last):
    def group(count, population):
        panel = panel_of([count] * 12, 7)
        return replace(panel, areas=panel.areas.with_columns(population=population))

    groups = upswing.Panels("age", {"0-14": group(23, people[0]), "15+": group(53, people[1])})
    chart = brief(groups, suppress_below=below)["overview"]["blocks"][1]
    assert (chart["title"], [line["points"][-1][1] for line in chart["lines"]]) == (title, last)


def weeks_to(last, counts):
    dates = [last - dt.timedelta(weeks=back) for back in range(len(counts))][::-1]
    return upswing.read(pl.DataFrame({"area": "A", "date": dates, "cases": counts}), counts="new", week_dates="end")


@pytest.mark.parametrize(
    ("last", "size", "below", "week", "total"),
    [
        (dt.date(2026, 1, 3), 60, None, "(MMWR week 53 of 2025)", "Reported so far in 2025: 636."),
        (dt.date(2026, 1, 4), 60, None, "(ISO week 1 of 2026)", "Reported so far in 2026: 12."),
        (dt.date(2026, 1, 18), 60, 5, "(ISO week 3 of 2026)", "Reported so far in 2026: at least 30."),
        (dt.date(2025, 6, 4), 10, None, "week to 4 Jun 2025", "Reported since 27 Mar 2025: 120."),
    ],
)
def test_the_weeks_number_and_the_total_of_its_year(brief, last, size, below, week, total):
    report = brief(weeks_to(last, [12] * size), suppress_below=below)["reports"][0]
    assert report["scope"].endswith(week)
    assert report["facts"][0]["text"].endswith(total)


def test_r_is_the_commands_and_a_share_has_no_total(brief):
    panel = panel_of([exponential(0.2, 20, 0.001)], 7, measure="share", whole=1)
    numbers = upswing.trend(panel, generation_time=(5, 2)).select("^reproduction_.*$").row(0)
    height, way, _ = brief(panel, generation_time="5,2")["reports"][0]["facts"]
    assert "R is about {:.2f} (95% range {:.2f} to {:.2f}).".format(*numbers) in way["text"]
    assert "Reported" not in height["text"]


def test_a_rounded_share_is_small_by_its_count_and_not_by_its_percentage(brief):
    panel = panel_of(np.full((1, 12), 800), 7, measure="share", denominators=np.full((1, 12), 10_000.0))
    assert brief(panel, suppress_below=5)["reports"][0]["facts"][1]["lead"] == "No clear direction"
