"""The areas as a table gives them, before it is known which areas they are."""

import numpy as np
import polars as pl

from upswing.reading import limits
from upswing.reading.ledger import Ledger
from upswing.reading.panels.layout.columns import AREA_ROLES
from upswing.reading.tables.long_arrays import gathered, looked_up, pieces
from upswing.reading.tables.table import RawTable, distinct, tidy_text

_NO_CODE = ["", "0", "0.0", "00000", "NA", "N/A", "UNK", "nan", "NaN", "None", "null", "NULL"]
WHOLE_AREA = "Whole area"  # the name of a table's only series
_TEXT_ROLES = AREA_ROLES[:3]
_LARGEST_DEGREES = {"latitude": 90, "longitude": 360}


def _combined(numbers: np.ndarray, columns: list[pl.Series]) -> np.ndarray:
    """A number from 0 for each combination of a number with the cells of these columns."""
    for cells in columns:
        own, first_rows = distinct(cells)
        numbers = distinct(pl.Series(numbers.astype(np.int64) * len(first_rows) + own))[0]
    return numbers


def _plain_digits(codes: pl.Series) -> pl.Series:
    """A code typed in full-width digits is the same area. Names stay as they are."""
    plain = codes.str.normalize("NFKC")
    return plain.zip_with(plain.str.contains(r"^[0-9]+$").fill_null(False), codes)


def _earliest_rows(numbers: np.ndarray, order: np.ndarray | None) -> np.ndarray:
    """The first row of each number among those that come first in `order`; past the end for one that has none."""
    size = numbers.max() + 1
    least, earliest = np.full(size, np.iinfo(np.int64).max), np.full(size, len(numbers))
    for piece in pieces(len(numbers)):
        own = numbers[piece]
        places = np.zeros(len(own), np.int64) if order is None else order[piece].astype(np.int64)
        if len(sooner := np.flatnonzero(places < least.take(own))):
            np.minimum.at(least, own[sooner], places[sooner])
            rows = sooner[places[sooner] == least[own[sooner]]]
            earliest[own[rows]] = len(numbers)
            np.minimum.at(earliest, own[rows], piece.start + rows)
    return earliest


def _facts(table: RawTable, column: str, role: str, ledger: Ledger) -> np.ndarray:
    """Populations or coordinates."""
    source = ledger.side_numbers(table)
    numbers = source.read(column, role)
    ledger.take(numbers.guesses)
    wrong = numbers.unreadable
    if role in _LARGEST_DEGREES:
        wrong = np.union1d(wrong, np.flatnonzero(np.abs(numbers.values) > _LARGEST_DEGREES[role]))
    if len(wrong):
        ledger.warn(source.strays(column, wrong, f"{role} in degrees" if role in _LARGEST_DEGREES else "number"))
        numbers.values[wrong] = np.nan
    return numbers.values


def row_populations(table: RawTable, roles: dict[str, str], ledger: Ledger) -> np.ndarray | None:
    return _facts(table, roles["population"], "population", ledger) if "population" in roles else None


def area_entries(
    table: RawTable, roles: dict[str, str], people: np.ndarray | None, ledger: Ledger, order: np.ndarray | None = None
) -> tuple[pl.DataFrame, np.ndarray]:
    """The distinct areas of a table, each described by its first row in `order`; and each row's number among them.

    `people` are the `row_populations`.
    """
    if "area" not in roles:
        return named_entries(["area"]).with_columns(name=pl.lit(WHOLE_AREA)), np.zeros(len(table.frame), np.int32)
    numbers, first_rows = distinct(table.frame[roles["area"]])
    codes = tidy_text(gathered(table.frame[roles["area"]], first_rows)).fill_null("")
    # Where a code is missing, is a name or is a state's, it takes the name and the parent to tell areas apart.
    is_vague = (codes.is_in(_NO_CODE) | ~codes.str.contains(r"\d..")).to_numpy()
    described = [roles[role] for role in _TEXT_ROLES[1:] if role in roles]
    if is_vague.any() and described:
        vague = looked_up(is_vague, numbers)
        numbers[vague] = _combined(numbers[vague], [table.frame[column].filter(vague) for column in described]) + len(
            first_rows
        )
    limits.check_limit(table.source, numbers.max(), 2 * limits.AREAS, "areas", "Check --area-column.")
    earliest = _earliest_rows(numbers, order)
    used = earliest < len(numbers)
    firsts = table.rows(earliest[used])
    entries = named_entries(_plain_digits(firsts.text(roles["area"]))).with_columns(
        firsts.text(roles[role]).alias(role)
        if role in _TEXT_ROLES
        else pl.Series(role, _facts(firsts, roles[role], role, ledger), nan_to_null=True)
        for role in AREA_ROLES[1:]
        if role in roles and role != "population"
    )
    if people is not None:
        entries = entries.with_columns(population=pl.Series(people[earliest[used]], nan_to_null=True))
    return entries, numbers if used.all() else looked_up(np.cumsum(used, dtype=np.int32) - 1, numbers)


def named_entries(names: list[str] | pl.Series) -> pl.DataFrame:
    empty = [pl.lit(None, pl.String if role in _TEXT_ROLES else pl.Float64).alias(role) for role in AREA_ROLES[1:]]
    return pl.DataFrame({"area": names}).with_columns(empty)
