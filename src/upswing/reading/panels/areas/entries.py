"""The areas as a table gives them, before it is known which areas they are."""

from typing import NamedTuple

import numpy as np
import polars as pl

from upswing.reading import limits
from upswing.reading.ledger import Ledger
from upswing.reading.panels.layout.columns import AREA_ROLES
from upswing.reading.tables.long_arrays import PIECE, gathered, looked_up, pieces
from upswing.reading.tables.table import RawTable, distinct, tidy_text
from upswing.support.parallel import spans

_NO_CODE = ["", "0", "0.0", "00000", "NA", "N/A", "UNK", "nan", "NaN", "None", "null", "NULL"]
WHOLE_AREA = "Whole area"  # the name of a table's only series
_TEXT_ROLES = AREA_ROLES[:3]
_LARGEST_DEGREES = {"latitude": 90, "longitude": 360}


def _tell_apart(table: RawTable, numbers: np.ndarray, is_vague: np.ndarray, columns: list[str]) -> None:
    """In place: a number that `is_vague` gives way to a new one for each combination with these columns' cells."""
    known, vague_rows = None, looked_up(is_vague, numbers)
    for piece in spans(len(numbers), PIECE * (len(numbers) // int(np.count_nonzero(vague_rows)))):
        vague = vague_rows[piece]
        cells = (table.frame[column][piece].filter(vague) for column in columns)
        texts = [own if isinstance(own.dtype, pl.Categorical) else own.cast(pl.String).fill_null("") for own in cells]
        rows = pl.DataFrame({str(place): own for place, own in enumerate([numbers[piece][vague], *texts])})
        known = (rows if known is None else pl.concat([known, rows])).unique(maintain_order=True)
        _check_areas(table, len(is_vague) + len(known))
        found = rows.join(
            known.with_row_index(offset=len(is_vague)), rows.columns, nulls_equal=True, maintain_order="left"
        )
        numbers[piece][vague] = found["index"].to_numpy()


def _check_areas(table: RawTable, number: int) -> None:
    limits.check_limit(table.source, number - 1, 2 * limits.AREAS, "areas", "Check --area-column.")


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


def row_populations(table: RawTable, roles: dict[str, str], ledger: Ledger) -> pl.Series | None:
    """Integers stay as they are, in half the memory of floats."""
    if "population" not in roles:
        return None
    if (cells := table.frame[roles["population"]]).dtype.is_integer():
        return cells.rechunk()
    return pl.Series(_facts(table, roles["population"], "population", ledger))


class AreaRows(NamedTuple):
    """The distinct areas of a table."""

    numbers: np.ndarray  # [rows]: each row's area
    first_rows: np.ndarray  # [areas]
    firsts: RawTable  # of only those rows

    def entries(self, roles: dict[str, str], people: pl.Series | None, ledger: Ledger) -> pl.DataFrame:
        """Each area as its first row describes it. `people` are the `row_populations`."""
        if "area" not in roles:
            return named_entries(["area"]).with_columns(name=pl.lit(WHOLE_AREA))
        entries = named_entries(_plain_digits(self.firsts.text(roles["area"]))).with_columns(
            self.firsts.text(roles[role]).alias(role)
            if role in _TEXT_ROLES
            else pl.Series(role, _facts(self.firsts, roles[role], role, ledger), nan_to_null=True)
            for role in AREA_ROLES[1:]
            if role in roles and role != "population"
        )
        if people is None:
            return entries
        return entries.with_columns(population=people[self.first_rows].cast(pl.Float64).fill_nan(None))


def area_rows(table: RawTable, roles: dict[str, str], order: np.ndarray | None = None) -> AreaRows:
    """An area's first row is its first in `order`."""
    if "area" not in roles:
        first = np.zeros(1, np.int64)
        return AreaRows(np.zeros(len(table.frame), np.int32), first, table.rows(first))
    numbers, first_rows = distinct(table.frame[roles["area"]])
    _check_areas(table, len(first_rows))
    codes = tidy_text(gathered(table.frame[roles["area"]], first_rows)).fill_null("")
    # Where a code is missing, is a name or is a state's, it takes the name and the parent to tell areas apart.
    is_vague = (codes.is_in(_NO_CODE) | ~codes.str.contains(r"\d..")).to_numpy()
    described = [roles[role] for role in _TEXT_ROLES[1:] if role in roles]
    if is_vague.any() and described:
        _tell_apart(table, numbers, is_vague, described)
    earliest = _earliest_rows(numbers, order)
    if not (used := earliest < len(numbers)).all():
        looked_up(np.cumsum(used, dtype=np.int32) - 1, numbers, out=numbers)
    return AreaRows(numbers, earliest[used], table.rows(earliest[used]))


def named_entries(names: list[str] | pl.Series) -> pl.DataFrame:
    empty = [pl.lit(None, pl.String if role in _TEXT_ROLES else pl.Float64).alias(role) for role in AREA_ROLES[1:]]
    return pl.DataFrame({"area": names}).with_columns(empty)
