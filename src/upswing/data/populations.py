"""Populations that change, so that an earlier date has those that were known then.

A history has the columns of SCHEMA, in order of `day`: from that day on, the area has that population.
"""

import numpy as np
import polars as pl

SCHEMA = pl.Schema({"area": pl.String, "day": pl.Int64, "population": pl.Float64})
AT_FIRST = int(np.iinfo(np.int32).min)  # the day of the population with which an area enters the input


def at_first(areas: pl.DataFrame) -> pl.DataFrame:
    """A history in which these areas' populations never change."""
    return areas.select("area", pl.lit(AT_FIRST, pl.Int64).alias("day"), "population")


def changes(history: pl.DataFrame) -> pl.DataFrame | None:
    """In order, and without the rows that repeat the one before. None if nothing ever changes."""
    ordered = history.cast(SCHEMA).sort("day", "area", maintain_order=True)
    is_new = pl.col("population").ne_missing(pl.col("population").shift().over("area"))
    kept = ordered.filter(is_new | (pl.col("day") == AT_FIRST))
    return kept if (kept["day"] > AT_FIRST).any() else None


def on_days(history: pl.DataFrame, codes: pl.Series, days: np.ndarray) -> pl.Series:
    """The population of each of these areas on the day beside it."""
    asked = pl.DataFrame({"area": codes, "day": days.astype(np.int64)}).with_row_index().sort("day")
    return asked.join_asof(history, on="day", by="area", check_sortedness=False).sort("index")["population"]


def known_on(areas: pl.DataFrame, history: pl.DataFrame | None, day: int) -> pl.DataFrame:
    """The areas with the populations of that day."""
    if history is None:
        return areas
    latest = history.filter(pl.col("day") <= day).unique("area", keep="last").drop("day")
    return areas.update(latest, on="area", include_nulls=True)


def summed(history: pl.DataFrame, codes: pl.Series, entered: np.ndarray, members: pl.DataFrame) -> pl.DataFrame:
    """The history of each `total` of `members`. It gains an `area`'s people on the day on which that `entered`."""
    entries = pl.DataFrame({"area": codes, "day": entered, "population": on_days(history, codes, entered)}, SCHEMA)
    later = history.join(entries, on="area", suffix=" of entry").filter(pl.col("day") > pl.col("day of entry"))
    people = pl.col("population").fill_null(0)
    steps = pl.concat([entries, later.select(SCHEMA.names())]).sort("day")
    steps = steps.with_columns(people - people.shift(fill_value=0).over("area")).join(members, on="area")
    sums = steps.group_by("total", "day").agg(people.sum()).sort("day").with_columns(people.cum_sum().over("total"))
    first = history.filter(day=AT_FIRST).join(members, on="area").group_by("total", "day").agg(people.sum())
    return pl.concat([first, sums]).select(pl.col("total").alias("area"), "day", pl.when(people > 0).then(people))
