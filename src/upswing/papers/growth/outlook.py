"""`outlook`: the mean growth of I over the coming week, with its whole predictive distribution.

I a week from now is what has been counted already plus the cases to come. Only the second part is learnt: its log
ratio to what a steady pace would bring.
"""

from dataclasses import dataclass

import numpy as np

from upswing.data.panel import Panel
from upswing.data.quality.incidence import Incidence, incidence
from upswing.data.quality.repair import repair
from upswing.papers.growth.result import ForestFit, Growth, per_area
from upswing.papers.growth.steady import least_incidence
from upswing.settings import HORIZON_DAYS, Settings
from upswing.stats.learning import engine
from upswing.stats.learning.covariates import covariate_tables
from upswing.stats.learning.signals import Signals, Surroundings, count_signals, season_signals

RECIPE = engine.Recipe()
MOST_ROWS = 160_000
HALF_LIFE = 240  # dates; older rows are drawn less often
LEVELS = np.array([0.002, 0.01, 0.025, *np.arange(1, 20) / 20, 0.975, 0.99, 0.998])
SHORT_HISTORY = "The history is short or the areas are few, so outlook leans on steady and widens its intervals."
_BATCH_DAYS = 3
_CAUTIOUS_SPREAD = 0.4
# The estimate is the mean of these quantiles: as robust as the median, with a smaller squared error.
_CENTRAL = (LEVELS > 0.14) & (LEVELS < 0.86)


@dataclass(frozen=True)
class _Frame:
    """What turns a row's log ratio into a growth rate, and back."""

    now: np.ndarray
    counted: np.ndarray
    expected: np.ndarray
    least: float

    @property
    def pseudocount(self) -> np.ndarray:
        """Added above and below, so that the ratio stays tame for small counts and downward revisions."""
        return 2 + 0.01 * np.maximum(self.counted, 0)

    def ratio(self, ahead: np.ndarray) -> np.ndarray:
        return np.log(np.maximum((ahead - self.counted + self.pseudocount) / (self.expected + self.pseudocount), 0.02))

    def rate(self, ratio: np.ndarray) -> np.ndarray:
        """`ratio` has the rows on its last axis."""
        ahead = self.counted + (self.expected + self.pseudocount) * np.exp(np.minimum(ratio, 10)) - self.pseudocount
        return np.log(np.maximum(ahead, self.least) / self.now) / HORIZON_DAYS

    def only(self, rows: np.ndarray) -> "_Frame":
        return _Frame(self.now[rows], self.counted[rows], self.expected[rows], self.least)


def _rows(panel: Panel, level: Incidence, first: int, seed: int) -> tuple[np.ndarray, np.ndarray]:
    """The areas and dates of the examples, and then of today's rows."""
    estimated, last = level.estimated(), len(panel.dates) - 1
    known = np.arange(first, last - level.horizon + 1)
    chance = (estimated[:, known] & panel.is_place[:, np.newaxis]) * np.exp2(
        (known - last) / HALF_LIFE, dtype=np.float32
    )
    areas, dates = engine.sample_rows(chance, MOST_ROWS, seed)
    today = np.flatnonzero(estimated[:, last])
    return np.concatenate([areas, today]), np.concatenate([dates + first, np.full(len(today), last)])


def _steady_pace(
    around: Surroundings, level: Incidence, areas: np.ndarray, dates: np.ndarray
) -> tuple[np.ndarray, Signals]:
    """What new cases at today's pace would add to I in a week. For batches it matters on which day they come."""
    weights, weekly = level.weights_ahead(), around.rows(areas, dates).level()
    if around.week == 1:
        return weekly * weights.mean(), {}
    timing = np.einsum("d,dr->r", weights, around.weekday_shares(areas, dates))
    batched = around.repaired.rhythm[areas, dates] >= _BATCH_DAYS
    return weekly * np.where(batched, timing, weights.mean()), {"How early in the week reports are due": timing}


def _chance_above_zero(rates: np.ndarray) -> np.ndarray:
    """From rates [LEVELS, rows], by a straight line between the two levels on either side of 0."""
    upper = np.clip((rates <= 0).sum(axis=0), 1, len(LEVELS) - 1)
    low, high = (rates[place, np.arange(rates.shape[1])] for place in (upper - 1, upper))
    share = np.clip(np.divide(-low, high - low, out=(high <= 0) * 1.0, where=high > low), 0, 1)
    return 1 - (LEVELS[upper - 1] + share * (LEVELS[upper] - LEVELS[upper - 1]))


def outlook(panel: Panel, settings: Settings) -> Growth:
    level, n_areas, last = incidence(panel, settings), len(panel.areas), len(panel.dates) - 1
    # A weekly panel has few rows, so it looks back as many weeks as a daily one does days.
    first = max(level.horizon, last - settings.lookback)
    areas, dates = _rows(panel, level, min(first, last), settings.seed)
    today = np.flatnonzero(dates == last)
    if not len(today):
        return Growth(*np.full((5, n_areas), np.nan))
    counted = level.already_counted(np.ascontiguousarray(panel.cases))[areas, dates]
    around = Surroundings(panel, repair(panel, threads=settings.threads), min(first, last))
    expected, timing = _steady_pace(around, level, areas, dates)
    frame = _Frame(level.values[areas, dates], counted, expected, least_incidence(level))
    ahead = np.where(dates < last, level.values[areas, np.minimum(dates + level.horizon, last)], np.nan)
    signals = count_signals(around, areas, dates) | season_signals(around, dates, 1) | timing
    del around  # Its arrays are as large as the forest's, which come next.
    signals["Share of next week's I still to come"] = expected / np.maximum(counted + expected, frame.least)
    features = covariate_tables(panel, areas, dates) if panel.features else ([], [])
    examples = engine.Examples(signals, frame.ratio(ahead), panel.days[dates], len(today), HORIZON_DAYS, features)

    trust, own = engine.trust_in_forest(examples), frame.only(today)
    fitted = engine.fit(examples, RECIPE, settings) if trust else None
    cautious_spread = np.sqrt(_CAUTIOUS_SPREAD**2 + 2 / (own.expected + own.pseudocount))

    def rates(trees: int | None = None) -> tuple[np.ndarray, np.ndarray]:
        """The estimate, and the quantiles [LEVELS, rows]."""
        ratios = engine.blended(fitted, trust, cautious_spread, LEVELS, trees)
        # Counts that have never varied give a distribution of no width, which would pass for certainty.
        certain = np.ptp(ratios, axis=1) < 1e-4
        ratios[certain] += engine.blended(None, 0, cautious_spread[certain] / 10, LEVELS)
        quantiles = own.rate(ratios.T)
        return quantiles[_CENTRAL].mean(axis=0), quantiles

    def spread(values: np.ndarray) -> np.ndarray:
        return per_area(n_areas, areas[today], values)

    fit = None
    if fitted:
        fit = ForestFit(
            fitted.forest,
            fitted.labels,
            areas,
            dates,
            np.log(np.maximum(ahead, frame.least) / frame.now) / HORIZON_DAYS,
            areas[today],
            fitted.leaves,
            lambda trees: spread(rates(trees)[0]),
        )
    rate, quantiles = rates()
    lower, upper = (spread(quantiles[wanted == LEVELS][0]) for wanted in (0.025, 0.975))
    return Growth(
        spread(rate), None, lower, upper, spread(_chance_above_zero(quantiles)), fit, SHORT_HISTORY * (trust < 1)
    )
