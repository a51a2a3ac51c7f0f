"""Training examples, each from a randomly altered copy of a source: fewer areas, cases or years, or another period."""

import re
from collections.abc import Callable
from dataclasses import replace
from typing import NamedTuple

import numpy as np
import simulations
from simulations import Random, log_uniform, simulated
from sources import Source, fold_of

from upswing.data.calendar import Calendar, Period
from upswing.questions.forecast.network.curves import MOST_YEARS, Curves, scale_of
from upswing.questions.forecast.network.inputs import Inputs
from upswing.questions.forecast.request import LONGEST_HORIZON

SIMULATED = -1  # in place of a fold
CELLS_PER_COPY, MOST_AREAS = 128, 60


class Mixture(NamedTuple):
    """What one kind of member is trained on."""

    sources: str  # a pattern for their names
    simulations: dict[Callable, float]
    simulated_share: float
    short_share: float  # of copies with at most three years
    monthly_share: float  # of the copies of long weekly panels
    most_emphasis: float  # on high counts, by how much more often they are drawn


GENERAL = Mixture(
    "",
    {
        simulations.smooth_curves: 0.35,
        simulations.sirs: 0.27,
        simulations.waves: 0.13,
        simulations.outbreaks: 0.13,
        simulations.endemic: 0.12,
    },
    simulated_share=0.4,
    short_share=0.3,
    monthly_share=0.35,
    most_emphasis=4,
)
WAVES = Mixture(
    "COVID|flu|NHSN|NSSP|ILINet|Metrocast|Ebola|cholera",
    {simulations.sirs: 0.4, simulations.waves: 0.6},
    simulated_share=0.2,
    short_share=0.4,
    monthly_share=0,
    most_emphasis=15,
)


class Examples(NamedTuple):
    of_dates: np.ndarray  # [cells, inputs]
    of_horizons: np.ndarray  # [cells, horizons, inputs]
    level: np.ndarray  # [cells]
    outcome: np.ndarray  # [cells, horizons]: ln(1 + count)
    weight: np.ndarray  # [cells, horizons]; 0 where the outcome is not known
    fold: np.ndarray  # [cells]


def _some_areas(random: Random, curves: Curves) -> Curves:
    """A sample of areas, or of sums of neighbouring rows, from a few parents."""
    values, parents = curves.values, curves.parents
    if parents.any() and len(values) > MOST_AREAS:
        kept = np.isin(parents, random.choice(parents, random.integers(1, 5)))
        values, parents = values[kept], parents[kept]
    if curves.are_counts and random.random() < 0.3:
        starts = np.arange(0, len(values), int(log_uniform(random, 2, len(values) + 2)))
        known = np.add.reduceat(~np.isnan(values), starts, dtype=int) > 0.8 * np.diff([*starts, len(values)])[:, None]
        values, parents = np.where(known, np.add.reduceat(np.nan_to_num(values), starts), np.nan), parents[starts]
    number = MOST_AREAS if random.random() < 0.65 else int(log_uniform(random, 1, 20))
    kept = random.permutation(len(values))[:number]
    parents = np.unique(parents[kept], return_inverse=True)[1] * (random.random() < 0.7)
    return replace(curves, values=values[kept], parents=parents, is_place=np.ones(len(kept), bool))


def _regrouped(random: Random, curves: Curves, length: float, period: Period) -> Curves:
    """In periods of `length` of its own. Called weeks, they make a faster disease."""
    starts = np.arange(random.uniform(0, length), curves.values.shape[1] - length, length).astype(int)
    sizes = np.diff(starts)
    values = np.add.reduceat(curves.values, starts, axis=1)[:, :-1] * length / sizes
    return replace(curves, values=values, calendar=Calendar(period, 30, len(sizes)), days_lost=np.zeros(len(sizes)))


def altered(random: Random, curves: Curves, mixture: Mixture) -> Curves:
    curves, draw = _some_areas(random, curves), random.random()
    if curves.calendar.period is Period.WEEK and curves.calendar.size > 100:
        if draw < mixture.monthly_share * (1 if curves.calendar.size > 250 else 0.3):
            curves = _regrouped(random, curves, Period.MONTH.days / Period.WEEK.days, Period.MONTH)
        elif draw > 0.93:
            curves = _regrouped(random, curves, 2, Period.WEEK)
    period, size = curves.calendar.period, curves.calendar.size
    length = int(
        MOST_YEARS * period.per_year
        if random.random() > mixture.short_share
        else log_uniform(random, 12, 3 * period.per_year)
    )
    first = random.integers(max(size - length, 0) + 1) if length < size else random.integers(1 + size // 4)
    values = curves.values[:, first : first + length].copy()
    if curves.are_counts and random.random() < 0.3:
        kept = max(log_uniform(random, 0.005, 1), min(1, 0.3 / (np.nanmean(np.nan_to_num(values)) + 1e-9)))
        values = np.where(np.isnan(values), np.nan, random.binomial(np.nan_to_num(values).round().astype(int), kept))
    if random.random() < 0.15:
        values[random.random(values.shape) < log_uniform(random, 0.01, 0.2)] = np.nan
        values[random.random(len(values)) < 0.2, random.integers(values.shape[1]) :][:, : random.integers(12)] = np.nan
    are_counts = curves.are_counts and random.random() > 0.1
    if not are_counts:  # The mean of the whole copy would tell of its future.
        values = values / scale_of(values[:, : max(8, values.shape[1] // 3)]) * random.lognormal(0, 0.3)
        values = np.minimum(values, 1e5)
    calendar, days_lost = Calendar(period, 30, values.shape[1]), curves.days_lost[first : first + length]
    return replace(curves, values=values, calendar=calendar, are_counts=are_counts, days_lost=days_lost)


def _examples(random: Random, curves: Curves, mixture: Mixture, fold: int) -> Examples | None:
    period, logs = curves.calendar.period, np.log1p(curves.values)
    near, longest = 4 if period is Period.WEEK else 3, LONGEST_HORIZON[period]
    far = np.linspace(np.log(near + 1), np.log(longest + 1), 7 - near)
    horizons = np.concatenate([np.arange(1, near + 1), np.exp(random.uniform(far[:-1], far[1:])).astype(int)])
    has_begun = np.logical_or.accumulate(logs >= 0, axis=1)[:, :-1]
    # Users heed the large counts, and most cells of a rare disease are zeros that say little.
    chance = has_begun * ~np.isnan(logs[:, 1:]) * (0.3 + np.nan_to_num(logs[:, :-1]).clip(max=1))
    sizes = np.nan_to_num(curves.values[:, :-1])
    chance *= np.minimum(1 + mixture.most_emphasis / 4 * sizes / (sizes.mean() + 1), mixture.most_emphasis)
    if np.count_nonzero(chance) < 8:
        return None
    cells = random.choice(chance.size, min(CELLS_PER_COPY, np.count_nonzero(chance)), p=chance.ravel() / chance.sum())
    areas, dates = np.divmod(cells, chance.shape[1])
    inputs = Inputs(curves)
    outcome = np.pad(logs, ((0, 0), (0, longest)), constant_values=np.nan)[areas[:, None], dates[:, None] + horizons]
    level, known = inputs.level(areas, dates), ~np.isnan(outcome)
    # Each copy and horizon counts by its own flat forecast's error, as a panel does in a relative score.
    flat = np.nansum(np.abs(outcome - level[:, None]), axis=0) / np.maximum(known.sum(axis=0), 1)
    weight = known / (flat + 0.15) * np.where(horizons > near, 0.4, 1)
    of_dates, of_horizons = inputs.of_dates(areas, dates), inputs.of_horizons(areas, dates, horizons)
    small = (of_dates.astype(np.float16), of_horizons.astype(np.float16))
    rest = (each.astype(np.float32) for each in (level, np.nan_to_num(outcome), weight))
    return Examples(*small, *rest, np.full(len(areas), fold, np.int8))


def make_examples(sources: list[Source], mixture: Mixture, copies: int, seed: int) -> Examples:
    weights, parts = np.array([source.weight * bool(re.search(mixture.sources, source.name)) for source in sources]), []
    for copy in range(copies):
        random = np.random.default_rng([seed, copy])
        if random.random() < mixture.simulated_share:
            curves, fold = simulated(random, mixture.simulations), SIMULATED
        else:
            source = sources[random.choice(len(sources), p=weights / weights.sum())]
            curves, fold = source.curves, fold_of(source.country)
        if (found := _examples(random, altered(random, curves, mixture), mixture, fold)) is not None:
            parts.append(found)
    return Examples(*map(np.concatenate, zip(*parts, strict=True)))
