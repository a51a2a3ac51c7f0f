"""The network's inputs for an area and a forecast date. None uses a later period.

Values are ln(1 + count), less the recent level. Three series are described alike: the area's own, the sum of its
parent's places, and the mean of all places' logs. Any change here needs the network trained again.
"""

from functools import cached_property

import numpy as np

from upswing.data.calendar import Period
from upswing.data.totals import carried_forward
from upswing.questions.forecast.network.curves import Curves
from upswing.support import kernels
from upswing.support.arrays import lagged, ratio, shifted, trailing_mean, trailing_sum

_LAGS, _WINDOW, _YEARS = 14, 104, 8
_SPANS = {Period.WEEK: (4, 8, 13, 26, 52, 104), Period.MONTH: (3, 6, 9, 12, 24, 60)}
_LEVEL_WEIGHTS = np.array([0.55, 0.3, 0.15], np.float32)  # of the last periods, newest first
_LIMIT = 8


def _cosine(one: np.ndarray, other: np.ndarray, floor: float) -> np.ndarray:
    products = (np.einsum("ct,ct->c", *pair) for pair in ((one, other), (one, one), (other, other)))
    return next(products) / np.sqrt((next(products) + floor) * (next(products) + floor))


def _later_sum(values: np.ndarray) -> np.ndarray:
    return values.sum(axis=-1, keepdims=True) - values.cumsum(axis=-1)


def _surroundings(counts: np.ndarray, begun: np.ndarray, parents: np.ndarray, n_parents: int) -> np.ndarray:
    """[each parent's sum and then the mean on logs, periods]. They are chained, so that a newcomer is no rise."""
    sums, older = np.zeros((2, n_parents, counts.shape[1]))
    was_there = lagged(begun, 1)
    kernels.add_to_parents(counts, parents, np.ones(len(counts), bool), sums)
    kernels.add_to_parents(counts * was_there, parents, np.ones(len(counts), bool), older)
    is_empty = np.bincount(parents, minlength=n_parents) == 0  # A total's surroundings are all places.
    sums[is_empty], older[is_empty] = sums.sum(axis=0), older.sum(axis=0)
    chained = sums * np.exp(_later_sum(np.log(ratio(sums, older, 1))).clip(max=_LIMIT))
    logs = np.log1p(counts)
    mean = ratio(logs.sum(axis=0), begun.sum(axis=0))
    jumps = np.where(was_there.any(axis=0), mean - ratio((logs * was_there).sum(axis=0), was_there.sum(axis=0)), 0)
    return np.vstack([chained, np.expm1(np.maximum(mean + _later_sum(jumps), 0))]).astype(np.float32)


class Inputs:
    """`seasons` [periods, and more before them] is another series' log curve, to stand in for years not seen."""

    def __init__(self, curves: Curves, seasons: np.ndarray | None = None) -> None:
        self.curves, self.period, self.seasons = curves, curves.calendar.period, seasons
        self.known = ~np.isnan(curves.values)
        own, n_areas = carried_forward(curves.values).astype(np.float32), len(curves.values)
        begun = np.logical_or.accumulate(self.known, axis=1)
        self.pooled = curves.is_place | ~curves.is_place.any()
        sums = _surroundings(
            own[self.pooled], begun[self.pooled], curves.parents[self.pooled], curves.parents.max() + 1
        )
        self.counts = np.vstack([own, sums])
        self.logs = np.log1p(self.counts)
        first = np.minimum((~begun).sum(axis=1), own.shape[1] - 1)
        self.first = np.concatenate([first, np.full(len(sums), first[self.pooled].min())])
        self.rows = np.array([np.arange(n_areas), n_areas + curves.parents, np.full(n_areas, len(self.counts) - 1)])

    def _back(self, values: np.ndarray, rows: np.ndarray, dates: np.ndarray, length: int) -> np.ndarray:
        """[cells, length], newest first. A series' first value stands for the time before it."""
        columns = np.maximum(dates[:, np.newaxis] - np.arange(length), self.first[rows, np.newaxis])
        return values.ravel().take(np.minimum(columns, dates[:, np.newaxis]) + (rows * values.shape[1])[:, np.newaxis])

    def level(self, rows: np.ndarray, dates: np.ndarray) -> np.ndarray:
        return np.log1p(np.einsum("cl,l->c", self._back(self.counts, rows, dates, 3), _LEVEL_WEIGHTS))

    @cached_property
    def _past_years(self) -> tuple[np.ndarray, np.ndarray, np.ndarray, int]:
        """The logs from which seasons are read, those smoothed, each row's first column, and the columns added."""
        logs, first, added = self.logs, self.first, 0
        if self.seasons is not None:
            added = len(self.seasons) - logs.shape[1]
            seen = np.arange(logs.shape[1]) >= first[:, np.newaxis]
            offsets = np.mean(logs - self.seasons[added:], axis=1, where=seen, keepdims=True)
            borrowed = np.maximum(self.seasons + offsets, 0).astype(np.float32)
            borrowed[:, added:][seen] = logs[seen]
            logs, first = borrowed, np.zeros_like(first)
        smooth = logs
        if self.period is Period.WEEK:
            smooth = np.log1p(trailing_mean(np.expm1(logs), 3)).astype(np.float32)
            smooth = lagged(smooth, -1)  # Only earlier years are read from it.
        return logs, smooth, first, added

    @cached_property
    def _usual(self) -> np.ndarray:
        """[rows, periods]: the mean of earlier years at each time of year, or NaN."""
        _, smooth, first, added = self._past_years
        total, years = np.zeros((2, *smooth.shape), np.float32)
        seen = np.arange(smooth.shape[1]) >= first[:, np.newaxis]
        for lag in -self.curves.calendar.years_back(0, np.arange(1, _YEARS + 1)):
            total[:, lag:] += (smooth * seen)[:, :-lag]
            years[:, lag:] += seen[:, :-lag]
        return np.ascontiguousarray(ratio(total, years, np.nan)[:, added:], np.float32)

    def _shape(self, rows: np.ndarray, dates: np.ndarray) -> np.ndarray:
        """[cells, inputs] of one series."""
        spans, level = _SPANS[self.period], self.level(rows, dates)[:, np.newaxis]
        counts = self._back(self.counts, rows, dates, _WINDOW)
        logs, age = np.log1p(counts) - level, np.maximum(dates - self.first[rows], 0)[:, np.newaxis] + 1
        seen = np.arange(_WINDOW) < age
        ends = np.array(spans) - 1

        def means(values: np.ndarray, lost: int = 0) -> np.ndarray:
            sums = np.cumsum(values * seen[:, lost:], axis=1)[:, np.minimum(ends, _WINDOW - 1 - lost)]
            return sums / np.clip(age - lost, 1, ends + 1)

        steps = logs[:, :-1] - logs[:, 1:]
        bends, year = np.abs(steps[:, :-1] - steps[:, 1:]), round(self.period.per_year)
        usual = self._back(self._usual, rows, dates, 2 * year)
        has_usual = ~np.isnan(usual)
        usual, like = np.where(has_usual, usual - level, 0), logs[:, : 2 * year] * has_usual
        centred = [
            (each - ratio(each.sum(axis=1), has_usual.sum(axis=1))[:, np.newaxis]) * has_usual for each in (usual, like)
        ]
        excess = np.cumsum(like - usual, axis=1)[:, ends[:5].clip(max=2 * year - 1)] / (ends[:5] + 1)
        highest = np.maximum.accumulate(logs, axis=1)
        columns = [
            logs[:, :_LAGS],
            2 * steps[:, :4],
            means(logs),
            np.log1p(means(counts)) - level,
            highest[:, ends[[1, 3, 4, 5]]],
            np.minimum.accumulate(logs, axis=1)[:, ends[[1, 3, 4, 5]]],
            np.log(means(bends, 2)[:, [0, 1, 3, 5]] + 0.02) / 2,
            means(counts < 0.5)[:, [1, 3, 5]],
            np.log1p((highest[:, :year] < highest[:, year - 1 : year]).sum(axis=1)) / 2,
            np.log1p(np.logical_and.accumulate(counts < 0.5, axis=1).sum(axis=1)) / 2,
            *(_cosine(steps[:, :span], steps[:, 1 : span + 1], 0.01) for span in (spans[2], spans[5] - 2)),
            usual[:, [0, 1, 2, 4]],
            excess,
            _cosine(centred[0], centred[1], 0.05),
            level / 3 - 1,
            np.exp(-level),
        ]
        return np.column_stack(columns)

    def _season(self, rows: np.ndarray, dates: np.ndarray, horizons: np.ndarray) -> np.ndarray:
        """[cells, horizons, inputs]: what this time of year and the target's brought in earlier years."""
        logs, smooth, first, added = self._past_years
        then = self.curves.calendar.years_back(dates[:, np.newaxis, np.newaxis], np.arange(1, _YEARS + 1)) + added
        ahead, now = then + horizons[..., np.newaxis], dates[:, np.newaxis, np.newaxis] + added
        start, base = first[rows, np.newaxis, np.newaxis], (rows * logs.shape[1])[:, np.newaxis, np.newaxis]
        has_level = (ahead >= start) & (ahead < now + (self.period is Period.MONTH))
        has_change = has_level & (then >= start)

        def at(values: np.ndarray, columns: np.ndarray) -> np.ndarray:
            return values.ravel().take(base + columns.clip(0, now))

        def mean(values: np.ndarray, weights: np.ndarray) -> np.ndarray:
            return (values * weights).sum(axis=2) / np.maximum(weights.sum(axis=2), np.float32(1e-6))

        came = at(smooth, ahead)
        levels, changes = came - self.level(rows, dates)[:, np.newaxis, np.newaxis], came - at(smooth, then)
        level, change = mean(levels, has_level), mean(changes, has_change)
        recency = 0.6 ** np.arange(_YEARS, dtype=np.float32)
        columns = [
            level,
            change,
            mean(levels, has_level * recency),
            mean(changes, has_change * recency),
            mean(changes, has_change / (np.abs(changes - change[..., np.newaxis]) + np.float32(0.1))),
            mean(np.abs(levels - level[..., np.newaxis]), has_level),
            mean(np.abs(changes - change[..., np.newaxis]), has_change),
            mean(at(logs, ahead) - at(logs, then) - changes, has_change),
            *(levels[..., year] * has_level[..., year] for year in (0, 1)),
            np.sqrt(has_change.sum(axis=2)) / 2,
        ]
        return np.stack(columns, axis=2)

    @cached_property
    def _dynamics(self) -> np.ndarray:
        """[periods, inputs]: how changes have lately followed from the last changes and levels, over all places."""
        logs, known = self.logs[: len(self.known)][self.pooled], self.known[self.pooled]
        steps, year = (logs - lagged(logs, 1)) * (known & shifted(known, 1)), round(self.period.per_year)
        heights = (logs - trailing_mean(logs, _SPANS[self.period][1]).astype(np.float32)) * known
        common = steps.sum(axis=0) / np.maximum(known.sum(axis=0), 1)
        pairs = [(steps, steps), (steps, lagged(steps, 1)), (steps, lagged(steps, 2)), (steps, lagged(heights, 1))]
        sums = np.array([*(np.einsum("at,at->t", *pair) for pair in [*pairs, (heights, heights)]), known.sum(axis=0)])
        sums = np.vstack([sums, common**2 * sums[-1]])
        columns = [np.log(known.sum(axis=0) + 1.0) / 3]
        for span in (year // 2, 3 * year):
            squares, first, second, on_height, height, number, shared = trailing_sum(sums, span)
            squares = squares + 0.01
            columns += [2 * first / squares, 2 * second / squares, 2 * on_height / (height + 0.01), shared / squares]
            columns.append(np.log(squares / (number + 1) + 1e-3) / 3)
        return np.column_stack(columns)

    def of_dates(self, areas: np.ndarray, dates: np.ndarray) -> np.ndarray:
        """[cells, inputs] that are the same for every horizon."""
        parts = []
        for rows in self.rows[:, areas]:
            distinct, place = np.unique(rows * self.logs.shape[1] + dates, return_inverse=True)
            parts.append(self._shape(*np.divmod(distinct, self.logs.shape[1]))[place])
        missing, age = ~self._back(self.known, areas, dates, _LAGS), np.maximum(dates - self.first[areas], 0) + 1
        parts += [
            self._dynamics[dates],
            missing[:, :3],
            np.log1p(np.logical_and.accumulate(missing, axis=1).sum(axis=1)),
            np.log(age) / 3,
            3 / (age + 2),
            self.curves.days_lost[np.maximum(dates[:, np.newaxis] - np.arange(3), 0)] / 2,
            np.full((len(areas), 2), [self.period is Period.MONTH, self.curves.are_counts]),
        ]
        return np.clip(np.column_stack(parts), -_LIMIT, _LIMIT).astype(np.float32)

    def of_horizons(self, areas: np.ndarray, dates: np.ndarray, horizons: np.ndarray) -> np.ndarray:
        """[cells, horizons, inputs]. The horizons are the same for all cells."""
        parts, horizons = [], horizons[np.newaxis]
        for rows in self.rows[:, areas]:
            distinct, place = np.unique(rows * self.logs.shape[1] + dates, return_inverse=True)
            parts.append(self._season(*np.divmod(distinct, self.logs.shape[1]), horizons)[place])
        angle, lost = 2 * np.pi * horizons / self.period.per_year, self.curves.days_lost
        targets = np.minimum(dates[:, np.newaxis] + horizons, len(lost) - 1)
        own = [
            np.log(horizons) / 2,
            2 / horizons,
            np.sin(angle),
            np.cos(angle),
            lost[targets] / 2,
            lost[targets - 1] / 2,
        ]
        parts.append(np.stack(np.broadcast_arrays(*own), axis=2))
        return np.clip(np.concatenate(parts, axis=2), -_LIMIT, _LIMIT).astype(np.float32)
