"""The populations that the rows of counts give, and from when each was known."""

import numpy as np
import polars as pl

from upswing.data import populations
from upswing.reading.panels.rows.records import Records
from upswing.reading.tables.long_arrays import pieces


def _stated(part: Records) -> pl.DataFrame:
    known = part.day if part.known is None else part.known
    people = np.full(len(part), np.nan) if part.people is None else part.people[part.row[:]]
    rows = pl.DataFrame({"entry": part.entry, "date": part.day, "day": known}).cast(pl.Int64)
    return rows.with_columns(population=pl.Series(np.where(people > 0, people, np.nan), nan_to_null=True))


def _says_no_more(part: Records) -> bool:
    """Whether every row repeats what its area's first has said, as in most files."""
    if part.people is None or "area" not in part.layout.roles:
        return part.people is None
    people, rows, of_area = part.people, part.row[:], np.empty(len(part.entries))
    for piece in pieces(len(part)):
        of_area[part.entry[piece]] = people[rows[piece]]
    return all(np.array_equal(of_area[part.entry[own]], people[rows[own]], equal_nan=True) for own in pieces(len(part)))


def stated_populations(parts: list[Records], areas: pl.DataFrame) -> pl.DataFrame | None:
    """A history without its first rows. On any day, an area has the population of its latest date that gives one."""
    if all(part.people is None for part in parts) or (len(parts) == 1 and _says_no_more(parts[0])):
        return None
    everything = pl.concat(map(_stated, parts))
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
    return rows.select(areas["area"].gather(rows["entry"]), "day", "population")


def history_of(areas: pl.DataFrame, stated: pl.DataFrame | None) -> pl.DataFrame | None:
    """`areas` has the populations that hold until the rows state others."""
    return None if stated is None else populations.changes(pl.concat([populations.at_first(areas), stated]))
