"""Examples for the trend's network: the filter's states on noisy counts, and the growth of less noisy ones.

A simulation gives its true growth, and a thinned panel that of all its cases.
"""

from dataclasses import replace
from typing import NamedTuple

import numpy as np
import polars as pl
from examples import GENERAL, SIMULATED, altered
from simulations import Random, expected, log_uniform, reported
from sources import Source, fold_of

from upswing.data.panel import AREA_SCHEMA, COUNT, LEVEL, PLACE, Panel
from upswing.data.totals import running_totals
from upswing.questions.forecast.network.curves import Curves
from upswing.questions.trend.inputs import network_inputs
from upswing.questions.trend.model import pair_sizes
from upswing.questions.trend.periods import whole_periods
from upswing.questions.trend.projection import project
from upswing.questions.trend.signals import Cells
from upswing.questions.trend.tiers import filter_tiers
from upswing.stats.calibration import credibility
from upswing.support.arrays import lagged, shifted

SIMULATED_SHARE, THINNED_SHARE = 0.3, 0.3
CELLS_PER_COPY, MOST_AREAS, MOST_PERIODS = 200, 30, 420
_NOISELESS = 1e7  # a count
_HALF_WEIGHT_CASES = 10


class Examples(NamedTuple):
    inputs: np.ndarray  # [cells, inputs]
    error: np.ndarray  # of the filter's growth
    deviation: np.ndarray  # that the filter expects of it
    weight: np.ndarray
    fold: np.ndarray


def _panel(curves: Curves) -> Panel:
    calendar, codes = curves.calendar, [f"{number:03}" for number in range(len(curves.values))]
    columns = {"area": codes, "name": codes, "parent": curves.parents.astype(str), "kind": [PLACE] * len(codes)}
    areas = pl.DataFrame({name: columns.get(name, [None] * len(codes)) for name in AREA_SCHEMA}, AREA_SCHEMA)
    totals = running_totals(curves.values * (calendar.relative_lengths(calendar.positions) if curves.are_counts else 1))
    fields = {"given_cumulative": False, "measure": COUNT if curves.are_counts else LEVEL}
    return Panel(areas, calendar.dates, calendar.period.step, totals, None, np.zeros(len(codes), np.int64), **fields)


def _part(curves: Curves) -> Curves:
    values = curves.values[:MOST_AREAS, -MOST_PERIODS:]
    calendar = replace(curves.calendar, size=values.shape[1])
    return replace(curves, values=values, calendar=calendar, parents=curves.parents[:MOST_AREAS])


def _simulated(random: Random) -> tuple[Curves, np.ndarray]:
    """What is seen, and the values whose growth is wanted."""
    means = expected(random, GENERAL.simulations)
    curves = _part(altered(random, replace(means, values=_NOISELESS * means.values / means.values.mean()), GENERAL))
    truth = _NOISELESS * curves.values / np.nanmean(curves.values)
    return replace(curves, values=reported(random, np.nan_to_num(truth)) + 0 * truth), truth


def _real(random: Random, source: Source) -> tuple[Curves, np.ndarray]:
    curves = _part(altered(random, source.curves, GENERAL))
    if not curves.are_counts or random.random() > THINNED_SHARE:
        return curves, curves.values
    kept = random.binomial(np.nan_to_num(curves.values).round().astype(int), log_uniform(random, 0.01, 0.5))
    return replace(curves, values=kept + 0 * curves.values), curves.values


def _examples(random: Random, seen: Curves, truth: np.ndarray, fold: int) -> Examples | None:
    if seen.calendar.size < 8 or np.nansum(seen.values) < 50:
        return None
    panel = _panel(seen)
    periods = whole_periods(panel, MOST_PERIODS, 1)
    tiers = filter_tiers(panel, periods, 1)
    sizes, last_pair = pair_sizes(panel, periods, tiers), truth + shifted(truth, 1, np.nan)
    growth = np.log((lagged(last_pair, -2) + 1) / (last_pair + 1)) / 2
    usable = ~np.isnan(growth) & (sizes > 1) & ((periods.exposure > 0).cumsum(axis=1) >= 2)
    usable[:, -2:] = False
    if usable.sum() < 8:
        return None
    chance = (usable * np.sqrt(np.minimum(sizes / 100, 1))).ravel()
    cells = random.choice(chance.size, min(CELLS_PER_COPY, usable.sum()), replace=False, p=chance / chance.sum())
    rows = Cells(*np.divmod(cells, sizes.shape[1]))
    guess = project(tiers, rows)
    return Examples(
        network_inputs(periods, tiers, rows, rows.of(sizes), seen.are_counts),
        rows.of(growth) - guess.growth,
        np.sqrt(guess.variance),
        credibility(rows.of(last_pair), _HALF_WEIGHT_CASES),
        np.full(len(cells), fold),
    )


def make_examples(sources: list[Source], copies: int, seed: int) -> Examples:
    weights, parts = np.array([source.weight for source in sources]), []
    for copy in range(copies):
        random = np.random.default_rng([seed, copy])
        if random.random() < SIMULATED_SHARE:
            found = _examples(random, *_simulated(random), SIMULATED)
        else:
            source = sources[random.choice(len(sources), p=weights / weights.sum())]
            found = _examples(random, *_real(random, source), fold_of(source.country))
        if found is not None:
            parts.append(found)
    return Examples(*map(np.concatenate, zip(*parts, strict=True)))
