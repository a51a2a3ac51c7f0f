"""CDC's emergency department visits, whose rows are counties but whose values are those of health service areas."""

from dataclasses import replace
from typing import NamedTuple

import polars as pl

from upswing.data.panel import AREA_SCHEMA, PLACE, TOTAL
from upswing.geography import us
from upswing.reading.ledger import Ledger
from upswing.reading.tables.table import RawTable, tidy_text
from upswing.reading.vocabulary import VERSIONS
from upswing.support.errors import plural
from upswing.support.text import fold

HEADER = ("weekend", "geography", "hsanciid")
CODE = "health service area"  # the column that reading adds
_WHOLE, _NATION = "All", "US"
_NO_DATA = ["data unavailable", "no data"]


class KnownAreas(NamedTuple):
    areas: pl.DataFrame  # AREA_SCHEMA
    counties: dict[str, tuple[str, ...]]


def _codes(table: RawTable) -> pl.Series:
    """A service area's own number, a state's postal code, or US."""
    geography, number = table.text(table.column("geography")), table.text(table.column("hsanciid"))
    postal = {name: state.state for name in geography.unique() if (state := us.find_state(name))}
    states = geography.replace(postal | {"United States": _NATION})
    return pl.select(pl.when(number == _WHOLE).then(states).otherwise(number).alias(CODE)).to_series()


def without_false_zeros(table: RawTable, column: str, ledger: Ledger) -> RawTable:
    """Where there were no data, the value is written as 0 and only the trend says so."""
    disease = fold(column).removeprefix("percentvisits").removeprefix("smoothed")
    trends = [own for own in table.frame.columns if fold(own).startswith("edtrends")]
    if not trends:
        ledger.note("The table lacks NSSP's trends, so a zero that means missing cannot be told from a true one.")
        return table
    trend = next((own for own in trends if fold(own).endswith(disease)), trends[0])
    zero = table.text(column).str.contains(r"^0(\.0*)?$")
    false = (table.text(trend).str.to_lowercase().is_in(_NO_DATA) & zero).fill_null(False)
    if false.any():
        ledger.assume(f"{plural(int(false.sum()), 'zero')} mean no data, as {trend!r} says", routine=True)
    return replace(table, frame=table.frame.with_columns(pl.when(~false).then(table.frame[column]).alias(column)))


def one_row_an_area(table: RawTable, column: str, ledger: Ledger) -> RawTable:
    """With the column CODE. Of an area's counties, which all repeat its value, one that has a value stands for it."""
    table = replace(table, frame=table.frame.with_columns(_codes(table)))
    if not table.has("county"):
        return table
    keys = [CODE, table.column("weekend"), *filter(None, [table.find(VERSIONS)])]
    has_value = pl.col(column).is_not_null()
    kept = table.frame.select(pl.struct(*keys, column).is_first_distinct() & (has_value | ~has_value.any().over(keys)))
    ledger.assume(
        "the areas are health service areas, whose values their counties repeat (--area-column)", routine=True
    )
    return table.rows(kept.to_series().to_numpy())


def service_areas(table: RawTable) -> KnownAreas:
    """States and the nation are totals, unless the table has nothing smaller."""
    columns = {name: table.find([name]) for name in ("geography", "hsa", "fips")}
    given = table.frame.select(_codes(table), **{name: column for name, column in columns.items() if column})
    rows = pl.DataFrame([tidy_text(column) for column in given.unique(maintain_order=True)]).drop_nulls(CODE)
    has_parts = rows[CODE].str.contains(r"^\d+$").any()
    areas, counties = [], {}
    for (code,), own in rows.group_by(CODE, maintain_order=True):
        state, area = us.find_state(own["geography"][0]), dict.fromkeys(AREA_SCHEMA) | {"area": code}
        if code.isdigit():
            name = own["hsa"][-1] if "hsa" in own.columns else None
            area |= {"name": name or f"HSA {code}", "parent": state.state if state else None, "kind": PLACE}
            members = {us.fips_digits(fips) or "" for fips in own["fips"]} if "fips" in own.columns else set()
            if known := sorted(members & us.places().keys()):
                counties[code] = tuple(known)
                area |= county_facts(counties[code])
        else:
            area |= {"name": own["geography"][0], "kind": TOTAL if has_parts or code == _NATION else PLACE}
            if state:
                area |= {"population": state.population, "latitude": state.latitude, "longitude": state.longitude}
                area |= {"parent": state.state} if has_parts else {"place": state.code}
        areas.append(area)
    return KnownAreas(pl.DataFrame(areas, AREA_SCHEMA), counties)


def county_facts(codes: tuple[str, ...]) -> dict[str, float | None]:
    """The population of a group of counties, and the middle of where its people live."""
    members = [us.places()[code] for code in codes]
    weights = [member.population or 1 for member in members]
    return {"population": sum(member.population or 0 for member in members) or None} | {
        axis: sum(getattr(member, axis) * weight for member, weight in zip(members, weights, strict=True))
        / sum(weights)
        for axis in ("latitude", "longitude")
    }
