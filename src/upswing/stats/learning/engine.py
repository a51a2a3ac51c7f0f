"""From signals and past outcomes to calibrated quantiles for today's rows."""

from dataclasses import dataclass, field, replace

import numpy as np

from upswing.data.calendar import DAYS_IN_WEEK
from upswing.forest.design import Binned, Design, Table, build_design
from upswing.forest.ensemble import Forest, ForestSettings, grow
from upswing.forest.relabelling import Target, mean_target, quantile_target
from upswing.settings import Settings
from upswing.stats.calibration import CHECKED_LEVELS, observed_stretch, stretched
from upswing.stats.learning.linear import centre_and_spread
from upswing.stats.learning.screening import telling_features
from upswing.stats.learning.signals import REPORTING_DAYS, SIZE, Signals
from upswing.support.parallel import in_threads

FEWEST_ROWS = 60
_GRADES = 1_024
_BINS = 64
_CHECKED_DAYS = 28
_CHECKED_ROWS = (600, 4_000)
_SPLIT_CLIP = 3


@dataclass(frozen=True)
class Recipe:
    linear: bool = True  # whether the forest learns the errors of a linear guess, or the outcome itself
    min_leaf: int = 40
    mtry: int = 6
    rows_per_tree: int = 30_000
    ridge: float = 0.2  # over the weeks of history, since areas move together and weeks are the real sample
    carried: float = 1.0  # the share of the linear guess that is kept; the forest learns the rest
    trust: float = 0.5  # see `observed_stretch`
    least_stretch: float = 0.6  # at 1, a calm month never narrows the intervals


@dataclass(frozen=True)
class Examples:
    """Rows in order of day. Today's come last, and an outcome that is not known is NaN."""

    signals: Signals
    outcome: np.ndarray
    day: np.ndarray
    n_queries: int
    delay: int  # days until a row's outcome is known
    features: tuple[list[Table], list[str]] = ([], [])
    binned: dict[str, Binned] = field(default_factory=dict)  # of signals that other examples have too

    @property
    def training(self) -> np.ndarray:
        return np.flatnonzero(~np.isnan(self.outcome))

    @property
    def queries(self) -> np.ndarray:
        return np.arange(len(self.outcome) - self.n_queries, len(self.outcome))


@dataclass(frozen=True)
class Fitted:
    forest: Forest
    labels: list[str]
    leaves: np.ndarray
    errors: np.ndarray  # of the training rows, in units of their spread
    centre: np.ndarray  # of the queries
    spread: np.ndarray
    stretch: np.ndarray

    def quantiles(self, levels: np.ndarray, trees: int | None = None) -> np.ndarray:
        """[queries, rising levels]."""
        wanted = np.union1d(levels, [0.5])
        errors = self.forest.quantiles(self.leaves[:trees], self.errors, wanted, _GRADES)
        errors = stretched(np.nan_to_num(errors), wanted, self.stretch)[:, np.isin(wanted, levels)]
        return self.centre[:, np.newaxis] + self.spread[:, np.newaxis] * errors


def forest_settings(settings: Settings) -> ForestSettings:
    return ForestSettings(trees=settings.trees, seed=settings.seed, threads=settings.threads)


def sample_rows(chance: np.ndarray, most: int, seed: int) -> tuple[np.ndarray, np.ndarray]:
    """About `most` (areas, dates) in order of date, drawn in proportion to `chance` [areas, dates]."""
    chance = chance.T
    scale = np.inf if np.count_nonzero(chance) <= most else most / chance.sum(dtype=np.float64)
    drawn = chance > np.random.default_rng(seed).random(chance.shape, np.float32) / np.float32(scale)
    dates, areas = np.nonzero(drawn)
    return areas, dates


def binned(signals: Signals, threads: int | None) -> dict[str, Binned]:
    return dict(
        zip(signals, in_threads(lambda values: Binned.of(values, _BINS), signals.values(), threads), strict=True)
    )


def _grow(
    design: Design, target: Target, options: ForestSettings, recipe: Recipe, pool: np.ndarray, queries: np.ndarray
) -> tuple[Forest, np.ndarray]:
    leaf = int(np.clip(len(pool) // 100, 10, recipe.min_leaf))
    options = replace(
        options, min_leaf=leaf, mtry=recipe.mtry, sample_fraction=min(0.5, recipe.rows_per_tree / len(pool))
    )
    forest = grow(design, target, options, pool, queries)
    return forest, forest.leaves(design, queries)


def _stretch(
    examples: Examples, design: Design, target: Target, errors: np.ndarray, options: ForestSettings, recipe: Recipe
) -> np.ndarray:
    """A smaller forest, from what was known before the latest weeks, is checked on those weeks."""
    training, (fewest, most) = examples.training, _CHECKED_ROWS
    days = examples.day[training]
    start = min(days[-1] - _CHECKED_DAYS + 1, days[-min(fewest, len(days) // 3)])
    earlier, checked = training[days <= start - examples.delay], training[days >= start]
    if len(earlier) < max(FEWEST_ROWS, len(training) / 4):
        return np.ones(3)
    checked = checked[:: len(checked) // most + 1]
    forest, leaves = _grow(
        design, target, replace(options, trees=max(16, options.trees // 8)), recipe, earlier, checked
    )
    quantiles = np.nan_to_num(forest.quantiles(leaves, errors, CHECKED_LEVELS, _GRADES))
    return observed_stretch(quantiles, errors[checked], recipe.trust, recipe.least_stretch)


def fit(examples: Examples, recipe: Recipe, settings: Settings) -> Fitted:
    """Needs FEWEST_ROWS rows with an outcome."""
    training, queries, outcome = examples.training, examples.queries, examples.outcome
    moderators = [line for line, label in enumerate(examples.signals) if label in (SIZE, REPORTING_DAYS)]
    weeks = 1 + np.ptp(examples.day[training]) / DAYS_IN_WEEK
    centre, spread = centre_and_spread(
        list(examples.signals.values()), moderators, outcome, training, recipe.ridge / weeks, settings.threads
    )
    signals = examples.signals | {"Linear guess": centre, "Linear guess at the spread": spread}
    centre = recipe.carried * centre
    errors = (outcome - centre) / spread
    signals |= telling_features(*examples.features, np.clip(errors, -_SPLIT_CLIP, _SPLIT_CLIP), training)
    if recipe.linear:
        target = mean_target(np.clip(errors, -_SPLIT_CLIP, _SPLIT_CLIP))
    else:
        centre, spread, errors = np.zeros(len(outcome)), np.ones(len(outcome)), outcome
        target = quantile_target(outcome, (0.3, 0.6, 0.9))
    design, _ = build_design([Table(list((signals | examples.binned).values()), bins=_BINS)], threads=settings.threads)
    options = forest_settings(settings)
    forest, leaves = _grow(design, target, options, recipe, training, queries)
    stretch = _stretch(examples, design, target, errors, options, recipe)
    return Fitted(forest, list(signals), leaves, errors, centre[queries], spread[queries], stretch)


def trust_in_forest(examples: Examples) -> float:
    """From 0 to 1. Where the history is short or the areas are few, a cautious default has the rest of the weight."""
    days = examples.day[examples.training]
    if len(days) < FEWEST_ROWS:
        return 0.0
    return float(min(1, len(days) / 1_000) * min(1, (days[-1] - days[0] + 1) / 21))


def blended(
    fitted: Fitted | None, trust: float, spread: np.ndarray, levels: np.ndarray, trees: int | None = None
) -> np.ndarray:
    """The forest's quantiles as far as it is trusted, and for the rest those of a logistic distribution about 0."""
    cautious = spread[:, np.newaxis] * np.log(levels / (1 - levels)) * np.sqrt(3) / np.pi
    return cautious if fitted is None else trust * fitted.quantiles(levels, trees) + (1 - trust) * cautious
