"""The network's forecasts from past dates of this panel, from which its errors here are learnt."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from upswing.questions.forecast.network.inputs import Inputs
from upswing.questions.forecast.network.model import LEVELS, MEDIAN, Weights, predict
from upswing.questions.forecast.request import USUAL_HORIZON
from upswing.support.parallel import spans

MOST_CELLS, MOST_AREAS = 4_000, 60
_ROWS_AT_ONCE = 4_000
_RECENT_PERIODS = 26  # are all replayed, and earlier ones as far as there is room


@dataclass(frozen=True)
class Record:
    """Arrays are [cells, horizons, ...], in order of date, on the scale of ln(1 + count)."""

    areas: np.ndarray
    dates: np.ndarray
    quantiles: np.ndarray
    hidden: np.ndarray  # one member's last hidden layer, for the usual horizons only
    outcome: np.ndarray  # NaN where it is not known

    @cached_property
    def spread(self) -> np.ndarray:
        return (self.quantiles[..., MEDIAN + 1] - self.quantiles[..., MEDIAN - 1]) / 2 + 0.02

    @cached_property
    def errors(self) -> np.ndarray:
        """Of the median, in spreads. NaN too where next to no case is expected, which says nothing of their size."""
        median = self.quantiles[..., MEDIAN]
        return np.where(median < 0.7, np.nan, self.outcome - median) / self.spread


def replay(
    ensembles: list[list[Weights]], inputs: Inputs, areas: np.ndarray, dates: np.ndarray, horizon: int
) -> list[Record]:
    """A record for each ensemble."""
    horizons, values, near = np.arange(1, horizon + 1), inputs.curves.values, USUAL_HORIZON[inputs.period]
    offsets = np.empty((len(ensembles), len(areas), horizon, len(LEVELS)))
    hidden = np.empty((len(areas), near, len(ensembles[0][0]["decoder.bias"])), np.float32)
    for own in spans(len(areas), _ROWS_AT_ONCE // horizon):
        given = inputs.of_dates(areas[own], dates[own]), inputs.of_horizons(areas[own], dates[own], horizons)
        found = [predict(members, *given) for members in ensembles]
        offsets[:, own], hidden[own] = [each for each, _ in found], found[0][1][:, :near]
    targets, last = dates[:, np.newaxis] + horizons, values.shape[1] - 1
    came = np.log1p(np.where(targets <= last, values[areas[:, np.newaxis], targets.clip(max=last)], np.nan))
    level = inputs.level(areas, dates)[:, np.newaxis, np.newaxis]
    return [Record(areas, dates, level + each, hidden, came) for each in offsets]


def past_cells(inputs: Inputs, seed: int, most: int = MOST_CELLS) -> tuple[np.ndarray, np.ndarray]:
    """A sample of places, the larger more often, on the same dates. Errors can then be compared between them."""
    random, known = np.random.default_rng(seed), inputs.known[:, :-1]
    sizes = inputs.logs[: len(known), -2 * _RECENT_PERIODS :].mean(axis=1) + 0.01
    order = np.argsort(random.exponential(size=len(sizes)) / sizes)
    areas = np.sort(order[inputs.pooled[order]][:MOST_AREAS])
    age = np.arange(known.shape[1])[::-1]
    dates = np.sort(np.argsort(random.random(len(age)) * age * (age >= _RECENT_PERIODS))[: most // len(areas)])
    date, area = np.nonzero(known[np.ix_(areas, dates)].T)
    return areas[area], dates[date]
