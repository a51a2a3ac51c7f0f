"""Layouts that are known by their header, and what their publishers say of them."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace

import numpy as np
import polars as pl

from upswing.data.frames import SHARE_UNITS
from upswing.data.panel import AREA_SCHEMA, COUNT, MEASURES, SHARE
from upswing.data.plan import YEAR_TO_DATE, Plan
from upswing.reading.advice import Choice, UnclearError
from upswing.reading.ledger import Ledger
from upswing.reading.panels.layout import dhis2, nssp
from upswing.reading.panels.layout.columns import varies
from upswing.reading.tables.table import RawTable, tidy_text
from upswing.support.errors import UpswingError, listing
from upswing.support.text import fold, shell_word

DISEASE = "disease"  # `--each disease` runs through a known layout's columns of diseases


@dataclass(frozen=True)
class Published:
    name: str | None = None
    roles: dict[str, str] = field(default_factory=dict)
    defaults: Plan = field(default_factory=Plan)  # what is known, and so need not be guessed
    cumulative: bool = False  # its plain `cases` and `deaths` are running totals
    weekly: bool = False
    strata: tuple[str, ...] = ()  # the columns that are summed over without being asked
    us_states: bool = False  # however few of them there are
    areas: nssp.KnownAreas | None = None  # where its areas are of the publisher's own kind


@dataclass(frozen=True)
class _Disease:
    name: str
    columns: tuple[str, ...]  # folded: the API's field, and the export's header
    label: str


_NSSP = (
    _Disease("COVID-19", ("percentvisitscovid",), "% of ED visits for COVID-19"),
    _Disease("influenza", ("percentvisitsinfluenza",), "% of ED visits for influenza"),
    _Disease("RSV", ("percentvisitsrsv",), "% of ED visits for RSV"),
    _Disease("ARI", ("percentvisitsari",), "% of ED visits for acute respiratory illness"),
)
_NHSN = (
    _Disease("COVID-19", ("totalconfc19newadm", "totalcovid19admissions"), "COVID-19 admissions"),
    _Disease("influenza", ("totalconfflunewadm", "totalinfluenzaadmissions"), "influenza admissions"),
    _Disease("RSV", ("totalconfrsvnewadm", "totalrsvadmissions"), "RSV admissions"),
)
_CUMULATIVE = {
    "JHU CSSE's time series": ("uid", "admin2", "provincestate", "combinedkey"),
    "USAFacts' layout": ("countyfips", "countyname", "state", "statefips"),
    "The New York Times's layout": ("date", "county", "state", "fips", "cases"),
}


def _is_nhsn(table: RawTable) -> bool:
    return table.has("weekendingdate") and any(table.find(disease.columns) for disease in _NHSN)


def disease_columns(table: RawTable) -> dict[str, str]:
    """Disease -> column, in a known layout that has a column for each."""
    diseases = _NSSP if table.has(*nssp.HEADER) else _NHSN if _is_nhsn(table) else ()
    return {disease.name: column for disease in diseases if (column := table.find(disease.columns))}


def _chosen(table: RawTable, name: str, diseases: tuple[_Disease, ...], plan: Plan) -> tuple[str, str | None]:
    """The column of values, and its label."""
    columns = list(disease_columns(table).values())
    if not plan.cases_column and len(columns) != 1:
        raise UnclearError(
            f"{table.source} is {name}, with a column for each disease. Choose one with --value-column "
            f"({listing(map(shell_word, columns or table.frame.columns))}), or take them all with --each {DISEASE}.",
            [Choice({"each": DISEASE}), *(Choice({"cases_column": column}) for column in columns)] if columns else [],
            complete=True,
        )
    column = table.column(plan.cases_column or columns[0], "--value-column")
    return column, next((disease.label for disease in diseases if fold(column) in disease.columns), None)


def _nssp(table: RawTable, ledger: Ledger) -> tuple[RawTable, Published]:
    name = "CDC's NSSP emergency department visits"
    column, label = _chosen(table, name, _NSSP, ledger.plan)
    table = nssp.without_false_zeros(table, column, ledger)
    defaults = Plan(measure=SHARE, out_of="100", label=label or "% of ED visits", week_dates="end")
    roles = {"date": table.column("weekend"), "cases": column}
    if ledger.plan.area_column:
        return table, Published(name, roles, defaults, weekly=True)
    published = Published(name, roles | {"area": nssp.CODE}, defaults, weekly=True, areas=nssp.service_areas(table))
    return nssp.one_row_an_area(table, column, ledger), published


def _nhsn(table: RawTable, ledger: Ledger) -> tuple[RawTable, Published]:
    name = "CDC's NHSN weekly admissions"
    column, label = _chosen(table, name, _NHSN, ledger.plan)
    ledger.note("Reporting to NHSN was voluntary from May to October 2024, so those weeks are too low.")
    counted = "adm" in fold(column) and not any(word in fold(column) for word in ("per", "pct", "cum", "rep"))
    defaults = Plan(measure=COUNT, counts="new", label=label or "admissions") if counted else Plan()
    roles = {"date": table.column("weekendingdate"), "cases": column}
    return table, Published(name, roles, defaults, weekly=True, us_states=True)


def _ilinet(table: RawTable, ledger: Ledger) -> tuple[RawTable, Published]:
    plan, region = ledger.plan, table.column("region")
    national = table.text(table.column("regiontype")).str.to_lowercase() == "national"
    regions = pl.when(national).then(pl.lit("US")).otherwise(table.text(region)).alias(region)
    roles = {"area": region, "date": table.column("week"), "year": table.column("year")}
    defaults = Plan(week_system="mmwr", missing=("X",), counts="new")
    if fold(plan.cases_column or "ilitotal") == "ilitotal":
        roles["cases"] = table.column("ilitotal")
        if plan.measure == COUNT:
            defaults = replace(defaults, label="visits for ILI")
        else:
            roles["denominator"] = table.column("totalpatients")
            defaults = replace(defaults, label="% of visits for ILI")
    published = Published("CDC's ILINet", roles, defaults, us_states=True)
    return replace(table, frame=table.frame.with_columns(regions)), published


def _hubverse(table: RawTable, ledger: Ledger) -> tuple[RawTable, Published]:
    """A target's name tells its measure, as any table's `target` does."""
    roles = {"date": table.column("targetenddate")}
    return table, Published("hubverse target data", roles, Plan(week_dates="end"))


def _dhis2(table: RawTable, ledger: Ledger) -> tuple[RawTable, Published]:
    named = [own for option, own in ledger.plan.options.items() if option.endswith("_column") and isinstance(own, str)]
    table, roles, strata = dhis2.prepared(table, named, ledger)
    ledger.note("DHIS2's ids do not say which calendar its months are of. For Ethiopia's, give --calendar ethiopian.")
    return table, Published("a DHIS2 export", roles, Plan(counts="new"), strata=strata)


def _tycho(table: RawTable, ledger: Ledger) -> tuple[RawTable, Published]:
    """One file has cases and deaths, new counts and running totals, and states and their cities."""
    area = table.column(ledger.plan.area_column or "admin1name")
    levels = [column for name in ("admin1name", "admin2name", "cityname") if (column := table.find([name]))]
    named = {column: ~table.text(column).fill_null("NA").eq("NA").to_numpy() for column in (*levels, area)}
    unwanted = (
        {f"with their {column} (--area-column)": named[column] for column in levels[levels.index(area) + 1 :]}
        if area in levels
        else {}
    )
    unwanted[f"without their {area} (--area-column)"] = ~named[area]
    for name, what in (("fatalities", "deaths"), ("partofcumulativecountseries", "running totals")):
        if varies(table, column := table.column(name)):
            unwanted[f"of {what} (--where {column}=1)"] = (table.text(column) == "1").fill_null(False).to_numpy()
    kept = np.ones(len(table.frame), bool)
    for why, rows in unwanted.items():
        ledger.leave_out(int((kept & rows).sum()), "row", 0, why)
        kept &= ~rows
    if not kept.any():
        raise UpswingError(f"{table.source} has no new cases by {area}. Give --area-column one of {listing(levels)}.")
    table, fatal = table.rows(kept), table.column("fatalities")
    running = table.text(table.column("partofcumulativecountseries"))[0] == "1"
    defaults = Plan(label="deaths" if table.text(fatal)[0] == "1" else None, counts=YEAR_TO_DATE if running else "new")
    roles = {"area": area, "cases": table.column("countvalue")}
    return replace(table, frame=table.frame.drop(fatal)), Published("Project Tycho's layout", roles, defaults)


def _own_table(table: RawTable, ledger: Ledger) -> tuple[RawTable, Published]:
    """What `Panel.to_frame` wrote."""
    firsts = table.frame.unique("area", keep="first", maintain_order=True)
    areas = pl.DataFrame([tidy_text(firsts[name]).cast(kind, strict=False) for name, kind in AREA_SCHEMA.items()])
    measure, label = (tidy_text(firsts[name])[0] for name in ("measure", "label"))
    defaults = Plan(measure=measure, label=label, counts="cumulative" if measure == COUNT else "new", week_dates="end")
    if out_of := next((whole for whole, unit in SHARE_UNITS.items() if unit == measure), None):
        defaults = replace(defaults, measure=SHARE, out_of=str(out_of))
    roles = {"cases": "numerator", "denominator": "denominator"} if table.has("numerator", "denominator") else {}
    roles["population"] = "population"
    return table, Published("Upswing's own table", roles, defaults, areas=nssp.KnownAreas(areas, {}))


def _is_own_table(table: RawTable) -> bool:
    written = {*AREA_SCHEMA, "date", "measure", "label"} <= set(table.frame.columns)
    return (
        written
        and table.frame["measure"][0] in (*MEASURES, *SHARE_UNITS.values())
        and not table.frame["area"].has_nulls()
    )


_KNOWN: tuple[tuple[Callable[[RawTable], bool], Callable[[RawTable, Ledger], tuple[RawTable, Published]]], ...] = (
    (lambda table: table.has(*nssp.HEADER), _nssp),
    (_is_own_table, _own_table),
    (_is_nhsn, _nhsn),
    (dhis2.is_export, _dhis2),
    (lambda table: table.has("admin1name", "fatalities", "partofcumulativecountseries", "countvalue"), _tycho),
    (lambda table: table.has("regiontype", "region", "year", "week", "ilitotal", "totalpatients"), _ilinet),
    (lambda table: table.has("targetenddate", "location", "observation"), _hubverse),
)
HEADER_HINTS = ("regiontype", "ilitotal", "totalpatients", *nssp.HEADER, *dhis2.UNITS[:3], "periodid")


def recognise(table: RawTable, ledger: Ledger) -> tuple[RawTable, Published]:
    """The table as its publisher means it, and what is known of it."""
    for matches, prepare in _KNOWN:
        if matches(table):
            return prepare(table, ledger)
    name = next((name for name, header in _CUMULATIVE.items() if table.has(*header)), None)
    return table, Published(name, cumulative=bool(name))
