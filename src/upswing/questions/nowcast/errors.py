"""How far to trust a nowcast, judged by how the earlier ones have turned out so far.

No final values are needed. An earlier nowcast is compared with today's of the same dates, and the difference is scaled
up for the part of its reports that is still out. The constants were chosen on the sets of
benchmarks/nowcast_sets.py.
"""

from dataclasses import dataclass
from itertools import pairwise
from typing import Self

import numpy as np

from upswing.questions.nowcast.history import History
from upswing.questions.nowcast.sums import WindowSums, run_sums
from upswing.questions.nowcast.tuning import TUNED
from upswing.stats.calibration import ERROR_GRID, credibility, error_distribution, grouped_scales
from upswing.support.parallel import spans

# An error counts once this much of what was out has come in.
LEAST_MATURITY = 0.15
# Without a record, errors are taken to be this many times the model's own. Then come the numbers of errors at which the
# record of all areas, of an age or size, and of one area count for as much as what was thought before.
PRIOR_SCALE, ALL_ERRORS, GROUP_ERRORS, AREA_ERRORS = 2.0, 3, 10, 60
WIDEN = 0.07  # Errors are taken to be this much larger, since no record yet holds the longest delays.
NARROW = 0.2  # Where most is still out, short delays make the error, and the allowances for hidden ones overstate it.
SHAPE_ERRORS = 30  # The errors' shape is Student's t, until this many of them have shown their own.
_AREAS_AT_ONCE = 4_000


@dataclass(frozen=True)
class PastErrors:
    """Past nowcasts, as [replays, areas, ages]."""

    errors: np.ndarray  # standardised
    weights: np.ndarray
    sizes: np.ndarray  # classes of how much was to come


def _size_class(unsettled: np.ndarray) -> np.ndarray:
    return np.clip(np.log2(unsettled + 1) / 1.5, 0, 15).astype(np.int8)


def _hindsight(history: History, name: str, backs: list[int], n_ages: int, dumps: dict[int, np.ndarray]) -> np.ndarray:
    """[replays, areas, ages]: the latest word on the dates of each replay."""
    today = history.estimates[0].final
    width = today.shape[1]
    by_date, found = np.zeros((len(today), backs[-1] + width), today.dtype), []
    for later, back in pairwise([-width, *backs]):
        own, dates = getattr(history.estimates[back], name), by_date[:, back : back + width]
        unseen = slice(max(later + width - back, 0), None)
        dates[:, unseen] = own[:, unseen]
        for when, areas in dumps.items():
            if later <= when < back:  # No nowcast is to blame for a dump that came after it.
                dates[areas] = own[areas]
        found.append(dates[:, history.lag : history.lag + n_ages].copy())
    return np.stack(found)


def _errors_of(history: History, n_dates: int, n_runs: int) -> PastErrors:
    backs = sorted(set(history.estimates) & set((history.denominators or history).estimates))
    sums = WindowSums.replayed(history, backs, n_dates, n_runs)

    def latest(source: History, name: str) -> np.ndarray:
        return run_sums(_hindsight(source, name, backs, n_dates + n_runs - 1, history.dumps), n_dates)

    final = latest(history, "final")
    still_open = latest(history, "unsettled") / np.maximum(np.abs(final), 1e-9)
    if history.denominators:
        final = final * sums.per / np.maximum(latest(history.denominators, "final"), 1e-9)
    maturity = np.clip(1 - still_open / np.maximum(sums.open_share, 1e-9), 0, 1)
    # Errors of chance grow as the root of what has come in, and systematic ones in proportion to it.
    shown = np.maximum(maturity, LEAST_MATURITY) ** ((1 + sums.systematic) / 2)
    errors = sums.standardised(final - sums.final) / shown
    # Where less than a case was to come, the error is nearly always nothing and says little of its size.
    informative = (maturity > LEAST_MATURITY) * maturity * np.minimum(sums.unsettled, 1) ** 2
    recency = 0.5 ** (np.array(backs, np.float32) / TUNED[history.period].error_half_life)
    return PastErrors(errors, informative * recency[:, np.newaxis, np.newaxis], _size_class(sums.unsettled))


def _past_errors(history: History, n_dates: int, n_runs: int) -> PastErrors:
    """A few thousand areas at a time, since each error takes many steps."""
    batches = spans(len(history.estimates[0].final), _AREAS_AT_ONCE)
    found = [vars(_errors_of(history.of_areas(areas), n_dates, n_runs)).values() for areas in batches]
    return PastErrors(*(np.concatenate(own, axis=1) for own in zip(*found, strict=True)))


def _calibrated(history: History, now: WindowSums, n_dates: int) -> tuple[np.ndarray, np.ndarray, float]:
    """The `scales`, `distribution` and `credibility` of an Uncertainty."""
    n_areas, n_runs = now.final.shape
    record = _past_errors(history, n_dates, n_runs)
    n_errors, counts = float(record.weights.sum()) / np.sqrt(n_dates * n_runs), record.weights != 0
    area = np.broadcast_to(np.arange(n_areas, dtype=np.int32)[:, np.newaxis], counts.shape)[counts]
    age = np.broadcast_to(np.arange(n_runs, dtype=np.min_scalar_type(n_runs)), counts.shape)[counts]
    sizes, size_class = np.abs(record.errors[counts]), record.sizes[counts]
    weights = record.weights[counts] / np.sqrt(n_dates)
    del record, counts
    # One release's errors at different ages are much the same error, so together they count for less.
    together = weights / np.sqrt(n_runs)
    groupings = [
        (np.broadcast_to(0, len(area)), np.zeros((1, 1), int), together, ALL_ERRORS),
        (age, np.arange(n_runs), weights, GROUP_ERRORS),
        (size_class, _size_class(now.unsettled), together, GROUP_ERRORS),
        (area, np.arange(n_areas)[:, np.newaxis], together, AREA_ERRORS),
    ]
    past, scales = grouped_scales(sizes, PRIOR_SCALE, groupings)
    sizes = np.divide(sizes, past, out=past)
    distribution = error_distribution(sizes, together, SHAPE_ERRORS)
    return scales * (1 + WIDEN), distribution, float(credibility(n_errors, ALL_ERRORS))


@dataclass(frozen=True)
class Uncertainty:
    """Of today's sums over the `n_runs` newest runs of `n_dates` dates."""

    sums: WindowSums
    scales: np.ndarray  # [areas, ages]: the mean size of a standardised error
    distribution: np.ndarray  # of an error over its mean size
    credibility: float  # how far the record, and not what was thought before it, sets the scales

    @classmethod
    def of(cls, history: History, n_dates: int, n_runs: int) -> Self:
        sums = WindowSums.today(history, n_dates, n_runs)
        return cls(sums, *_calibrated(history, sums, n_dates))

    def quantile(self, level: float) -> np.ndarray:
        scales = self.scales * (1 - NARROW * self.credibility * np.minimum(self.sums.open_share, 1))
        return self.sums.outcome(scales * np.interp(level, self.distribution, ERROR_GRID))

    def log_spread(self) -> np.ndarray:
        """The standard deviation of the log. One case is added, so that it stays finite where none is expected."""
        variance = 2 * (self.scales * self.sums.deviation / (np.abs(self.sums.final) + 1)) ** 2
        return np.sqrt(np.log1p(variance))
