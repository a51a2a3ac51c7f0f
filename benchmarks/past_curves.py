"""The weekly curves on which forecasts are tuned. None goes past 2025-06-30, nor past 2021-06-30 for counties."""

import datetime as dt
from dataclasses import dataclass, replace

import numpy as np
import polars as pl

import upswing
from harness import DATA, JHU
from upswing.data.calendar import Period
from upswing.data.periods import period_values
from upswing.data.totals import running_totals

LAST_WEEKLY_DATE, LAST_COUNTY_DATE = dt.date(2025, 6, 30), dt.date(2021, 6, 30)
WINTER, ALL_YEAR = (10, 11, 12, 1, 2, 3, 4), range(1, 13)


def part(panel, areas=None, first=0):
    """Only those areas, from the date at that position, without versions."""
    areas = panel.is_place if areas is None else areas
    return replace(
        panel,
        areas=panel.areas.filter(areas),
        dates=panel.dates[first:],
        cases=running_totals(panel.new[areas, first:]),
        deaths=None,
        denominators=None if panel.denominators is None else panel.denominators[areas, first:],
        first_rows=np.maximum(panel.first_rows[areas] - first, 0),
        given_cumulative=False,
        marks={},
        versions=None,
    )


def by_week(panel, target="cases"):
    ends = np.flatnonzero(panel.days % 7 == 2)[1:]
    counts = period_values(panel, target, Period.WEEK)[:, ends]
    weekly = {"dates": panel.dates[ends], "step": 7, "cases": running_totals(np.maximum(counts, 0))}
    first_rows = np.searchsorted(ends, panel.first_rows)
    return replace(panel, **weekly, deaths=None, first_rows=first_rows, given_cumulative=False, marks={}, versions=None)


def by_parent(panel, least):
    parents = panel.parent_numbers()
    sums = np.array([np.nansum(panel.new[parents == parent], axis=0) for parent in range(parents.max() + 1)])
    rows = [
        (f"parent {number}", date, count)
        for number, own in enumerate(sums)
        if own.sum() > least
        for date, count in zip(panel.dates.tolist(), own, strict=True)
    ]
    return upswing.read(pl.DataFrame(rows, ["area", "date", "cases"], orient="row"), counts="new")


@dataclass(frozen=True)
class Replay:
    """A panel's forecasts on every `every`-th week of those months, each from at most `weeks` of history."""

    disease: str
    panel: upswing.Panel
    start: str
    every: int
    months: tuple = ALL_YEAR
    weeks: int | None = None
    end: str | None = None

    def rounds(self):
        """What was known in each round, and the values [areas, 4] that followed."""
        panel = self.panel
        last = panel.index_of(self.end) if self.end else len(panel.dates) - 5
        for date in range(panel.index_of(self.start), last + 1, self.every):
            if panel.dates[date].item().month in self.months:
                known = panel.until(date)
                first = 0 if self.weeks is None else max(0, date + 1 - self.weeks)
                came = panel.values[panel.first_rows <= date, date + 1 : date + 5]
                yield part(known, np.ones(len(known.areas), bool), first), came


def _tuning(path, *more, **options):
    panel = upswing.read(DATA / path, *more, **options)
    return panel.until(panel.index_of(min(panel.last_date, LAST_WEEKLY_DATE)))


def _states(disease):
    panel = _tuning("versions/nssp-areas.parquet", value_column=f"percent_visits_{disease}")
    states = part(panel, ~panel.is_place & (panel.areas["area"] != "US").to_numpy())
    return replace(states, areas=states.areas.with_columns(kind=pl.lit("place"), parent=pl.lit(None, pl.String)))


def weekly_files():
    metrocast = _tuning("versions/metrocast.parquet")
    germany = _tuning("other/germany-influenza.tsv", where={"Altersgruppe": "00+"})
    return {
        "US flu admissions": Replay(
            "US flu", part(_tuning("other/flu-hospital-admissions.csv")), "2022-10-01", 2, WINTER
        ),
        "Metrocast, % of visits": Replay(
            "US flu", part(metrocast, first=metrocast.index_of("2022-10-01")), "2023-11-04", 2, WINTER
        ),
        "NSSP COVID-19, % of visits": Replay("COVID-19", _states("covid"), "2023-07-01", 4),
        "NSSP RSV, % of visits": Replay("RSV", _states("rsv"), "2023-07-01", 4),
        "Germany's influenza": Replay("German flu", part(germany), "2022-10-02", 3, WINTER),
        "Hungary's chickenpox": Replay("chickenpox", _tuning("other/hungary-chickenpox.csv"), "2008-01-07", 11),
    }


def other_curves():
    counties = upswing.read(JHU, as_of=LAST_COUNTY_DATE)
    cases, deaths = by_week(counties), by_week(counties, "deaths")
    sample = (
        cases.is_place
        & cases.areas["parent"].is_in(["AZ", "CA", "CO", "FL", "NY", "SC", "WI"]).fill_null(False).to_numpy()
    )
    dengue = _tuning("line-lists/puerto-rico-dengue.csv.gz", line_list=True, date_column="onset_week")
    ebola = _tuning("line-lists/sierra-leone-ebola.csv.gz", line_list=True, date_column="date_of_onset")
    return {
        "ILINet": Replay("US flu", _tuning("current/ILINet-states.csv.gz"), "2015-10-03", 5, WINTER, end="2020-02-01"),
        "COVID-19 cases by county": Replay("COVID-19", part(cases, sample), "2020-06-06", 4),
        "COVID-19 cases by state": Replay("COVID-19", by_parent(cases, 20_000), "2020-05-02", 2),
        "COVID-19 deaths by state": Replay("COVID-19", by_parent(deaths, 500), "2020-05-09", 3),
        "Italy's provinces": Replay(
            "COVID-19", part(by_week(_tuning("other/italy-provinces.csv.gz"))), "2020-03-28", 3
        ),
        "Dengue": Replay("others", dengue, "1990-06-03", 23),
        "Ebola": Replay("others", part(by_week(ebola)), "2014-06-21", 2, end="2015-05-01"),
        "Salmonella": Replay("others", _tuning("alarms/salmNewport.csv.gz"), "2004-06-07", 25),
    }
