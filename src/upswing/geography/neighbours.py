"""Which areas lie next to each other."""

from collections.abc import Mapping
from functools import lru_cache
from typing import NamedTuple

import numpy as np
import polars as pl

from upswing.geography import us

NEAREST = 5


class Neighbours(NamedTuple):
    """The neighbours of area a are `others[start[a]:start[a + 1]]`."""

    start: np.ndarray
    others: np.ndarray


@lru_cache(2)  # Each date of a report or a backtest asks again.
def _bordering(codes: tuple[str | None, ...]) -> list[list[int]]:
    known = us.places()
    standing_for = {code: row for row, code in enumerate(codes) if code}
    for row, code in enumerate(codes):
        if code and len(known[code].covers) > 1:
            standing_for |= dict.fromkeys(known[code].covers, row)
        elif code:
            standing_for.setdefault(us.present_code(code), row)
    return [
        sorted({standing_for[other] for other in known[code].neighbours if other in standing_for} - {row})
        if code
        else []
        for row, code in enumerate(codes)
    ]


def _bordering_groups(groups: list[tuple[str, ...]]) -> list[list[int]]:
    """Of areas that are each some counties."""
    group_of = {county: row for row, counties in enumerate(groups) for county in counties}
    beside = ({other for county in counties for other in us.places()[county].neighbours} for counties in groups)
    return [
        sorted({group_of[other] for other in others if other in group_of} - {row}) for row, others in enumerate(beside)
    ]


def _nearest(latitude: np.ndarray, longitude: np.ndarray) -> list[list[int]]:
    lists: list[list[int]] = [[] for _ in latitude]
    located = np.flatnonzero(np.isfinite(latitude + longitude))
    if len(located) > 1:
        from scipy.spatial import KDTree

        north, east = np.radians(latitude[located]), np.radians(longitude[located])
        points = np.column_stack([np.cos(north) * np.cos(east), np.cos(north) * np.sin(east), np.sin(north)])
        _, near = KDTree(points).query(points, min(NEAREST + 1, len(located)))
        for row, others in zip(located, located[near], strict=True):
            lists[row] = sorted(set(others) - {row})
    return lists


def find_neighbours(areas: pl.DataFrame, counties: Mapping[str, tuple[str, ...]] | None = None) -> Neighbours:
    """Shared borders for US places, and for areas with `counties`; elsewhere the nearest few by their coordinates."""
    if counties:
        lists = _bordering_groups([counties.get(code, ()) for code in areas["area"]])
    elif areas["place"].is_not_null().any():
        lists = _bordering(tuple(areas["place"].to_list()))
    else:
        lists = _nearest(areas["latitude"].to_numpy(), areas["longitude"].to_numpy())
    others = np.array([other for own in lists for other in own], np.int64)
    return Neighbours(np.cumsum([0] + [len(own) for own in lists]), others)
