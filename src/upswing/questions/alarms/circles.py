"""The circles of a scan: round each area, the others in order of distance."""

from typing import NamedTuple

import numpy as np

EARTH_KM = 6371.0
DEFAULT_NEAREST = 50  # areas in a circle, where no radius is given. It suits postcodes and counties alike.
_SAME_PLACE_KM = 1e-6


class Circles(NamedTuple):
    """Centre c has the entries from `start[c]` to `start[c + 1]`, and each entry widens its circle by one area."""

    start: np.ndarray
    area: np.ndarray
    radius: np.ndarray  # km
    share: np.ndarray  # of all cases that the circle holds, or 0 if the next area is no further away


def find_circles(
    latitude: np.ndarray, longitude: np.ndarray, share: np.ndarray, max_radius: float | None, max_share: float
) -> Circles:
    """`share` is each area's part of all the cases."""
    from scipy.spatial import KDTree  # slow to import, and only the scan needs it

    north, east = np.radians(latitude), np.radians(longitude)
    points = np.column_stack([np.cos(north) * np.cos(east), np.cos(north) * np.sin(east), np.sin(north)])
    tree, parts = KDTree(points), []
    chords = None if max_radius is None else 2 * np.sin(min(max_radius / EARTH_KM, np.pi) / 2)
    if chords is None:
        chords = tree.query(points, [min(DEFAULT_NEAREST, len(points))])[0][:, 0]
    for centre, chord in zip(points, np.broadcast_to(chords, len(points)), strict=True):
        near = np.sort(tree.query_ball_point(centre, chord + _SAME_PLACE_KM / EARTH_KM))
        km = 2 * EARTH_KM * np.arcsin(np.minimum(np.linalg.norm(points[near] - centre, axis=1) / 2, 1))
        order = np.argsort(km, kind="stable")
        near, km = near[order], km[order]
        held = np.cumsum(share[near])
        closes, fits = np.diff(km, append=np.inf) > _SAME_PLACE_KM, held <= max_share + 1e-12
        parts.append((near[fits].astype(np.int32), km[fits].astype(np.float32), np.where(closes, held, 0)[fits]))
    area, radius, held = (np.concatenate(column) for column in zip(*parts, strict=True))
    return Circles(np.cumsum([0, *(len(part[0]) for part in parts)]), area, radius, held)
