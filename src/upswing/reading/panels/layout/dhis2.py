"""DHIS2's exports: plain, in table layout, from the analytics API, and as a data value set."""

import re
from dataclasses import replace

import polars as pl

from upswing.reading.ledger import Ledger
from upswing.reading.panels.layout.columns import free_columns, holds_numbers, sample, varies
from upswing.reading.tables.dates import is_date, plain
from upswing.reading.tables.month_names import ethiopian_month
from upswing.reading.tables.table import RawTable
from upswing.support.text import fold

UNITS = ("organisationunitid", "organisationunit", "orgunit", "ou", "organisationunitname")
_PERIODS = ("periodid", "period", "pe", "periodname")
_STRATA = ("categoryoptioncombo", "attributeoptioncombo")
_LEVEL = re.compile(r"orgunitlevel\d+")
_PARENT = "parent unit"
# They say again what another column says, or who entered a value and when.
_REDUNDANT = re.compile(
    r"(period|organisationunit)(id|name|code|description)|data(id|code|description)|orgunitlevel\d+"
    r"|numerator|denominator|factor|multiplier|divisor|storedby|created|lastupdated|comment|followup|deleted"
)


def is_export(table: RawTable) -> bool:
    has_periods = table.find(_PERIODS) or any(map(is_date, table.frame.columns[-3:]))
    return table.has("periodid", "periodname") or table.has("dx", "pe") or bool(table.find(UNITS) and has_periods)


def _periods(table: RawTable) -> str | None:
    """An Ethiopian server's ids do not show that they are, but its names do."""
    names = table.find(["periodname"])
    if names and any(ethiopian_month(plain(text).partition(" ")[0]) for text in sample(table, names)[:5]):
        return names
    return table.find(_PERIODS)


def _parents(table: RawTable) -> pl.Series | None:
    """The level above each unit's own, which is the last that is filled."""
    levels = sorted(
        (own for own in table.frame.columns if _LEVEL.fullmatch(fold(own))), key=lambda own: (len(own), own)
    )
    if len(levels) < 2:
        return None
    paths = pl.DataFrame([table.text(level) for level in levels]).select(pl.concat_list(pl.all()).list.drop_nulls())
    return paths.to_series().list.get(-2, null_on_oob=True).alias(_PARENT)


def prepared(table: RawTable, named: list[str], ledger: Ledger) -> tuple[RawTable, dict[str, str], tuple[str, ...]]:
    """The table without redundant columns, but for those that the user `named`; its roles; and the strata to sum."""
    if deleted := table.find(["deleted"]):
        gone = (table.text(deleted).str.to_lowercase() == "true").fill_null(False).to_numpy()
        ledger.leave_out(int(gone.sum()), "row", 0, "marked as deleted")
        table = table.rows(~gone)
    area = table.find(UNITS)
    found = {
        "area": area,
        "name": table.find(UNITS[-1:], [area]),
        "date": _periods(table),
        "cases": table.find(["value"]),
    }
    frame = table.frame
    if (parents := _parents(table)) is not None:
        frame, found["parent"] = frame.with_columns(parents), _PARENT
    roles = {role: column for role, column in found.items() if column}
    wanted = {*map(fold, named), *map(fold, roles.values())}
    dropped = [own for own in frame.columns if _REDUNDANT.fullmatch(fold(own)) and fold(own) not in wanted]
    table = replace(table, frame=frame.drop(dropped))
    numeric = [
        own for own in free_columns(table, roles.values()) if table.frame[own].count() and holds_numbers(table, own)
    ]
    if "cases" not in roles and "date" in roles and len(numeric) == 1:  # It is named for its data element.
        roles["cases"] = numeric[0]
    strata = [own for name in _STRATA if (own := table.find([name])) and fold(own) not in wanted and varies(table, own)]
    if strata:
        ledger.assume(f"the rows of each {' and '.join(strata)} are added up (--where or --each)", routine=True)
    return table, roles, tuple(strata)
