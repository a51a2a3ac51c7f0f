"""Whether the numbers of a table are running totals or new counts."""

import re

import numpy as np

from upswing.errors import UpswingError
from upswing.inputs.layouts import Layout
from upswing.panel import carried_forward

KINDS = ("cumulative", "new")
_FEWEST_CHANGES = 5
_AREAS_EXAMINED = 500


def kind_from_header(layout: Layout, target: str) -> str | None:
    name = layout.roles.get(target, "").lower()
    if "cum" in name:
        return "cumulative"
    if re.search("new|daily|weekly", name):
        return "new"
    return "cumulative" if layout.publisher and name in ("", "cases", "deaths") else None


def kind_from_numbers(values: np.ndarray) -> str | None:
    """Running totals seldom fall, and new counts fall about as often as they rise."""
    values = values[:: max(1, len(values) // _AREAS_EXAMINED)]
    if (values < 0).mean() > 0.02:
        return "new"
    if not np.nansum(np.abs(values)):
        return "cumulative"  # All zeros read the same either way.
    reported_before = np.logical_or.accumulate(~np.isnan(values), axis=1)[:, :-1]
    changes = np.diff(carried_forward(values), axis=1)[reported_before]
    rises, falls = (changes > 0).sum(), (changes < 0).sum()
    if rises + falls < _FEWEST_CHANGES:
        return None
    share = falls / (rises + falls)
    return "cumulative" if share <= 0.1 else "new" if share >= 0.2 else None


def infer_kind(source: str, layout: Layout, target: str, values: np.ndarray) -> tuple[str, str]:
    """The kind of `values` [areas, dates], and the evidence for it."""
    if kind := kind_from_header(layout, target):
        return kind, "by the header"
    if kind := kind_from_numbers(values):
        return kind, "since they seldom fall" if kind == "cumulative" else "since they often fall"
    if "total" in layout.roles.get(target, "").lower():
        return "cumulative", "by the header"
    raise UpswingError(
        f"The {target} in {source} could be running totals or new counts. "
        "Say which with --counts cumulative or --counts new."
    )
