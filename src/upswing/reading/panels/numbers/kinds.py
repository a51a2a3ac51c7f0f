"""Whether the numbers of a table are running totals or new counts."""

import re
from collections.abc import Iterator

import numpy as np

from upswing.data.panel import COUNT
from upswing.data.plan import YEAR_TO_DATE
from upswing.data.totals import carried_forward
from upswing.reading.advice import either
from upswing.reading.ledger import Ledger
from upswing.reading.panels.layout.layouts import TRIANGLE
from upswing.reading.panels.numbers.measures import value_header
from upswing.reading.panels.rows.records import Records
from upswing.reading.vocabulary import words
from upswing.support.errors import UpswingError

_FEWEST_CHANGES = 5
_AREAS_EXAMINED = 500
_SO_FAR = re.compile(r"\b(ytd|(year|season) to date)\b")
_TOLD = {"cumulative": "running totals", "new": "new", YEAR_TO_DATE: "totals of the year or season so far"}


def _header(part: Records, target: str) -> str:
    header = part.layout.roles.get(target, "")
    return words(f"{header} {value_header(part.table, part.layout)}" if header and target == "cases" else header)


def _kind_from_header(part: Records, target: str) -> str | None:
    header = _header(part, target)
    if _SO_FAR.search(header):
        return YEAR_TO_DATE if part.known is None and part.measure.name == COUNT else "cumulative"
    if "cum" in header.replace("document", ""):
        return "cumulative"
    if re.search(r"new|daily|weekly|monthly|\b(inc|incident)\b", header):
        return "new"
    return "cumulative" if part.layout.published.cumulative and {*header.split()} <= {"cases", "deaths"} else None


def _kind_from_numbers(values: np.ndarray) -> str | None:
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


def _are_scattered(values: np.ndarray) -> bool:
    """A few small counts here and there. A publisher of running totals repeats them on every date."""
    given = values[~np.isnan(values)]
    return len(values) >= 3 and 0 < len(given) < values.size / 3 and given.min() > 0 and np.median(given) <= 5


def _evidence(part: Records, target: str, values: np.ndarray, of_cases: str | None) -> Iterator[tuple[str | None, str]]:
    """Each kind that something speaks for, and why. The surest comes first."""
    yield of_cases if target == "denominators" else None, ""
    yield _kind_from_header(part, target), "by the header"
    by_numbers = _kind_from_numbers(values)
    yield by_numbers, "since they seldom fall" if by_numbers == "cumulative" else "since they often fall"
    yield "cumulative" if "total" in _header(part, target) else None, "by the header"
    yield of_cases, ""
    yield "new" if _are_scattered(values) else None, "since they are few and scattered"
    yield None if np.nan_to_num(values).any() else "cumulative", "though zeros read the same either way"


def settle_kind(part: Records, target: str, values: np.ndarray, of_cases: str | None, ledger: Ledger) -> str:
    """`new` or `cumulative`, of `values` [areas, dates]. `of_cases` is that of the cases, if it is settled."""
    said_totals = ledger.plan.counts not in (None, "new")
    if not part.adds_up:
        if said_totals:
            raise UpswingError(f"A {part.measure.name} has no running total. Drop --counts, or give --measure count.")
        return "new"
    if part.lists_cases and said_totals:
        raise UpswingError(f"A line list has no running totals. Drop --counts {ledger.plan.counts} or --line-list.")
    stated = ledger.plan.counts or part.layout.published.defaults.counts
    if stated or part.lists_cases or part.layout.shape == TRIANGLE or ledger.so_far("versions") == "add":
        ledger.settle(counts=stated or "new")
        return "new" if stated in (None, "new") else "cumulative"
    for kind, reason in _evidence(part, target, values, of_cases):
        if kind:
            ledger.settle(counts=kind)
            if kind != of_cases:
                what = "deaths" if target == "deaths" else "counts"
                ledger.assume(f"the {what} are {_TOLD[kind]}, {reason} (--counts)", routine=True)
            return "new" if kind == "new" else "cumulative"
    raise either(
        f"The {target} in {part.table.source} could be running totals or new counts. "
        "Say which with --counts cumulative or --counts new.",
        "counts",
        ("new", "cumulative"),
    )
