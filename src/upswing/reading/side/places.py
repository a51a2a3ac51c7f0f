"""What a side table says of the areas themselves: their names, parents, populations and coordinates."""

from dataclasses import replace

import numpy as np
import polars as pl

from upswing.data.panel import PLACE, TOTAL, Panel
from upswing.geography import us
from upswing.reading.ledger import Ledger
from upswing.reading.matching import Matcher
from upswing.reading.panels.areas.entries import area_rows, row_populations
from upswing.reading.panels.layout import nssp
from upswing.reading.panels.layout.columns import free_columns
from upswing.reading.side.feature_columns import PUBLISHED, Context, date_columns, join_keys
from upswing.reading.side.hub_locations import LIST_HEADER
from upswing.reading.side.own_features import key_column
from upswing.reading.tables.table import RawTable
from upswing.reading.vocabulary import NAMES
from upswing.support.errors import listing
from upswing.support.text import fold

_FACTS = ("name", "parent", "population", "latitude", "longitude")
_NAMES = NAMES | {"name": ["name", "displayname", "areaname", "locationname", "sitename", "label"]}


def _hub_counties(table: RawTable, facts: pl.DataFrame) -> tuple[pl.DataFrame, dict[str, tuple[str, ...]]]:
    """A hub's list of locations names the counties of each, and gives a whole state the code `All`."""
    columns = [table.text(table.column(name)) for name in LIST_HEADER]
    counties, rows = {}, []
    for row, names, state_name, code in zip(facts.to_dicts(), *columns, strict=True):
        state = us.find_state(state_name)
        found = [us.find_named(name.strip(), state.state) for name in (names or "").split(",")] if state else []
        if codes := tuple(sorted({place.code for place in found if place})):
            counties[row["area"]] = codes
            row |= {fact: value for fact, value in nssp.county_facts(codes).items() if row[fact] is None}
        if state and row["name"]:
            row |= {"name": row["name"].removesuffix(f", {state.state}"), "parent": state.state}
        rows.append(row | {"kind": TOTAL if code == "All" else PLACE})
    return pl.DataFrame(rows, {**facts.schema, "kind": pl.String}), counties


def _facts(table: RawTable, panel: Panel, ledger: Ledger) -> tuple[pl.DataFrame, dict[str, tuple[str, ...]]] | None:
    """A row for each area that the table describes, and their counties."""
    if table.has(*nssp.HEADER):
        return nssp.service_areas(table)
    if table.find(PUBLISHED) or date_columns(table)[0]:
        return None
    context = Context(Matcher(panel.areas), np.array(panel.areas["area"], str), None, ledger)
    key, level = key_column(table, context, [])
    if key is None or level != "area":
        return None
    roles = {role: column for role in _FACTS if (column := table.find(_NAMES[role], [key]))}
    codes = join_keys(table, key, "area", context, roles.get("parent"))
    roles["area"] = key
    people, rows = row_populations(table, roles, ledger), area_rows(table, roles)
    facts = rows.entries(roles, people, ledger)[rows.numbers].with_columns(
        area=pl.Series(codes.tolist(), dtype=pl.String)
    )
    if table.has(*LIST_HEADER):
        return _hub_counties(table, facts)
    return facts, {}


def only_describes(table: RawTable) -> bool:
    """Whether it is there for its areas alone, and so may have no feature."""
    described = {name for role in _FACTS[:2] for name in _NAMES[role]}
    return table.has(*nssp.HEADER) or any(
        fold(column) in described for column in free_columns(table, table.frame.columns[:1])
    )


def described(panel: Panel, table: RawTable, ledger: Ledger) -> Panel:
    """With what the counts lack filled in. US places keep what the built-in geography says."""
    if panel.areas["place"].is_not_null().any() or not (found := _facts(table, panel, ledger)):
        return panel
    facts, counties = found
    theirs = panel.areas.select("area").join(
        facts.unique("area", keep="first"), on="area", how="left", maintain_order="left"
    )
    unnamed = (pl.col("name") == pl.col("area")) | (pl.col("name") == "HSA " + pl.col("area"))
    areas = panel.areas.with_columns(name=pl.when(~unnamed).then("name")).with_columns(
        *(pl.col(fact).fill_null(theirs[fact]) for fact in _FACTS)
    )
    areas = areas.with_columns(
        pl.col("name").fill_null(panel.areas["name"]), population=pl.when(pl.col("population") > 0).then("population")
    )
    if "kind" in theirs.columns and (theirs["kind"] == PLACE).any():
        areas = areas.with_columns(kind=pl.when(theirs["kind"] == TOTAL).then(pl.lit(TOTAL)).otherwise("kind"))
    if filled := [fact for fact in _FACTS if not areas[fact].equals(panel.areas[fact])]:
        ledger.note(f"{table.source} gives the areas' {listing(filled)}.")
    codes = set(areas["area"])
    return replace(
        panel, areas=areas, counties={code: own for code, own in counties.items() if code in codes} | panel.counties
    )
