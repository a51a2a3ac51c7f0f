"""Whether the numbers of a table are running totals or new counts."""

import re

import numpy as np

from upswing.data.panel import carried_forward
from upswing.inputs.panels.layouts import Layout
from upswing.inputs.panels.records import Records
from upswing.support.errors import UpswingError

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
    reported_before = np.logical_or.accumulate(~np.isnan(values), axis=1)[:, :-1]
    changes = np.diff(carried_forward(values), axis=1)[reported_before]
    rises, falls = (changes > 0).sum(), (changes < 0).sum()
    if rises + falls < _FEWEST_CHANGES:
        return None
    share = falls / (rises + falls)
    return "cumulative" if share <= 0.1 else "new" if share >= 0.2 else None


def settle_kind(
    part: Records, target: str, values: np.ndarray, given: str | None, of_cases: str | None
) -> tuple[str, str]:
    """The kind of `values` [areas, dates], and a note of the evidence for it."""
    by_numbers = kind_from_numbers(values)
    evidence = (
        (given, "as you said"),
        (kind_from_header(part.layout, target), "by the header"),
        (by_numbers, "since they seldom fall" if by_numbers == "cumulative" else "since they often fall"),
        ("cumulative" if "total" in part.layout.roles.get(target, "").lower() else None, "by the header"),
        (of_cases, "as the cases are"),
        (None if np.nan_to_num(values).any() else "cumulative", "though zeros read the same either way"),
    )
    for kind, reason in evidence:
        if kind:
            return kind, f"The {target} are taken as {kind} counts, {reason}."
    raise UpswingError(
        f"The {target} in {part.table.source} could be running totals or new counts. "
        "Say which with --counts cumulative or --counts new."
    )
