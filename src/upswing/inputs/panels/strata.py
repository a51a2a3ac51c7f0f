"""Columns such as age or disease, which split an area's date into several rows."""

import re
from itertools import pairwise

import numpy as np
import polars as pl

from upswing.data.panel import COUNT
from upswing.inputs.panels.columns import free_columns, holds_dates, holds_numbers
from upswing.inputs.panels.ledger import Ledger
from upswing.inputs.panels.records import Records
from upswing.inputs.panels.sums import is_sum
from upswing.inputs.tables.table import Table, distinct, tidy_text
from upswing.inputs.vocabulary import DESCRIPTORS, is_total_stratum, words
from upswing.support.errors import UpswingError, listing
from upswing.support.text import fold, shell_word

_MOST_STRATA = 60
_EXAMINED = 200_000
# The values of these columns are different things, or the same thing twice, and have no sum.
_NOT_ADDED = re.compile(rf"\b({'|'.join(DESCRIPTORS)}|disease|pathogen|virus|outcome|variable|level|source|model)\b")
_STRATUM = re.compile(r"age|alter|edad|sex|gender|geschlecht|race|ethnic|group|gruppe|type|status|categor|class")
_RANGE = re.compile(r"\D*?(\d+)\s*(?:(?:-|_|to|\u2013)\s*\D?(\d+)|(\+|plus))\D*")


def stratum_numbers(table: Table, column: str) -> tuple[np.ndarray, list[str]]:
    """Each row's number, and the text of each number. Letter case and padding make no stratum."""
    numbers, first_rows = distinct(table.frame[column])
    texts = tidy_text(table.frame[column].gather(first_rows)).fill_null("")
    merged, firsts = distinct(texts.str.to_lowercase())
    return merged[numbers], texts.gather(firsts).to_list()


def _telling_columns(part: Records, cells: np.ndarray, repeats: np.ndarray) -> list[str]:
    """The fewest unused columns that tell the repeated rows apart."""
    table = part.table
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


def _is_name(table: Table, column: str) -> bool:
    """Texts that each come back many times, unlike remarks and identifiers."""
    return table.frame[column].n_unique() * 10 <= table.frame[column].count()


def _choices(part: Records, telling: list[str]) -> list[str]:
    strata = {column: sorted(stratum_numbers(part.table, column)[1]) for column in telling}
    adds_up = part.measure.name == COUNT or "denominators" in part.counts
    chosen = {column: next(filter(is_total_stratum, own), own[0]) for column, own in strata.items()}
    choices = [
        "choose one, as with " + " ".join(f"--where {shell_word(f'{key}={own}')}" for key, own in chosen.items())
    ]
    if telling == [part.table.sheet_column]:
        choices = [f"choose one, as with --sheet {shell_word(chosen[telling[0]])}"]
    apart = [column for column in telling if not adds_up or _NOT_ADDED.search(words(column))]
    summed = " ".join(f"--sum {shell_word(column)}" for column in telling if column not in apart)
    if not apart:
        choices.insert(0, f"add them up with {summed}")
    if len(telling) == 1 or len(apart) == 1:
        column = (apart or telling)[0]
        if len(strata[column]) <= _MOST_STRATA:
            choices.append(
                f"run each apart with --each {shell_word(column)}" + (f" {summed}" if apart and summed else "")
            )
    if len(telling) == 1 and not apart and not _STRATUM.search(words(telling[0])):
        choices.append(f"if they are the areas, give --area-column {shell_word(telling[0])}")
    return choices


def refuse_strata(part: Records, cells: np.ndarray, repeats: np.ndarray) -> None:
    """Stop if other columns, such as an age group or a release's date, tell the repeated rows apart."""
    telling = _telling_columns(part, cells, repeats)
    if not telling:
        return
    table, row = part.table, int(part.row[repeats[0]])
    opening = "this area and date occur more than once, and column"
    if dated := [column for column in telling if holds_dates(table, column) and part.known is None]:
        column = shell_word(dated[0])
        table.fail(
            row,
            f"{opening} {dated[0]!r} tells the rows apart. If it dates releases that each restate the value, give "
            f"--version-column {column}; if it dates reports that add to it, also give --versions add.",
        )
    shown = " and ".join(f"{column!r}" for column in telling)
    values = "; ".join(listing(sorted(stratum_numbers(table, column)[1]), 8) for column in telling)
    verb = f"s {shown} tell" if len(telling) > 1 else f" {shown} tells"
    table.fail(row, f"{opening}{verb} the rows apart ({values}). You can " + "; or ".join(_choices(part, telling)))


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


def _refuse_overlapping_ranges(column: str, names: list[str]) -> None:
    matches = {name: match for name in names if (match := _RANGE.fullmatch(name))}
    ranges = sorted((int(match[1]), int(match[2] or 10**6), name) for name, match in matches.items())
    for (_, end, name), (start, _, other) in pairwise(ranges):
        if start < end:
            raise UpswingError(
                f"The strata {name!r} and {other!r} of {column!r} overlap, so their sum would count cases twice. "
                f"Choose those to add with --where {shell_word(f'{column}=VALUE')}, once for each."
            )


def _total_strata(part: Records, number: np.ndarray, names: list[str]) -> np.ndarray:
    """[strata]: by its name, or because it is the sum of the others."""
    totals = np.array([is_total_stratum(name) for name in names])
    if not totals.any() and len(names) > 2 and "cases" in part.counts and not part.lists_cases:
        days = part.day - part.day.min()
        shape = (len(names), int(days.max()) + 1)
        sums = np.bincount(number * shape[1] + days, np.nan_to_num(part.counts["cases"]), np.prod(shape)).reshape(shape)
        largest = int(sums.sum(axis=1).argmax())
        totals[largest] = is_sum(sums[largest], np.delete(sums, largest, axis=0)) or fold(names[largest]) == "t"
    return totals


def without_total_strata(part: Records, ledger: Ledger) -> Records:
    """An area that has nothing but the total keeps it."""
    if part.layout.strata and part.measure.name != COUNT and "denominators" not in part.counts:
        raise UpswingError(
            f"--sum cannot add {part.measure.name}s. Choose a stratum with --where, take each with --each, or give "
            "counts with --denominator-column."
        )
    for column in part.layout.strata:
        numbers, names = stratum_numbers(part.table, column)
        totals = _total_strata(part, numbers[part.row], names)
        if not part.lists_cases:
            _refuse_overlapping_ranges(column, [name for name, total in zip(names, totals, strict=True) if not total])
        is_total = totals[numbers[part.row]]
        has_parts = np.bincount(part.entry[~is_total], minlength=len(part.entries)) > 0
        why = f"where {column} is {listing(np.array(names)[totals])}, the total of the others (--where)"
        part = part.without(is_total & has_parts[part.entry], why, ledger)
    return part
