"""A map from the user's own outlines or coordinates: flat, cut at sea, and small enough for a page."""

from collections.abc import Callable, Collection

import numpy as np

from upswing.geography.boundaries import Map
from upswing.geography.shapes import Rings

MOST_POINTS = 250_000  # about 1.5 MB of the site
_FINEST = 1 / 8_000  # of the map's size: under a pixel, even when zoomed to a region
_COARSENINGS = 6
_WORTH_TURNING = 30  # degrees of empty sea that another centre must save
_CLOSE_UP = 1 / 4  # Areas that span less of their file than this get a map of their own surroundings.
_SPECK = 0.3  # of a dot's radius
_LARGEST_DOT = 0.014  # radius over the map's size
_DODGING_ROUNDS = 20


def _points(*groups: Rings) -> np.ndarray:
    return np.concatenate([ring for rings in groups for ring in rings])


def extent(points: np.ndarray) -> float:
    """The longer side of the box around them."""
    return float(np.ptp(points, axis=0).max())


def looks_like_degrees(rings: Rings) -> bool:
    # Published world maps overshoot the poles by a rounding error.
    return bool((np.abs(_points(rings)).max(axis=0) <= (360.1, 90.1)).all())


def _unbroken(ring: np.ndarray) -> np.ndarray:
    """Without a jump at the date line. A ring around a pole has to keep it."""
    if np.ptp(ring[:, 0]) <= 180 or np.abs(np.diff(ring[:, 0])).max() < 300:
        return ring
    east = np.unwrap(ring[:, 0], period=360)
    return np.column_stack([east, ring[:, 1]]) if abs(east[-1] - east[0]) < 180 and np.ptp(east) > 1e-6 else ring


def _western_edge(rings: Rings) -> float:
    """The date line, unless a much wider stretch of longitudes is empty. A cut there passes through no ring."""
    spans = np.array([(ring[:, 0].min(), np.ptp(ring[:, 0])) for ring in rings])
    starts = (spans[:, 0] + 180) % 360 - 180
    order = np.argsort(starts)
    starts, ends = starts[order], np.maximum.accumulate(starts[order] + spans[order, 1])
    gaps = np.append(starts[1:], starts[0] + 360) - np.maximum(ends, ends[-1] - 360)
    widest = int(gaps.argmax())
    return float(starts[widest + 1] - gaps[widest] / 2) if gaps[widest] > max(gaps[-1], 0) + _WORTH_TURNING else -180


def _each(areas: dict[str, Rings], others: Rings, change: Callable[[np.ndarray], np.ndarray]) -> Map:
    return Map({area: list(map(change, rings)) for area, rings in areas.items()}, [], list(map(change, others)))


def _all_rings(shapes: Map) -> Rings:
    return [ring for rings in (*shapes.areas.values(), shapes.unreported) for ring in rings]


def _cut_at(shapes: Map, edge: float) -> Map:
    """Rings move by whole turns, and so none can tear."""

    def turned(ring: np.ndarray) -> np.ndarray:
        middle = (ring[:, 0].min() + ring[:, 0].max()) / 2
        return ring - (360 * ((middle - edge) // 360), 0)

    return _each(shapes.areas, shapes.unreported, turned)


def _in_one_piece(shapes: Map) -> Map:
    """A close-up is centred on the areas, and a whole map on all that it shows."""
    shapes = _each(shapes.areas, shapes.unreported, _unbroken)
    around_areas = _cropped(_cut_at(shapes, _western_edge([ring for own in shapes.areas.values() for ring in own])))
    return _cut_at(around_areas, _western_edge(_all_rings(around_areas)))


def _narrowed(shapes: Map) -> Map:
    """Longitudes at their true width for the middle latitude."""
    north = _points(_all_rings(shapes))[:, 1]
    narrowing = np.cos(np.radians((north.min() + north.max()) / 2))
    return _each(shapes.areas, shapes.unreported, lambda ring: ring * (narrowing, 1))


def _cropped(shapes: Map) -> Map:
    own = _points(*shapes.areas.values())
    if extent(own) >= _CLOSE_UP * extent(_points(_all_rings(shapes))):
        return shapes
    low, high = own.min(axis=0) - extent(own) / 2, own.max(axis=0) + extent(own) / 2
    return Map(shapes.areas, [], [ring for ring in shapes.unreported if ((low <= ring) & (ring <= high)).all()])


def _circle(centre: np.ndarray, radius: float, corners: int) -> np.ndarray:
    angles = np.linspace(0, 2 * np.pi, corners + 1)
    return centre + radius * np.column_stack([np.cos(angles), np.sin(angles)])


def _thinned(points: np.ndarray, owners: np.ndarray, tolerances: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The points that are kept, and their owners. `owners` has each point's ring, and `tolerances` is by ring."""
    try:
        import shapely
    except ImportError:  # Then only the first point in each cell of a grid is kept.
        cells = np.column_stack([points // tolerances[owners, np.newaxis], owners])
        kept = np.append(True, np.diff(cells, axis=0).any(axis=1))
        return points[kept], owners[kept]
    lines = shapely.simplify(shapely.linestrings(points, indices=owners), tolerances, preserve_topology=False)
    return shapely.get_coordinates(lines, return_index=True)


def _without_specks(shapes: Map, speck: float) -> Map:
    """An area that is only a speck stays, as one that can be seen."""

    def visible(rings: Rings) -> Rings:
        return [ring for ring in rings if extent(ring) > speck]

    areas = {area: visible(rings) or [_circle(rings[0][0], speck, 4)] for area, rings in shapes.areas.items()}
    return Map(areas, [], visible(shapes.unreported))


def _simplified(shapes: Map) -> Map:
    finest = _FINEST * (extent(_points(_all_rings(shapes))) or 1)
    shapes = _without_specks(shapes, 2 * finest)
    rings = _all_rings(shapes)
    points, owners = _points(rings), np.repeat(np.arange(len(rings)), list(map(len, rings)))
    coarsest = np.array(list(map(extent, rings))) / 8  # so that a small ring keeps its shape
    for coarsening in range(_COARSENINGS):
        kept, kept_owners = _thinned(points, owners, np.minimum(finest * 2**coarsening, coarsest))
        if len(kept) <= MOST_POINTS or finest * 2**coarsening >= coarsest.max():
            break
    simple = iter(np.split(kept, np.searchsorted(kept_owners, np.arange(1, len(rings)))))
    return _each(shapes.areas, shapes.unreported, lambda _: next(simple))


def outline_map(areas: dict[str, Rings], others: Rings, in_degrees: bool) -> Map:
    """Projected coordinates keep their projection. `others` are the outlines of no area."""
    shapes = Map(areas, [], others)
    return _simplified(_narrowed(_in_one_piece(shapes)) if in_degrees else _cropped(shapes))


def _dodged(centres: np.ndarray, radius: float) -> np.ndarray:
    """Dots push apart those that they would hide, but none strays more than three radii from its place."""
    from scipy.spatial import KDTree

    turns = np.pi * (3 - np.sqrt(5)) * np.arange(len(centres))  # The golden angle parts dots on the same spot.
    moved = centres + radius / 100 * np.column_stack([np.cos(turns), np.sin(turns)])
    for _ in range(_DODGING_ROUNDS):
        distances, nearest = (found[:, 1] for found in KDTree(moved).query(moved, 2))
        push = np.maximum(radius - distances / 2, 0) / np.maximum(distances, 1e-9 * radius)
        shift = moved + (moved - moved[nearest]) * push[:, np.newaxis] - centres
        moved = centres + shift * (3 * radius / np.maximum(np.hypot(*shift.T), 3 * radius))[:, np.newaxis]
    return moved


def dot_map(places: dict[str, np.ndarray], in_degrees: bool, minor: Collection[str] = ()) -> Map | None:
    """A dot for each area's (x, y), and a speck for the `minor` ones. None if they are all on one spot."""
    shapes = Map({area: [point[np.newaxis]] for area, point in places.items()}, [], [])
    if len(places) < 2 or not extent(_points(_all_rings(shapes))):
        return None
    centres = _points(_all_rings(_narrowed(_in_one_piece(shapes)) if in_degrees else shapes))
    is_minor = np.array([area in minor for area in places])
    is_minor &= not is_minor.all()
    radius = extent(centres) * min(_LARGEST_DOT, 0.12 / np.sqrt(np.sum(~is_minor)))  # Together, under 5% of the map.
    corners = int(np.clip(MOST_POINTS // len(places), 6, 24))
    centres[~is_minor] = _dodged(centres[~is_minor], radius)
    radii = np.where(is_minor, _SPECK * radius, radius)
    dots = ([_circle(centre, own, corners)] for centre, own in zip(centres, radii, strict=True))
    return Map(dict(zip(places, dots, strict=True)), [], [])
