"""A map as compact SVG paths."""

from typing import Any

import numpy as np

from upswing.geography.boundaries import Map
from upswing.geography.shapes import Rings

_EXTENT = 12_000  # whole units across; fine enough for a zoom to a small state


def svg_map(shapes: Map) -> dict[str, Any]:
    points = np.concatenate(
        [ring for rings in (*shapes.areas.values(), shapes.borders, shapes.unreported) for ring in rings]
    )
    size = np.ptp(points, axis=0)
    corner, scale = np.array([points[:, 0].min(), points[:, 1].max()]), _EXTENT / (size.max() or 1)

    def path(rings: Rings) -> str:
        parts = []
        for ring in rings:
            grid = np.rint((ring - corner) * (scale, -scale)).astype(int)
            steps = np.diff(grid, axis=0)
            steps = steps[steps.any(axis=1)]
            if len(steps) > 1:
                parts.append(f"M{grid[0, 0]} {grid[0, 1]}l{' '.join(map(str, steps.ravel().tolist()))}z")
        return "".join(parts).replace(" -", "-")

    return {
        "size": np.ceil(size * scale).tolist(),
        "areas": {area: path(rings) for area, rings in shapes.areas.items()},
        "borders": path(shapes.borders),
        "unreported": path(shapes.unreported),
    }
