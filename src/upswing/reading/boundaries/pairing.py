"""Which feature of a layer is which area. Every property is tried, and the one that names most areas is taken."""

import difflib
from collections import Counter, defaultdict
from dataclasses import dataclass
from functools import cache, cached_property

import numpy as np
import polars as pl

from upswing.geography.own_maps import extent
from upswing.reading.boundaries.json_files import OWN_ID
from upswing.reading.boundaries.layer import Layer
from upswing.reading.boundaries.spellings import loose_forms
from upswing.reading.matching import Matcher

Candidates = list[list[int]]  # for each feature, the rows of the areas that it could be
_PARENTS_AGREE = 0.8  # A property holds the parents if it has the right one for this share of the areas.
_APART = 2  # Features that touch span at most the sum of their extents.


@dataclass(frozen=True)
class Pairing:
    layer: Layer
    key: str
    rows: list[int | None]  # each feature's area

    @cached_property
    def found(self) -> set[int]:
        return {row for row in self.rows if row is not None}

    @cached_property
    def by_name(self) -> bool:
        return not any(letter.isdigit() for letter in self._sample) or len(self._sample.split()) > 1

    @property
    def _sample(self) -> str:
        texts = self.layer.properties[self.key]
        return next((text for text, row in zip(texts, self.rows, strict=True) if row is not None), "")

    @property
    def merit(self) -> tuple[object, ...]:
        """Where as many areas are found, names come before numbers, since a running number can pass for a code."""
        features = len(self.rows) - self.rows.count(None)
        return len(self.found), self.layer.has_outlines, -features, self.by_name, self.key != OWN_ID

    def namesakes(self) -> list[int]:
        """Areas whose name several features have that lie far apart. They may be islands, or other places."""
        features = defaultdict(list)
        for row, rings in zip(self.rows, self.layer.shapes, strict=True):
            if row is not None:
                features[row].append(np.concatenate(rings))
        several = {row: own for row, own in features.items() if len(own) > 1 and self.by_name}
        return [row for row, own in several.items() if extent(np.concatenate(own)) > _APART * sum(map(extent, own))]

    @cached_property
    def _spare_spellings(self) -> dict[str, str]:
        """By loose form, those of the features that are no area."""
        spellings: dict[str, str] = {}
        for key, texts in self.layer.properties.items():
            for text, forms, row in zip(texts, loose_forms(texts), self.rows, strict=True):
                if row is None and (key == self.key or not text.isdigit()):
                    spellings |= dict.fromkeys(sorted(forms), text)
        return spellings

    def nearest(self, name: str) -> list[str]:
        """The spare spellings most like `name`, or else those that hold it."""
        form, spare = max(sorted(loose_forms([name])[0]), key=len, default=""), self._spare_spellings
        near = difflib.get_close_matches(form, spare) or [own for own in spare if len(form) > 3 and form in own]
        return list(dict.fromkeys(spare[own] for own in near))[:2]


class _Pairer:
    def __init__(self, areas: pl.DataFrame) -> None:
        matcher = Matcher(areas)
        self._candidates, self._parent = cache(matcher.candidates), cache(matcher.parent)
        self._parents = areas["parent"].to_list()
        self._by_form: dict[str, set[int]] = defaultdict(set)
        for column in ("area", "name"):
            for row, forms in enumerate(loose_forms(areas[column].fill_null("").to_list())):
                for form in forms:
                    self._by_form[form].add(row)

    def _loosely(self, texts: list[str], strict: Candidates) -> Candidates:
        """Only areas that no feature names outright, and only where one spelling comes near."""
        taken = {row for rows in strict for row in rows}
        loose = [
            set() if rows else {row for form in forms for row in self._by_form.get(form, ())} - taken
            for rows, forms in zip(strict, loose_forms(texts), strict=True)
        ]
        spellings = Counter(
            row for _, row in {(text, row) for text, rows in zip(texts, loose, strict=True) for row in rows}
        )
        return [
            rows or sorted(row for row in near if spellings[row] == 1) for rows, near in zip(strict, loose, strict=True)
        ]

    def _within_parents(self, layer: Layer, candidates: Candidates) -> Candidates:
        """Namesakes are told apart by whichever property has the areas' parents, if one has."""
        named, best, most = {row for rows in candidates for row in rows}, candidates, 0
        for texts in layer.properties.values() if any(self._parents) and named else ():
            agreeing = [
                [row for row in rows if self._parents[row] and self._parents[row] == self._parent(text)]
                for rows, text in zip(candidates, texts, strict=True)
            ]
            settled = {row for rows in agreeing for row in rows}
            if len(settled) > most and len(settled) >= _PARENTS_AGREE * len(named):
                most = len(settled)
                best = [
                    sure or [row for row in rows if row not in settled]
                    for sure, rows in zip(agreeing, candidates, strict=True)
                ]
        return best

    def pair(self, layer: Layer, key: str) -> Pairing:
        texts = layer.properties[key]
        candidates = self._within_parents(layer, self._loosely(texts, [self._candidates(text) for text in texts]))
        return Pairing(layer, key, [rows[0] if len(rows) == 1 else None for rows in candidates])


def _is_contradicted(numbers: Pairing, names: Pairing) -> bool:
    both = [(one, other) for one, other in zip(numbers.rows, names.rows, strict=True) if None not in (one, other)]
    return len(names.found) >= len(numbers.found) / 2 and sum(one != other for one, other in both) > len(both) / 2


def best_pairing(layers: list[Layer], areas: pl.DataFrame) -> Pairing | None:
    """None if no property names any area. Numbers are not believed where names say otherwise."""
    pairer, pairings = _Pairer(areas), []
    for layer in layers:
        own = [pairing for key in layer.properties if (pairing := pairer.pair(layer, key)).found]
        names = max((pairing for pairing in own if pairing.by_name), key=lambda pairing: pairing.merit, default=None)
        pairings += [pairing for pairing in own if pairing.by_name or not (names and _is_contradicted(pairing, names))]
    return max(pairings, key=lambda pairing: pairing.merit, default=None)
