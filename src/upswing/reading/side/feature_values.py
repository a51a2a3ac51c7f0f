"""A column of a feature table as numbers: its own, or else those of its categories."""

import numpy as np
import polars as pl

from upswing.data.calendar import DAYS_IN_YEAR
from upswing.reading.ledger import Ledger
from upswing.reading.tables.headers import is_nameless
from upswing.reading.tables.numbers import Numbers, find_sentinels
from upswing.reading.tables.side_numbers import SideNumbers, fact_named
from upswing.reading.tables.table import RawTable
from upswing.support.errors import listing, plural

_MOST_CATEGORIES = 12
_NO_VALUE = (-999, -9999, -99_999, -999_999)
_SERIAL_DAYS = (36_526, 54_789)  # how spreadsheets number the days from 2000 to 2050
_LONGEST_SPAN = 5 * DAYS_IN_YEAR


def _mostly_numbers(numbers: Numbers) -> bool:
    return len(numbers.unreadable) <= int(np.isfinite(numbers.values).sum()) / 4


def _partly_numbers(numbers: Numbers) -> bool:
    return len(numbers.unreadable) <= 3 * int(np.isfinite(numbers.values).sum())


def _are_quantities(numbers: Numbers) -> bool:
    """A few stray words do not make categories of them, nor do many where the numbers seldom repeat."""
    if _mostly_numbers(numbers):
        return True
    found = numbers.values[np.isfinite(numbers.values)]
    return _partly_numbers(numbers) and len(np.unique(found)) > min(_MOST_CATEGORIES, len(found) / 2)


def _numbered(text: pl.Series) -> np.ndarray | None:
    return text.rank("dense").cast(pl.Float64).to_numpy() if text.n_unique() <= _MOST_CATEGORIES else None


def published_values(table: RawTable, columns: list[str], ledger: Ledger) -> dict[str, np.ndarray]:
    """Of a publisher's table, whose odd cells are known and not worth a word. Free text is left out."""
    source, values = ledger.side_numbers(table), {}
    for column in columns:
        numbers = source.read(column)
        if _mostly_numbers(numbers):
            ledger.take(numbers.guesses)
            values[column] = numbers.values
        elif (numbered := _numbered(table.text(column))) is not None:
            values[column] = numbered
    return values


def _may_be_serial_dates(values: np.ndarray) -> bool:
    days = values[np.isfinite(values) & (values != 0)]
    if not len(days) or np.ptp(days) > _LONGEST_SPAN:
        return False
    return bool(((days % 1 == 0) & (days >= _SERIAL_DAYS[0]) & (days < _SERIAL_DAYS[1])).all())


def _without_codes(name: str, values: np.ndarray, ledger: Ledger) -> np.ndarray:
    """Each cell is judged alone, so that no later row decides what an earlier one was."""
    coded = np.isin(values, _NO_VALUE)
    if coded.any():
        cure = "; --missing none keeps it as a number" if ledger.takes_options else ""
        ledger.assume(f"in {name}, took {listing(np.unique(values[coded]).astype(int))} to mark no value{cure}")
    values = np.where(coded, np.nan, values)
    if doubtful := find_sentinels(values):
        ledger.warn(f"In {name}, {listing(doubtful)} is taken as a number. If it marks no value, empty those cells.")
    return values


def _quantities(source: SideNumbers, column: str, numbers: Numbers, ledger: Ledger) -> np.ndarray:
    values = numbers.values
    ledger.take(numbers.guesses)
    if len(numbers.unreadable):
        ledger.warn(source.strays(column, numbers.unreadable))
    stand_ins = np.union1d(numbers.suppressed, numbers.nondetects)
    if len(stand_ins := stand_ins[np.isfinite(values[stand_ins])]):
        cell, value = source.table.text(column)[int(stand_ins[0])], values[stand_ins[0]]
        ledger.warn(
            f"{source.name(column)} has {plural(len(stand_ins), 'bound')} in place of a number: {cell!r} is taken as "
            f"{value:g}. To have such cells missing, empty them."
        )
    if not fact_named(column) and _may_be_serial_dates(values):
        ledger.warn(
            f"{source.name(column)} is taken as quantities, though {np.nanmax(values):g} and the like could be a "
            "spreadsheet's dates. If they are, add the word `date` to its header."
        )
    return values if "none" in (ledger.plan.missing or ()) else _without_codes(source.name(column), values, ledger)


def _categories(source: SideNumbers, column: str, numbers: Numbers, ledger: Ledger) -> np.ndarray | None:
    text = source.table.text(column)
    numbered = _numbered(text)
    if numbered is None:
        taken = f"is text with over {_MOST_CATEGORIES} values, and is not used"
    else:
        taken = (
            f"is taken as categories, numbered from 1: {listing(text.drop_nulls().unique().sort(), _MOST_CATEGORIES)}"
        )
    if _partly_numbers(numbers):
        ledger.warn(source.strays(column, numbers.unreadable, so=f"the column {taken}"))
    else:
        ledger.note(f"{source.name(column)} {taken}.")
    return numbered


def users_values(table: RawTable, columns: list[str], ledger: Ledger) -> dict[str, np.ndarray]:
    """Of the user's own table, with an account of all that is not a plain number."""
    source, values = ledger.side_numbers(table), {}
    for column in columns:
        numbers = source.read(column)
        read = _quantities if _are_quantities(numbers) else _categories
        if (own := read(source, column, numbers, ledger)) is not None:
            values[column] = own
            if is_nameless(column) and not np.isnan(own).all():
                ledger.warn(f"{source.name(column)} has no header, and is used as a feature. Name it, or remove it.")
    return values
