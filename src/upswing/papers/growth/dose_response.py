"""TLGRF over any evenly spaced index in place of dates: the dose-response use of section 7."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import polars as pl

from upswing.forest.design import Table
from upswing.papers.growth.tlgrf import fit_blocks, make_blocks
from upswing.reading import limits
from upswing.reading.tables.loading import load_table
from upswing.reading.tables.side_numbers import SideNumbers
from upswing.settings import Settings
from upswing.stats.learning.engine import forest_settings
from upswing.support.errors import UpswingError, warn


def _numbers(side: SideNumbers, column: str) -> np.ndarray:
    numbers = side.warned(column)
    if len(numbers.unreadable):
        warn(side.strays(column, numbers.unreadable))
    return numbers.values


def _positions(doses: np.ndarray, name: str) -> tuple[np.ndarray, np.ndarray, float]:
    levels, position = np.unique(doses.round(10), return_inverse=True)
    gaps = np.diff(levels)
    if not len(gaps) or not np.isfinite(levels).all() or not np.allclose(gaps, gaps[0], rtol=1e-5, atol=0):
        raise UpswingError(f"The values of {name!r} must be two or more evenly spaced numbers. Round them to a grid.")
    return levels, position, float(gaps.mean())


def dose_response(
    table: Any,
    *,
    group: str,
    dose: str,
    response: str,
    features: Sequence[str] = (),
    at: float | None = None,
    trees: int = 200,
    seed: int = 0,
    threads: int | None = None,
) -> pl.DataFrame:
    """The growth of ln `response` per unit of `dose` for each group, at the dose `at` (by default the highest).

    `table` is a path or a frame with a row per group and dose. Only doses up to `at` are used. A group whose
    response is not positive at `at` and at the dose before it gets null.
    """
    source = load_table(table, [group, dose, response])
    side = SideNumbers(source)
    doses, responses, *covariates = (_numbers(side, source.column(name)) for name in (dose, response, *features))
    levels, position, spacing = _positions(doses, dose)
    last = len(levels) - 1 if at is None else int(np.abs(levels - at).argmin())
    if at is not None and (abs(levels[last] - at) > 1e-5 * spacing or not last):
        raise UpswingError(
            f"at={at} is not one of the doses above the lowest, which run to {levels[-1]:g} by {spacing:g}."
        )
    names, member = np.unique(np.array(source.text(source.column(group)).fill_null(""), str), return_inverse=True)
    limits.check_limit(
        source.source, len(names) * len(levels), limits.CELLS, "groups times doses", "Use a coarser grid."
    )
    row = np.full((len(names), len(levels)), -1)
    row[member, position] = np.arange(len(member))
    if np.count_nonzero(row >= 0) < len(member):
        raise UpswingError(f"{source.source} has the same {group} and {dose} more than once. Keep one row for each.")
    log = np.log(np.append(np.where(responses > 0, responses, np.nan), np.nan))[row]
    blocks = make_blocks(log[:, : last + 1], len(levels))
    rate, error = np.full((2, len(names)), np.nan)
    if len(blocks.today):
        tables = [blocks.own_features(), Table([values[row[blocks.area, blocks.date]] for values in covariates])]
        forest, leaves = fit_blocks(blocks, tables, forest_settings(Settings(trees=trees, seed=seed, threads=threads)))
        rate[blocks.area[blocks.today]], error[blocks.area[blocks.today]] = forest.mean(leaves, blocks.slope / spacing)
    columns = {group: names, dose: np.full(len(names), levels[last]), "growth_rate": rate, "std_error": error}
    return pl.DataFrame(columns, nan_to_null=True)
