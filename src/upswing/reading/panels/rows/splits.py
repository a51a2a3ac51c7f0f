"""Asks what to do with a column, such as age or disease, that splits an area's date into several rows."""

import re

import numpy as np
import polars as pl

from upswing.reading.ledger import Ledger
from upswing.reading.panels.layout.columns import free_columns, holds_dates, holds_numbers, varies
from upswing.reading.panels.rows.records import Records
from upswing.reading.panels.rows.strata import counted_twice, stratum_numbers
from upswing.reading.tables.dates import NO_DATE, column_days
from upswing.reading.tables.table import RawTable
from upswing.reading.vocabulary import DATA_ELEMENTS, DESCRIPTORS, is_total_stratum, words
from upswing.support.errors import UpswingError, listing
from upswing.support.text import shell_word

_MOST_STRATA = 60
_EXAMINED = 200_000
# The values of these columns are different things, or the same thing twice, and have no sum.
_NOT_ADDED = re.compile(
    rf"^({'|'.join(DATA_ELEMENTS)}|data element)$|\b({'|'.join(DESCRIPTORS)}|disease|pathogen|virus|outcome"
    r"|variable|level|source|model"
    r"|version|release|issue|revision|run|scenario|quantile|statistic)\b"
)
_WHAT_IS_MEASURED = re.compile(rf"\b({'|'.join(DESCRIPTORS)}|disease|pathogen|virus|organism|condition)$")
_STRATUM = re.compile(
    r"age|alter|edad|sex|gender|geschlecht|race|ethnic|group|gruppe|type|\btyp\b|status|categor|class"
)


def _telling_columns(part: Records, cells: np.ndarray, repeats: np.ndarray) -> list[str]:
    """The fewest unused columns that tell the repeated rows apart."""
    table = part.table
    if not table.frame.width:
        return []
    repeats = repeats[np.argsort(cells[repeats], kind="stable")[:_EXAMINED]]
    rows, most = table.rows(part.row[repeats]), min(_MOST_STRATA, max(4, len(table.frame) / 2))
    candidates = {
        column: rows.text(column).fill_null("")
        for column in free_columns(table, part.layout.used)
        if table.frame[column].n_unique() <= most
        or holds_dates(table, column)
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


def _choices(part: Records, telling: list[str]) -> list[str]:
    strata = {column: sorted(stratum_numbers(part.table, column)[1]) for column in telling}
    chosen = {column: next(filter(is_total_stratum, own), own[0]) for column, own in strata.items()}
    choices = [
        "choose one, as with " + " ".join(f"--where {shell_word(f'{key}={own}')}" for key, own in chosen.items())
    ]
    if telling == [part.table.sheet_column]:
        choices = [f"choose one, as with --sheet {shell_word(chosen[telling[0]])}"]
    apart = [
        column
        for column in telling
        if not part.adds_up or _NOT_ADDED.search(words(column)) or counted_twice(part, column)
    ]
    summed = " ".join(f"--sum {shell_word(column)}" for column in telling if column not in apart)
    if not apart:
        choices.insert(0, f"add them up with {summed}")
    if len(telling) == 1 or len(apart) == 1:
        column = (apart or telling)[0]
        if len(strata[column]) <= _MOST_STRATA:
            choices.append(
                f"run each apart with --each {shell_word(column)}" + (f" {summed}" if apart and summed else "")
            )
    places = [
        column for column in telling if not _STRATUM.search(words(column)) and not _NOT_ADDED.search(words(column))
    ]
    if len(places) == 1 and not (part.adds_up and apart):
        which = "they are" if len(telling) == 1 else f"{places[0]!r} has"
        choices.append(f"if {which} the areas, give --area-column {shell_word(places[0])}")
    return choices


def _second_date(part: Records, column: str, date_order: str | None) -> str:
    """What to give for it. A date that comes before the row's own cannot be that of a release."""
    name, some = shell_word(column), slice(None, None, len(part) // 1_000 + 1)
    days = column_days(part.table, column, date_order)[part.row[some]]
    if (
        "date" in part.layout.roles
        and ((days < part.day[some]) & (days != NO_DATE)).sum() > (days > part.day[some]).sum()
    ):
        return (
            f"Its dates are the earlier ones. To date the cases by it, give --date-column {name} --version-column "
            f"{shell_word(part.layout.roles['date'])}, with --versions add if each row has further cases, or "
            "--versions replace if it has the total so far. To keep the dates, and only if each row has further "
            f"cases, give --sum {name}."
        )
    return (
        f"If it dates releases that each restate the value, give --version-column {name}; if it dates reports that "
        "add to it, also give --versions add."
    )


def refuse_strata(part: Records, cells: np.ndarray, repeats: np.ndarray, date_order: str | None) -> None:
    """Stop if other columns, such as an age group or a release's date, tell the repeated rows apart."""
    telling = _telling_columns(part, cells, repeats)
    if not telling:
        return
    table, row = part.table, int(part.row[repeats[0]])
    opening = "this area and date occur more than once, and column"
    if dated := [column for column in telling if holds_dates(table, column) and part.known is None]:
        table.fail(row, f"{opening} {dated[0]!r} tells the rows apart. {_second_date(part, dated[0], date_order)}")
    shown = " and ".join(f"{column!r}" for column in telling)
    values = "; ".join(listing(sorted(stratum_numbers(table, column)[1]), 8) for column in telling)
    verb = f"s {shown} tell" if len(telling) > 1 else f" {shown} tells"
    table.fail(row, f"{opening}{verb} the rows apart ({values}). You can " + "; or ".join(_choices(part, telling)))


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
                    f"{listing(sorted(filter(None, names)), 4)} (--where or --each)"
                )


def refuse_overlapping_sheets(part: Records) -> None:
    """Cases on sheets with the same dates may be different diseases, or the same cases twice."""
    column = part.table.sheet_column
    if column and column in free_columns(part.table, part.layout.used):
        numbers, names = stratum_numbers(part.table, column)
        days = [set(np.unique(part.day[numbers[part.row] == number])) for number in range(len(names))]
        if sum(map(len, days)) > 1.2 * len(set().union(*days)):
            raise UpswingError(
                f"The sheets {listing(names)} of {part.table.source} cover the same dates. Choose one with --sheet, or "
                f"give --sum {column}, --each {column} or --area-column {column}."
            )
