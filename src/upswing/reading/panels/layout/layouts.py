"""What the columns of a table mean, and which way the table runs."""

import re
from dataclasses import dataclass, field, replace
from pathlib import PurePath

from upswing.data.plan import NONE, Plan, flag
from upswing.reading.ledger import Ledger
from upswing.reading.panels.layout import nssp, suggestions, wide
from upswing.reading.panels.layout.columns import (
    AREA_ROLES,
    find_area_roles,
    free_columns,
    holds_dates,
    holds_numbers,
    personal_columns,
    sample,
    start_and_end,
    tell_rows_apart,
    varies,
)
from upswing.reading.panels.layout.published import Published
from upswing.reading.panels.layout.releases import RELEASE, require_in_all
from upswing.reading.panels.layout.triangles import delay_columns
from upswing.reading.tables.date_columns import find_period_columns, find_year_column, refuse_coarse
from upswing.reading.tables.dates import is_date
from upswing.reading.tables.table import RawTable
from upswing.reading.vocabulary import NAMES, VERSIONS
from upswing.support.errors import UpswingError, listing
from upswing.support.text import fold

LONG, DATES_ACROSS, AREAS_ACROSS = "long table", "wide table with dates as columns", "wide table with areas as columns"
LINE_LIST, TRIANGLE = "line list", "reporting triangle"
NAMED_ROLES = ("area", "name", "parent", "population", "date", "year", "version", "cases", "deaths", "denominator")


@dataclass(frozen=True)
class Layout:
    shape: str
    roles: dict[str, str]  # role -> column
    across: list[str] = field(default_factory=list)  # the columns of values in a wide table or a triangle
    across_target: str = "cases"
    published: Published = field(default_factory=Published)
    strata: tuple[str, ...] = ()  # the columns to be summed over

    def describe(self) -> str:
        roles = ", ".join(f"{role} = {column}" for role, column in self.roles.items())
        return f"{self.published.name or 'a ' + self.shape} ({roles})"

    @property
    def used(self) -> set[str]:
        return {*self.roles.values(), *self.across, *self.strata}


def named_columns(plan: Plan) -> dict[str, str]:
    """Role -> the column that the user named for it."""
    return {role: name for role in NAMED_ROLES if (name := getattr(plan, f"{role}_column")) not in (None, NONE)}


def _given_roles(table: RawTable, plan: Plan, among_others: bool) -> dict[str, str]:
    # With a file of cases and a file of deaths, each has only some of the named columns.
    return {
        role: table.column(name, flag(f"{role}_column"))
        for role, name in named_columns(plan).items()
        if not among_others or role in ("area", "date") or table.find([fold(name)])
    }


def _date_roles(table: RawTable, roles: dict[str, str], plan: Plan) -> dict[str, str]:
    """The columns of dates, of their years and of releases, as far as they can be told."""
    roles = dict(roles)
    version = None if plan.version_column else table.find(VERSIONS, roles.values())
    if plan.version_from_name:
        version = RELEASE
    start, end = (None if plan.line_list else start_and_end(table)) or (None, None)
    if "date" not in roles:
        named = table.find(NAMES["date"], roles.values())
        # `Data` is a date in Italy, and `day` may be a weekday or a day's number.
        if named and (any(map(is_date, sample(table, named)[:20])) or find_year_column(table, named)):
            roles["date"] = named
        elif end:
            roles["date"] = end
        elif not wide.date_headers(table, roles):
            roles |= _unnamed_dates(table, roles, version) or ({"date": named} if named else {})
    if start and roles.get("date") == end and start not in roles.values():
        roles["start"] = start
    if "date" in roles and "year" not in roles and (year := find_year_column(table, roles["date"])):
        roles["year"] = year
    if version and version != roles.get("date") and (version == RELEASE or _dates_releases(table, version)):
        roles["version"] = version
    return roles


def _dates_releases(table: RawTable, column: str) -> bool:
    """One date throughout only stamps the file, and `version` may number something else."""
    texts = sample(table, column)[:3]
    return varies(table, column) and all(map(is_date, texts))


def _unnamed_dates(table: RawTable, roles: dict[str, str], version: str | None) -> dict[str, str]:
    dated = [column for column in free_columns(table, [*roles.values(), version]) if holds_dates(table, column)]
    if len(dated) > 1:
        dated = [column for column in dated if varies(table, column)]
    if len(dated) == 1:
        return {"date": dated[0]}
    if periods := find_period_columns(table, [*roles.values(), *filter(None, [version])]):
        return {role: column for role, column in zip(("date", "year"), periods, strict=True) if column}
    return {"date": version} if version and not dated else {}


def _says_deaths(table: RawTable) -> bool:
    name = PurePath(table.source).name
    return bool(re.search("death|fatalit", name, re.I)) and not re.search("case|confirmed", name, re.I)


def _dates_across(table: RawTable, roles: dict[str, str], across: list[str]) -> Layout:
    roles = {role: column for role, column in roles.items() if role in (*AREA_ROLES, "version")}
    if "area" not in roles:
        if table.frame.columns[0] in across:
            suggestions.refuse(table, roles, ["area"])
        roles["area"] = table.frame.columns[0]
    deaths = _says_deaths(table) or table.has("uid", "admin2", "population")
    return Layout(DATES_ACROSS, roles, across, "deaths" if deaths else "cases")


def _with_value_roles(table: RawTable, roles: dict[str, str], value_role: str, plan: Plan) -> dict[str, str]:
    roles = dict(roles)
    for role, names in (("cases", "cases"), ("deaths", "deaths"), (value_role, "value")):
        wanted = role not in roles and getattr(plan, f"{role}_column") != NONE
        if wanted and (column := table.find(NAMES[names], roles.values())):
            roles[role] = column
    return roles


def _shape(
    table: RawTable, roles: dict[str, str], strata: tuple[str, ...], ledger: Ledger, among_others: bool
) -> Layout:
    plan = ledger.plan
    if plan.line_list:
        return Layout(LINE_LIST, roles)
    if "date" not in roles and (across := wide.date_headers(table, roles)):
        return _dates_across(table, roles, across)
    if "date" in roles and "cases" not in roles and plan.version_column != NONE and (delays := delay_columns(table)):
        first, *_, last = delays
        ledger.assume(f"the columns {first} to {last} are delays of report (--version-column none)", routine=True)
        return Layout(TRIANGLE, {role: own for role, own in roles.items() if role != "version"}, list(delays))
    value_role = "deaths" if _says_deaths(table) and among_others else "cases"
    with_values = _with_value_roles(table, roles, value_role, plan)
    keys = [roles[role] for role in ("date", "year", "version") if role in roles]
    unnamed = "date" in roles and not {"area", "cases", "deaths"} & set(roles)
    row_per_date = unnamed and tell_rows_apart(table, [*keys, *strata])
    if row_per_date and (across := wide.area_columns(table, roles, strata, with_values.get("cases"), ledger)):
        return Layout(AREAS_ACROSS, {role: own for role, own in roles.items() if own in keys}, across, value_role)
    return Layout(LONG, with_values)


def _is_one_area(table: RawTable, layout: Layout, keys: list[str]) -> bool:
    """Its dates tell the rows apart, if need be with a second date, whose meaning is asked for later."""
    if tell_rows_apart(table, [*keys, *layout.strata]):
        return True
    free = free_columns(table, layout.used)
    return len(free) == 1 and holds_dates(table, free[0]) and tell_rows_apart(table, [*keys, *layout.strata, *free])


def _missing_roles(table: RawTable, layout: Layout, among_others: bool) -> list[str]:
    if layout.shape in (DATES_ACROSS, AREAS_ACROSS):
        return []
    roles, missing = layout.roles, []
    keys = [roles[role] for role in ("date", "year", "version") if role in roles]
    named = any(table.frame[roles[role]].count() for role in ("area", "name", "parent") if role in roles)
    if not named and layout.shape != LINE_LIST and not (keys and _is_one_area(table, layout, keys)):
        missing.append("area")
    if "date" not in roles:
        missing.append("date")
    if layout.shape == LONG and "cases" not in roles and not ("deaths" in roles and among_others):
        missing.append("cases")
    return missing


def _account_for_columns(table: RawTable, layout: Layout, ledger: Ledger) -> None:
    plan, unused = ledger.plan, free_columns(table, [*layout.used, table.sheet_column])
    ledger.note(f"{table.source} is {layout.describe()}.")
    if unused:
        ledger.note(f"Its other columns: {listing(unused, 12)}.")
    own = {role: column for role, column in layout.roles.items() if column not in (RELEASE, nssp.CODE)}
    # An area's and a date's column must be in every table; the other roles may be in one alone.
    ledger.settle(area_column=own.get("area"), date_column=own.get("date"))
    ledger.settle(**{f"{role}_column": own[role] for role in NAMED_ROLES if role in own})
    if "version" in own and not plan.version_column:
        ledger.assume(f"{own['version']!r} dates each release (--version-column)", routine=True)
    if layout.shape == LINE_LIST:
        suggestions.about_line_list(table, layout.roles, unused, ledger)
    elif layout.shape == LONG and "area" not in layout.roles and not plan.cases_column:
        numeric = [column for column in unused if holds_numbers(table, column)]
        if len(numeric) > 1:
            ledger.skip(f"the columns {listing(numeric)}, as the table is taken for one area's (--value-column)")


def find_layout(table: RawTable, published: Published, ledger: Ledger, among_others: bool) -> Layout:
    """`among_others`: there are further files of counts."""
    plan = ledger.plan
    strata = tuple(dict.fromkeys(table.column(name, "--sum") for name in (*(plan.sum or ()), *published.strata)))
    given = _given_roles(table, plan, among_others)
    given = {role: column for role, column in published.roles.items() if column not in given.values()} | given
    hidden = [*strata, *(personal_columns(table) if plan.line_list else ())]
    shown = [column for column in table.frame.columns if column not in hidden or column in given.values()]
    roles = find_area_roles(replace(table, frame=table.frame[shown]), given)
    roles = _date_roles(table, roles if published.areas is None else given | {"area": roles["area"]}, plan)
    roles = {role: column for role, column in roles.items() if getattr(plan, f"{role}_column", None) != NONE}
    layout = replace(_shape(table, roles, strata, ledger, among_others), published=published, strata=strata)
    if missing := _missing_roles(table, layout, among_others):
        if "date" in missing:
            refuse_coarse(table)
        suggestions.refuse(table, layout.roles, missing, strata)
    shared = [own for role, own in layout.roles.items() if role not in AREA_ROLES] + [layout.roles.get("area", "")]
    if twice := next((column for column in shared if [*shared, *strata].count(column) > 1), None):
        raise UpswingError(f"The column {twice!r} of {table.source} is named for two purposes. Give each its own.")
    require_in_all(table, layout.roles.values())
    _account_for_columns(table, layout, ledger)
    return layout
