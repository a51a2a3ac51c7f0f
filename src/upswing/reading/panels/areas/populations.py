"""The populations that the rows of counts give, and from when each was known."""

import numpy as np
import polars as pl

from upswing.data import populations
from upswing.reading.panels.rows.records import Records
from upswing.reading.tables.long_arrays import as_floats, looked_up, pieces, tally

_RECORDS_AT_ONCE = 2**19


def _people(part: Records, records: slice | np.ndarray) -> np.ndarray:
    rows = part.row[records]
    return np.full(len(rows), np.nan) if part.people is None else as_floats(part.people[rows])


def _stated(part: Records, wanted: np.ndarray) -> pl.DataFrame:
    """Of the areas that are `wanted`."""
    records = np.flatnonzero(looked_up(wanted, part.entry))
    known, people = part.day if part.known is None else part.known, _people(part, records)
    rows = pl.DataFrame({"entry": part.entry[records], "date": part.day[records], "day": known[records]}).cast(pl.Int64)
    return rows.with_columns(population=pl.Series(np.where(people > 0, people, np.nan), nan_to_null=True))


def _says_no_more(part: Records) -> bool:
    """Whether every row repeats what its area's first has said, as in most files."""
    if part.people is None or "area" not in part.layout.roles:
        return part.people is None
    of_area, seen = np.empty(len(part.entries)), np.zeros(len(part.entries), bool)
    for piece in pieces(len(part)):
        entry, people = part.entry[piece].astype(np.intp), _people(part, piece)
        unseen = ~seen[entry]
        of_area[entry[unseen]], seen[entry[unseen]] = people[unseen], True
        if not np.array_equal(of_area[entry], people, equal_nan=True):
            return False
    return True


def _changes(everything: pl.DataFrame, areas: pl.DataFrame) -> pl.DataFrame:
    # Of the rows of one date and release the first counts, as it does in `areas`.
    rows = everything.drop_nulls().unique(["entry", "date", "day"], keep="first").sort("day", "date")
    rows = rows.filter(pl.col("date") == pl.col("date").cum_max().over("entry"))
    # What `areas` has from a later file or release was not known when the area entered.
    given = (
        areas.with_row_index("entry")
        .filter(pl.col("place").is_null())
        .select(pl.col("entry").cast(pl.Int64), "population")
    )
    entered = (
        everything.group_by("entry").agg(pl.min("day")).join(rows.join(given, ["entry", "population"]), "entry", "semi")
    )
    rows = pl.concat([entered, rows], how="diagonal").unique(["entry", "day"], keep="last", maintain_order=True)
    people = pl.col("population")
    is_new = people.ne_missing(people.shift().over("entry")) | pl.col("entry").is_first_distinct()
    rows = rows.sort("day").filter(is_new)
    return rows.select(areas["area"].gather(rows["entry"]), "day", "population")


def stated_populations(parts: list[Records], areas: pl.DataFrame) -> pl.DataFrame | None:
    """A history without its first rows. On any day, an area has the population of its latest date that gives one."""
    if all(part.people is None for part in parts) or (len(parts) == 1 and _says_no_more(parts[0])):
        return None
    batch = np.sum([tally(part.entry, 0, len(areas) - 1) for part in parts], axis=0).cumsum() // _RECORDS_AT_ONCE
    return pl.concat(
        _changes(pl.concat(_stated(part, batch == own) for part in parts), areas) for own in np.unique(batch)
    )


def history_of(areas: pl.DataFrame, stated: pl.DataFrame | None) -> pl.DataFrame | None:
    """`areas` has the populations that hold until the rows state others."""
    return None if stated is None else populations.changes(pl.concat([populations.at_first(areas), stated]))
