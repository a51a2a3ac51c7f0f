"""Which strata make up a stack of bars, and what they add up to."""

import numpy as np

from upswing.charts import marks
from upswing.plots.values import Curves
from upswing.plots.words import Words
from upswing.reading.panels.areas.sums import is_sum
from upswing.reading.vocabulary import is_total_stratum

Layers = dict[str, Curves]  # by stratum


def _without_their_sum(layers: Layers) -> Layers:
    """A stratum such as `all ages` would count everybody twice."""
    parts = {name: own for name, own in layers.items() if not is_total_stratum(name)} or layers
    values = np.nan_to_num([own.reported for own in parts.values()])
    largest = int(values.sum(axis=1).argmax())
    if len(parts) == len(layers) and is_sum(values[largest], np.delete(values, largest, axis=0)):
        return {name: own for place, (name, own) in enumerate(parts.items()) if place != largest}
    return parts


def summed(parts: list[Curves]) -> Curves:
    """The ends of the intervals are added up too, which makes one that is wider than it need be."""
    reported = np.array([own.reported for own in parts])
    late = np.array([[own.lower, own.median, own.upper] for own in parts])
    ends = np.nansum(np.where(np.isnan(late), reported[:, np.newaxis], late), axis=0)
    lower, median, upper = np.where(np.isnan(late).all(axis=0), np.nan, ends)
    is_known, incomplete = ~np.isnan(reported), np.any([own.incomplete for own in parts], axis=0)
    partial = np.any([own.partial for own in parts], axis=0) | (is_known.any(axis=0) & ~is_known.all(axis=0))
    total = np.where(is_known.any(axis=0), np.nansum(reported, axis=0), np.nan)
    return Curves(parts[0].calendar, total, lower, median, upper, incomplete, partial)


def stacks(charts: list[Layers], words: Words) -> list[Layers]:
    """With the smallest strata as one, if there are more than can be told apart."""
    charts, sizes = [_without_their_sum(layers) for layers in charts], dict[str, float]()
    for name, own in (pair for layers in charts for pair in layers.items()):
        sizes[name] = sizes.get(name, 0) + np.nansum(own.reported)
    if len(sizes) <= len(marks.STACK):
        return charts
    small = sorted(sizes, key=lambda name: -sizes[name])[len(marks.STACK) - 1 :]
    others = words.gettext("Others: {names}", names=", ".join(name for name in sizes if name in small))
    return [
        {name: own for name, own in layers.items() if name not in small}
        | ({others: summed(rest)} if (rest := [layers[name] for name in small if name in layers]) else {})
        for layers in charts
    ]
