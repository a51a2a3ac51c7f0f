"""What every boundary format is read into."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from upswing.geography.own_maps import looks_like_degrees
from upswing.geography.shapes import Rings


@dataclass(frozen=True)
class Layer:
    name: str
    properties: dict[str, list[str]]  # a text for each feature, empty where it has none
    shapes: list[Rings]  # A point is a ring of one.
    in_degrees: bool

    @property
    def has_outlines(self) -> bool:
        return any(len(ring) > 1 for rings in self.shapes for ring in rings)


def _text(value: object) -> str:
    """Fractions are lengths and areas, and never name a place."""
    if isinstance(value, float | np.floating):
        return str(int(value)) if value.is_integer() else ""
    return str(value).strip() if isinstance(value, str | int | np.integer) else ""


def make_layer(name: str, features: Iterable[tuple[Mapping[str, Any], Rings]], in_degrees: bool | None = None) -> Layer:
    """Of the features that can be drawn. Points count only where there is no polygon."""
    finite = [(own, [ring for ring in rings if np.isfinite(ring).all()]) for own, rings in features]
    outlined = [(own, kept) for own, rings in finite if (kept := [ring for ring in rings if len(ring) > 2])]
    drawn = outlined or [(own, kept) for own, rings in finite if (kept := [ring for ring in rings if len(ring) == 1])]
    keys = dict.fromkeys(key for own, _ in drawn for key in own)
    properties = {key: texts for key in keys if any(texts := [_text(own.get(key)) for own, _ in drawn])}
    shapes = [rings for _, rings in drawn]
    if in_degrees is None:
        in_degrees = bool(shapes) and looks_like_degrees([ring for rings in shapes for ring in rings])
    return Layer(name, properties, shapes, in_degrees)
