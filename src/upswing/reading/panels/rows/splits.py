"""Asks what to do with a column, such as age or disease, that splits an area's date into several rows."""

import re

import numpy as np
import polars as pl

from upswing.reading.advice import Choice, UnclearError
from upswing.reading.ledger import Ledger
from upswing.reading.panels.layout.columns import free_columns, holds_dates, holds_numbers, stratum_numbers, varies
from upswing.reading.panels.layout.suggestions import MOST_STRATA, may_be_places, strata_choices
from upswing.reading.panels.rows.records import Records
from upswing.reading.tables.dates import NO_DATE, column_days
from upswing.reading.tables.table import RawTable
from upswing.reading.vocabulary import DESCRIPTORS, words
from upswing.support.errors import listing

_EXAMINED = 200_000
_WHAT_IS_MEASURED = re.compile(rf"\b({'|'.join(DESCRIPTORS)}|disease|pathogen|virus|organism|condition)$")


def _telling_columns(part: Records, cells: np.ndarray, repeats: np.ndarray) -> list[str]:
    """The fewest unused columns that tell the repeated rows apart."""
    table = part.table
    if not table.frame.width:
        return []
    repeats = repeats[np.argsort(cells[repeats], kind="stable")[:_EXAMINED]]
    rows, most = table.rows(part.row[repeats]), min(MOST_STRATA, max(4, len(table.frame) / 2))
    candidates = {
        column: rows.text(column).fill_null("")
        for column in free_columns(table, part.layout.used)
        if table.frame[column].n_unique() <= most
        or holds_dates(table, column, months=True)
        or (not holds_numbers(table, column) and _is_name(table, column))
    }
    keys, telling = pl.DataFrame({"": cells[repeats]}), []
    while candidates:
        # Words come before numbers, which may be a further measure that merely differs.
        gains = {
            column: (not holds_numbers(table, column), told, -values.n_unique())
            for column, values in candidates.items()
            if (told := keys.with_columns(values).n_unique()) > keys.n_unique()
        }
        if not gains:
            break
        telling.append(max(gains, key=lambda column: gains[column]))
        keys = keys.with_columns(candidates.pop(telling[-1]))
    return [column for column in table.frame.columns if column in telling]


def _is_name(table: RawTable, column: str) -> bool:
    """Texts that each come back many times, unlike remarks and identifiers."""
    return table.frame[column].n_unique() * 10 <= table.frame[column].count()


def _choices(part: Records, telling: list[str]) -> list[Choice]:
    table = part.table
    choices = strata_choices(table, telling, part.adds_up)
    if telling == [table.sheet_column]:
        choices = [
            own._replace(options={"sheet": own.options["where"][telling[0]]}) if "where" in own.options else own
            for own in choices
        ]
    places = [
        Choice({"area_column": column}, f"if {column!r} has the areas, give")
        for column in telling
        if may_be_places(table, column)
    ]
    return places[:2] + choices


def _second_date(part: Records, column: str, date_order: str | None) -> list[Choice]:
    """A date that comes before the row's own cannot be that of a release."""
    some = slice(None, None, len(part) // 1_000 + 1)
    days, own = column_days(part.table, column, date_order)[part.row[some]], part.day[some]
    earlier = "date" in part.layout.roles and ((days < own) & (days != NO_DATE)).sum() > (days > own).sum()
    dates = (
        {"date_column": column, "version_column": part.layout.roles["date"]} if earlier else {"version_column": column}
    )
    choices = [
        Choice(dates | {"versions": "replace"}, "if each row has the value so far, give"),
        Choice(dates | {"versions": "add"}, "if each row has further cases, give"),
    ]
    return choices + [Choice({"sum": [column]}, "to add those up under the present dates, give")] * bool(earlier)


def refuse_strata(part: Records, cells: np.ndarray, repeats: np.ndarray, date_order: str | None) -> None:
    """Stop if other columns, such as an age group or a release's date, tell the repeated rows apart."""
    table, telling = part.table, _telling_columns(part, cells, repeats)
    if not telling:
        return
    opening = f"{table.place(int(part.row[repeats[0]]))}: this area and date occur more than once, and column"
    if dated := [column for column in telling if holds_dates(table, column, months=True) and part.known is None]:
        raise UnclearError(f"{opening} {dated[0]!r} tells the rows apart.", _second_date(part, dated[0], date_order))
    shown = " and ".join(f"{column!r}" for column in telling)
    values = "; ".join(listing(sorted(stratum_numbers(table, column)[1]), 8) for column in telling)
    verb = f"s {shown} tell" if len(telling) > 1 else f" {shown} tells"
    raise UnclearError(f"{opening}{verb} the rows apart ({values}).", _choices(part, telling))


def tell_of_mixed_series(part: Records, ledger: Ledger) -> None:
    """A change of unit or of disease leaves no two rows with the same date, and so meets no refusal."""
    for column in free_columns(part.table, part.layout.used):
        if (
            _WHAT_IS_MEASURED.search(words(column))
            and varies(part.table, column)
            and not holds_numbers(part.table, column)
        ):
            numbers, names = stratum_numbers(part.table, column)
            named = np.array([bool(name) for name in names])[numbers[part.row]]
            pairs = np.unique((part.entry.astype(np.int64) * len(names) + numbers[part.row])[named])
            if len(np.unique(pairs // len(names))) < len(pairs):
                ledger.assume(
                    f"an area's rows are one series, though their {column!r} changes: "
                    f"{listing(sorted(filter(None, names)), 4)} (--where or --each)",
                    topic="mixed rows",
                    columns=[column],
                )


def refuse_overlapping_sheets(part: Records) -> None:
    """Cases on sheets with the same dates may be different diseases, or the same cases twice."""
    column = part.table.sheet_column
    if column and column in free_columns(part.table, part.layout.used):
        numbers, names = stratum_numbers(part.table, column)
        days = [set(np.unique(part.day[numbers[part.row] == number])) for number in range(len(names))]
        if sum(map(len, days)) > 1.2 * len(set().union(*days)):
            choices = [Choice({"sheet": name}) for name in names]
            choices += [Choice({"sum": [column]}), Choice({"each": column}), Choice({"area_column": column})]
            raise UnclearError(
                f"The sheets {listing(names)} of {part.table.source} cover the same dates. Choose one with --sheet, or "
                f"give --sum {column}, --each {column} or --area-column {column}.",
                choices,
                complete=True,
            )
