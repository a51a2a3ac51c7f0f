"""Which columns of a wide table are dates, or areas."""

import re

import numpy as np

from upswing.data.dates import day_number, to_date
from upswing.data.plan import Plan
from upswing.reading.ledger import Ledger
from upswing.reading.panels.areas.sums import parts_of
from upswing.reading.panels.layout.columns import free_columns, holds_numbers
from upswing.reading.tables.date_columns import date_options, read_dates
from upswing.reading.tables.dates import is_date
from upswing.reading.tables.numbers import read_numbers
from upswing.reading.tables.table import RawTable
from upswing.reading.vocabulary import KIND_OF_CASE, OUTCOME, is_total, shared_start, words
from upswing.support.errors import listing

_FURNITURE = re.compile(r"column \d+|year|week|month|index|id", re.I)
_FEWEST_PARTS = 3


def date_headers(table: RawTable, roles: dict[str, str]) -> list[str]:
    columns = table.frame.columns
    dated = [column for column in free_columns(table, roles.values()) if is_date(column)]
    if len(dated) < 2:
        return []
    # A mistyped date among them must be refused later, and not taken for some other column.
    odd = [column for column in columns[columns.index(dated[0]) :] if re.match(r"\d+[-/.]\d+[-/.]\d", column)]
    wanted = {*dated, *odd}
    return [column for column in columns if column in wanted]


def common_prefix(headers: list[str]) -> str:
    """`RATE_` of `RATE_10001` and `RATE_10002`."""
    match = re.match(r".*[_ :.]", "".join(shared_start(headers))) if len(headers) > 1 else None
    return match[0] if match and match[0] not in headers else ""


def _total_and_parts(table: RawTable, numeric: list[str], ledger: Ledger) -> tuple[str, list[str]] | None:
    """A column that is the sum of several others."""
    numbers = read_numbers(table, numeric, decimal=ledger.plan.decimal, missing=ledger.plan.missing or ())
    values = np.nan_to_num(numbers.values).reshape(len(numeric), -1)
    for total in np.argsort(-values.sum(axis=1))[:3]:
        others = np.delete(np.arange(len(numeric)), total)
        if len(parts := others[parts_of(values[total], values[others])]) >= _FEWEST_PARTS:
            # A column that is smaller than the miss may as well be a part.
            small = values.sum(axis=1) <= 2 * np.abs(values[total] - values[parts].sum(axis=0)).sum()
            unsure = [row for row in others if small[row] and not OUTCOME.search(words(numeric[row]))]
            return numeric[total], [numeric[part] for part in np.union1d(parts, unsure).astype(int)]
    return None


def _known_rows(table: RawTable, roles: dict[str, str], plan: Plan) -> RawTable:
    """Those up to the as-of date."""
    if plan.as_of is None:
        return table
    column, year = (roles["version"], None) if "version" in roles else (roles["date"], roles.get("year"))
    known = read_dates(table, column, year_column=year, **date_options(plan)).days <= day_number(to_date(plan.as_of))
    return table.rows(known) if known.any() else table


def area_columns(
    table: RawTable, roles: dict[str, str], strata: tuple[str, ...], cases: str | None, ledger: Ledger
) -> list[str]:
    """The columns that are areas, in a table with a row per date. `cases` is any that is named for cases."""
    taken = [*roles.values(), *strata, table.sheet_column]
    filled = [own for own in free_columns(table, taken) if table.frame[own].count() and not _FURNITURE.fullmatch(own)]
    numeric = [column for column in filled if holds_numbers(table, column)]
    if len(numeric) <= len(filled) / 2:
        return []
    prefix = common_prefix(numeric)
    named = {column: words(column.removeprefix(prefix)) for column in numeric}
    if ledger.plan.skip_column and cases in (None, *(ledger.plan.total_area or ())):
        return numeric
    found = (
        _total_and_parts(_known_rows(table, roles, ledger.plan), numeric, ledger)
        if len(numeric) > _FEWEST_PARTS
        else None
    )
    if found and not any(OUTCOME.search(named[own]) or KIND_OF_CASE.search(named[own]) for own in found[1]):
        total, parts = found
        why = f"which are no part of {total}"
        # Only a column that is named as the total can vouch that the rest are no areas: it may be one region's.
        if total == cases or is_total(total) or re.search(r"\b(tot|sum|all\b|gesamt)", named[total]):
            others = [column for column in numeric if column not in {total, *parts}]
        else:
            others = [column for column in numeric if OUTCOME.search(named[column])]
        if cases and not ledger.plan.total_area:
            ledger.assume(f"each column is an area, since {total} is their sum (--value-column)")
    elif cases:
        return []
    else:
        why, others = "which name no area", [column for column in numeric if OUTCOME.search(named[column])]
    areas = [column for column in numeric if column not in others]
    if others and areas:
        ledger.skip(
            f"the column{'s' if len(others) > 1 else ''} {listing(others)}, {why} (--skip-column)", topic="skip_column"
        )
        ledger.settle(skip_column=tuple(others))
    return areas
