"""The areas of the panel, and the area of each record."""

from dataclasses import replace

import numpy as np
import polars as pl

from upswing.data.panel import AREA_SCHEMA, PLACE
from upswing.reading.ledger import Ledger
from upswing.reading.panels.areas.identity import identify
from upswing.reading.panels.areas.spellings import respelt
from upswing.reading.panels.rows.records import Records
from upswing.reading.tables.long_arrays import looked_up
from upswing.support.errors import listing, plural


def _identified(part: Records) -> tuple[pl.DataFrame, str | None]:
    if (known := part.layout.published.areas) is None:
        return identify(part.entries, part.layout.roles.get("area", ""), part.layout.published.us_states)
    areas = part.entries.select("area").join(known.areas, on="area", how="left", maintain_order="left")
    return areas.with_columns(by_name=False), None


def _merged(identified: list[pl.DataFrame]) -> pl.DataFrame:
    everything = pl.concat(identified).drop_nulls("area").sort("by_name", maintain_order=True)
    return everything.group_by("area").agg(pl.all().drop_nulls().first()).sort("area").select(AREA_SCHEMA.names())


def _uncoded_repeats(part: Records, area: np.ndarray, by_name: np.ndarray) -> np.ndarray:
    """The records that lack a code, on a date on which their area also has a row with one."""
    twice = np.flatnonzero(looked_up(np.isin(area, np.intersect1d(area[by_name], area[~by_name])), part.entry))
    cells, uncoded = (
        area[part.entry[twice]].astype(np.int64) << 32 | part.day[twice].astype(np.uint32),
        by_name[part.entry[twice]],
    )
    repeats = np.zeros(len(part), bool)
    repeats[twice] = uncoded & np.isin(cells, cells[~uncoded])
    return repeats


def _placed(part: Records, identified: pl.DataFrame, areas: pl.DataFrame, ledger: Ledger) -> Records:
    numbers = {code: row for row, code in enumerate(areas["area"])}
    area = np.array([numbers.get(code, -1) for code in identified["area"]], np.int32)
    if (area < 0).any():
        names = listing(
            part.entries.filter(area < 0).select(pl.coalesce("area", "name", "parent")).to_series().unique().sort(), 3
        )
        part = part.without(area[part.entry] < 0, f"of {names}, the sum of the areas (--totals adds it)", ledger)
    by_name = identified["by_name"].to_numpy()
    if by_name.any() and not by_name.all() and not part.lists_cases and part.known is None:
        repeats = _uncoded_repeats(part, area, by_name)
        part = part.without(repeats, "without a code, repeating a row with one", ledger, in_place=True)
    return replace(part, entries=areas, entry=looked_up(area, part.entry, out=part.entry))


def place_records(parts: list[Records], ledger: Ledger) -> tuple[list[Records], pl.DataFrame]:
    """The records, whose entries are now the panel's areas; and those areas. `parts` are spent."""
    parts = respelt(parts, ledger)
    identified, schemes = zip(*map(_identified, parts), strict=True)
    areas = _merged(list(identified))
    for scheme in sorted({scheme for scheme in schemes if scheme}):
        ledger.note(f"The areas are US {scheme}.")
    unknown = areas.filter(pl.col("place").is_null(), pl.col("kind") == PLACE)["area"]
    if any(schemes) and len(unknown):
        ledger.note(f"The built-in map lacks {plural(len(unknown), 'area')}: {listing(unknown)}.")
    return [_placed(part, own, areas, ledger) for part, own in zip(parts, identified, strict=True)], areas
