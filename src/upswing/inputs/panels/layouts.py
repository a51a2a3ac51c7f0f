"""What the columns of a table of counts mean, and which way the table runs."""

import re
import shlex
from dataclasses import dataclass, field
from pathlib import PurePath
from typing import NoReturn

from upswing.inputs.tables.dates import is_date, is_written_date
from upswing.inputs.tables.numbers import parse_numbers
from upswing.inputs.tables.table import Table, tidy_text
from upswing.inputs.vocabulary import NAMES, is_total
from upswing.support.errors import UpswingError, listing
from upswing.support.text import fold

LONG, DATES_ACROSS, AREAS_ACROSS = "long table", "wide table with dates as columns", "wide table with areas as columns"
AREA_ROLES = ("area", "name", "parent", "population", "latitude", "longitude")
_PUBLISHERS = {
    "JHU CSSE's time series": ("uid", "admin2", "provincestate", "combinedkey"),
    "USAFacts' layout": ("countyfips", "countyname", "state", "statefips"),
    "The New York Times's layout": ("date", "county", "state", "fips", "cases"),
}
_SAMPLE = 200


@dataclass(frozen=True)
class Layout:
    shape: str
    roles: dict[str, str]  # role -> column
    across: list[str] = field(default_factory=list)  # the columns of counts in a wide table
    across_target: str = "cases"
    publisher: str | None = None

    def describe(self) -> str:
        roles = ", ".join(f"{role} = {column}" for role, column in self.roles.items())
        return f"{self.publisher or 'a ' + self.shape} ({roles})"


def _sample(table: Table, column: str) -> list[str]:
    return tidy_text(table.frame[column].head(_SAMPLE)).drop_nulls().to_list()


def holds_dates(table: Table, column: str, blank: str = "") -> bool:
    cells = [cell for cell in _sample(table, column) if cell != blank]
    return sum(map(is_written_date, cells)) > len(cells) / 2


def _holds_numbers(table: Table, column: str) -> bool:
    cells = table.frame[column].drop_nulls().head(_SAMPLE)
    return len(parse_numbers(cells, table.source).unreadable) <= len(cells) / 2


def find_area_roles(table: Table, given: dict[str, str]) -> dict[str, str]:
    """The columns that say which area a row is about. With no code, the name serves as one, or else the parent."""
    roles = dict(given)
    for role in AREA_ROLES:
        if role not in roles and (column := table.find(NAMES[role], roles.values())):
            roles[role] = column
    if "area" not in roles and (stand_in := next((role for role in ("name", "parent") if role in roles), None)):
        roles["area"] = roles.pop(stand_in)
        if stand_in == "parent" and (column := table.find(NAMES["parent"], roles.values())):
            roles["parent"] = column
    elif "name" not in roles and "parent" in roles and "parent" not in given:
        # `region` beside `region_id`, or `state` beside a state's `fips`, names the area and is not its parent.
        pairs = table.frame.select(roles["area"], roles["parent"]).head(100_000).drop_nulls().unique()
        same_stem = fold(roles["area"]).startswith(fold(roles["parent"]))
        if same_stem or (
            len(pairs) > 3
            and all(column.n_unique() == len(pairs) for column in pairs)
            and fold(roles["parent"]) != "parent"
        ):
            roles["name"] = roles.pop("parent")
    return roles


def _refuse(table: Table, roles: dict[str, str], missing: list[str]) -> NoReturn:
    free = [column for column in table.frame.columns if column not in roles.values()]
    numeric = [column for column in free if _holds_numbers(table, column)]
    guesses = {"area": [column for column in free if column not in numeric] + numeric, "cases": numeric[::-1]}
    options, used = [], set()
    for role in missing:
        guess = next((column for column in guesses.get(role, free) if column not in used), "NAME")
        used.add(guess)
        options.append(f"--{role}-column {shlex.quote(guess)}")
    raise UpswingError(
        f"{table.source} has no column that Upswing recognises as the {' or the '.join(missing)}. Its columns are "
        f"{listing(table.frame.columns, 20)}. Name what is missing, for example:\n"
        f"  upswing check {shlex.quote(table.source)} {' '.join(options)}"
    )


def _date_headers(table: Table, roles: dict[str, str]) -> list[str]:
    dated = [column for column in table.frame.columns if is_date(column) and column not in roles.values()]
    if len(dated) > 1:
        # A mistyped date among them must be refused later, and not taken for some other column.
        columns = table.frame.columns
        odd = [column for column in columns[columns.index(dated[0]) :] if re.match(r"\d+[-/.]\d+[-/.]\d", column)]
        return [column for column in columns if column in {*dated, *odd}] if odd else dated
    return []


def find_layout(table: Table, options: dict[str, str], among_others: bool) -> Layout:
    """`options` maps roles to the columns that the user named. `among_others`: there are further files of counts."""
    given = {}
    for role, name in options.items():
        # With a file of cases and a file of deaths, each has only some of the named columns.
        if not among_others or role in ("area", "date") or table.find([fold(name)]):
            given[role] = table.column(name, f"--{role}-column")
    roles = find_area_roles(table, given)
    publisher = next((name for name, columns in _PUBLISHERS.items() if table.has(*columns)), None)
    says_deaths = bool(re.search("death|fatalit", PurePath(table.source).name, re.I))
    says_deaths &= not re.search("case|confirmed", PurePath(table.source).name, re.I)
    for role in ("date", "cases", "deaths"):
        if role not in roles and (column := table.find(NAMES[role], roles.values())):
            roles[role] = column
    if "date" not in roles and (across := _date_headers(table, roles)):
        roles = {role: column for role, column in roles.items() if role in AREA_ROLES}
        if "area" not in roles:
            if table.frame.columns[0] in across:
                _refuse(table, roles, ["area"])
            roles["area"] = table.frame.columns[0]
        deaths = says_deaths or table.has("uid", "admin2", "population")
        return Layout(DATES_ACROSS, roles, across, "deaths" if deaths else "cases", publisher)
    free = [column for column in table.frame.columns if column not in roles.values()]
    if "date" not in roles and len(dated := [column for column in free if holds_dates(table, column)]) == 1:
        roles["date"] = dated[0]
        free.remove(dated[0])
    value_role = "deaths" if says_deaths and among_others else "cases"
    if value_role not in roles and (column := table.find(NAMES["value"], roles.values())):
        roles[value_role] = column
    if list(roles) == ["date"]:
        days = _sample(table, roles["date"])
        across = [column for column in free if not is_total(column) and table.frame[column].count()]
        across = [column for column in across if not re.fullmatch(r"column \d+|year|week|month|index|id", column, re.I)]
        numeric = [column for column in across if _holds_numbers(table, column)]
        if len(set(days)) > 0.9 * len(days) and len(numeric) > len(across) / 2:
            return Layout(AREAS_ACROSS, roles, numeric, value_role)
    missing = [role for role in ("area", "date") if role not in roles]
    if missing == ["area"]:
        days = _sample(table, roles["date"])
        if len(set(days)) > 0.9 * len(days):  # A row per date: the table is about a single area.
            missing = []
    if "cases" not in roles and not ("deaths" in roles and among_others):
        missing.append("cases")
    if missing:
        _refuse(table, roles, missing)
    return Layout(LONG, roles, publisher=publisher)
