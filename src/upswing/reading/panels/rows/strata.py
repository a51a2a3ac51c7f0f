"""Which strata of a column can be added up."""

import re
from itertools import pairwise, permutations

import numpy as np
import polars as pl

from upswing.reading.ledger import Ledger
from upswing.reading.panels.areas.sums import is_sum
from upswing.reading.panels.layout.columns import free_columns, stratum_numbers
from upswing.reading.panels.rows.records import Records
from upswing.reading.vocabulary import is_total_stratum
from upswing.support.errors import UpswingError, listing
from upswing.support.text import shell_word

_MOST_CLASSIFICATIONS = 8
_MOST_ASTRAY = 0.1  # of their total, for strata to add up to it
_RANGE = re.compile(r"\D*?(\d+)\s*(?:(?:-|_|to|\u2013)\s*\D?(\d+)|(\+|plus))\D*")


def _sums_by_day(part: Records, number: np.ndarray) -> np.ndarray:
    """[numbers, days] of the cases."""
    days = part.day - part.day.min()
    shape = (int(number.max()) + 1, int(days.max()) + 1)
    cases = np.nan_to_num(next(iter(part.counts.values())))
    return np.bincount(number * shape[1] + days, cases, shape[0] * shape[1]).reshape(shape)


def _total_strata(part: Records, number: np.ndarray, names: list[str]) -> np.ndarray:
    """[strata]: by its name, or because it is the sum of the others."""
    totals = np.array([is_total_stratum(name) for name in names])
    if not totals.any() and len(names) > 2 and not part.lists_cases:
        sums = _sums_by_day(part, number)
        largest = int(sums.sum(axis=1).argmax())
        totals[largest] = is_sum(sums[largest], np.delete(sums, largest, axis=0))
    return totals


def _overlapping_ranges(names: list[str]) -> tuple[str, str] | None:
    matches = {name: match for name in names if (match := _RANGE.fullmatch(name))}
    ranges = sorted((int(match[1]), int(match[2] or 10**6), name) for name, match in matches.items())
    return next(((name, other) for (_, end, name), (start, _, other) in pairwise(ranges) if start < end), None)


def _classifications(part: Records, column: str) -> str | None:
    """Another column that sorts the strata into groups, such as ages and sexes, each of which has all the cases."""
    strata = stratum_numbers(part.table, column)[0][part.row]
    for other in free_columns(part.table, [*part.layout.used, column]):
        if 1 < part.table.frame[other].n_unique() <= _MOST_CLASSIFICATIONS:
            kinds = stratum_numbers(part.table, other)[0][part.row]
            kind_of = np.zeros(strata.max() + 1, np.int32)
            kind_of[strata] = kinds
            if (kind_of[strata] == kinds).all():
                sums = _sums_by_day(part, strata)
                groups = [sums[kind_of == kind] for kind in np.unique(kind_of)]
                if any(is_sum(one.sum(axis=0), parts) for one, parts in permutations(groups, 2)):
                    return other
    return None


def _counted_twice(part: Records, column: str) -> str | None:
    """Why the sum of a column's strata would hold cases twice, and the cure; or None if it would not."""
    numbers, names = stratum_numbers(part.table, column)
    totals = _total_strata(part, numbers[part.row], names)
    if pair := _overlapping_ranges([name for name, total in zip(names, totals, strict=True) if not total]):
        choice = shell_word(f"{column}=VALUE")
        return f"{pair[0]!r} and {pair[1]!r} of {column!r} overlap. Give --where {choice} for each that is to be added"
    if other := _classifications(part.only(~totals[numbers[part.row]] | totals.all()), column):
        return f"each {other} has all the cases. Choose one with --where {shell_word(f'{other}=VALUE')}"
    return None


def _compare_with_total(part: Records, column: str, is_total: np.ndarray, total: str, ledger: Ledger) -> None:
    """On the areas and dates that have both. Rates have a total that lies among them."""
    values = next(iter(part.counts.values()))
    cells = pl.DataFrame({"area": part.entry, "day": part.day, "value": values}, nan_to_null=True)
    whole = cells.filter(is_total).drop_nulls().group_by("area", "day").sum().filter(pl.col("value") > 0)
    parts = cells.filter(~is_total).drop_nulls().group_by("area", "day")
    both = whole.join(parts.agg(sum=pl.sum("value"), largest=pl.max("value")), on=["area", "day"])
    if not len(both):
        return
    share, largest = (np.median((both[name] / both["value"]).to_numpy()) for name in ("sum", "largest"))
    if abs(share - 1) > _MOST_ASTRAY:
        choice = shell_word(f"{column}={total}")
        problem = f"The strata of {column!r} usually add up to {share:.0%} of their total {total!r}"
        if largest > 1:
            raise UpswingError(f"{problem}, and some exceed it, as rates do. Drop --sum, and give --where {choice}.")
        wanted = "To count each case once" if share > 1 else "For all cases"
        ledger.doubt(f"{problem}. {wanted}, give --where {choice} in place of --sum.")


def without_total_strata(part: Records, ledger: Ledger) -> Records:
    """An area that has nothing but the total keeps it."""
    if part.layout.strata and not part.adds_up:
        raise UpswingError(
            f"--sum cannot add {part.measure.name}s. Choose a stratum with --where, take each with --each, or give "
            "counts with --denominator-column."
        )
    for column in part.layout.strata:
        if not part.lists_cases and (why := _counted_twice(part, column)):
            raise UpswingError(f"--sum {shell_word(column)} would count cases twice: {why}.")
        numbers, names = stratum_numbers(part.table, column)
        totals = _total_strata(part, numbers[part.row], names)
        is_total = totals[numbers[part.row]]
        if totals.sum() == 1 and part.known is None and not part.lists_cases:
            _compare_with_total(part, column, is_total, names[totals.argmax()], ledger)
        has_parts = np.bincount(part.entry[~is_total], minlength=len(part.entries)) > 0
        why = f"where {column} is {listing(np.array(names)[totals])}, the total of the others (--where)"
        part = part.without(is_total & has_parts[part.entry], why, ledger, topic="total rows")
    return part
