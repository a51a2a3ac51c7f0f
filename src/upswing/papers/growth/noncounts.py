"""Lets the methods that model counts run on shares and levels."""

from collections.abc import Callable
from dataclasses import replace
from typing import TypeVar

import numpy as np

from upswing.data.panel import COUNT, Panel
from upswing.data.quality.incidence import incidence, summed_values
from upswing.settings import Settings
from upswing.support.errors import warn

Result = TypeVar("Result")
_USUAL_COUNT = 1_000  # large enough that the allowances for a few cases do not matter


def warn_unless_counts(panel: Panel) -> None:
    if panel.measure != COUNT:
        warn(
            f"The values are {panel.measure}s ({panel.label}), but this method was made for counts. It sums them over "
            "the window, so `incidence` is no number of cases and intervals may be off. "
            "`upswing trend` is made for them."
        )


def as_if_counts(method: Callable[[Panel, Settings], Result]) -> Callable[[Panel, Settings], Result]:
    """A growth rate is the same in any unit, so the values are given one in which they look like large counts."""

    def run(panel: Panel, settings: Settings) -> Result:
        if panel.measure == COUNT:
            return method(panel, settings)
        positive = panel.values[panel.values > 0]
        scale = 2.0 ** np.round(np.log2(_USUAL_COUNT / np.median(positive))) if len(positive) else 1
        counts = replace(
            panel, cases=scale * summed_values(panel), measure=COUNT, denominators=None, given_cumulative=False
        )
        return method(counts, replace(settings, min_incidence=scale * incidence(panel, settings).floor))

    return run
