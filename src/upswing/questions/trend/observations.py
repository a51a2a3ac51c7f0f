"""Every date of a panel as a count with an exposure and a variance, for the history's smoother."""

import numpy as np
from scipy.ndimage import convolve1d, median_filter, uniform_filter1d

from upswing.data.calendar import DAYS_IN_WEEK, Period
from upswing.data.panel import COUNT, Panel
from upswing.data.quality.repair import BACKLOG, CATCH_UP, FALL, MISSING, STALE, repair
from upswing.questions.nowcast.completion import Completed
from upswing.questions.trend.periods import implied_exposure
from upswing.stats.holidays import holiday_effects
from upswing.stats.smoothing import Counts
from upswing.support.arrays import ratio, shifted

_BUSY = 5  # cases a day, from which a day without any is taken for a day without a report
_PATTERN_WEEKS, _PATTERN_F = 13, 2  # A weekday pattern is learnt from so many weeks, and counts above this F ratio.
_LEAST_WEEKDAY = 0.05
_DOUBTED_VARIANCE = 0.5  # of the log of a backlog, a correction or a holiday's day
_RELATIVE_VARIANCES = np.array([0, *np.geomspace(1e-4, 1, 9)])
_DISPERSION_REPORTS = 57
_MEDIAN_DAYS, _SPIKE_ERRORS, _LEAST_SPIKE = 11, 3.5, 1.75


def _reports(panel: Panel, threads: int | None) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Counts, exposures and the dates that were repaired. A batch has the exposure of all the days that it covers."""
    if panel.measure != COUNT:
        values = np.maximum(panel.values, 0)
        exposure = implied_exposure(values) if panel.denominators is None else panel.denominators / panel.whole
        return np.nan_to_num(values * exposure), np.where(np.isnan(values), 0, exposure), np.zeros(values.shape, bool)
    repaired = repair(panel, threads=threads)
    counts, events = np.fmax(repaired.new, 0).astype(np.float64), repaired.events
    unreported = (events & (MISSING | CATCH_UP) > 0) | ((events & STALE > 0) & (counts == 0))
    unreported |= panel.calendar.positions < panel.first_rows[:, np.newaxis]
    unreported[:, 0] |= panel.given_cumulative
    waiting = (events & MISSING > 0) & panel.given_cumulative & (events & STALE == 0) & (repaired.rate > 0)
    if panel.period is Period.DAY:
        waiting |= (counts == 0) & (repaired.rate >= _BUSY) & ~unreported
    waited = np.cumsum(waiting, axis=1)
    covered = 1 + shifted(waited - np.maximum.accumulate(np.where(waiting, 0, waited), axis=1), 1)
    exposure = np.where(unreported | waiting, 0, covered * panel.calendar.relative_lengths(panel.calendar.positions))
    return counts, exposure, events & (BACKLOG | FALL) > 0


def _weekday_pattern(counts: np.ndarray, exposure: np.ndarray) -> np.ndarray:
    """Each day over its centred week, in the weeks around it, shrunk as far as chance could explain the pattern."""
    span = _PATTERN_WEEKS * DAYS_IN_WEEK

    def around(values: np.ndarray, length: int = span) -> np.ndarray:
        return np.maximum(uniform_filter1d(values, length, axis=1, mode="constant") * length, 0)

    means = exposure * ratio(around(counts, DAYS_IN_WEEK), around(exposure, DAYS_IN_WEEK).round(6))
    edge, same_weekday = DAYS_IN_WEEK // 2, np.arange(span - DAYS_IN_WEEK + 1) % DAYS_IN_WEEK == 0
    means[:, :edge] = means[:, -edge:] = 0  # Their weeks are not centred.
    used = means > 1e-6
    seen, due = (convolve1d(each * used, same_weekday, axis=1, mode="constant") for each in (counts, means))
    between = around(ratio((seen - due) ** 2, due), DAYS_IN_WEEK)
    within = np.maximum(around(ratio((counts - means) ** 2 * used, means)) - between, 0)
    noise = np.maximum(within / np.maximum(around(used.astype(float)) - 2 * DAYS_IN_WEEK, 1), 1)
    trust = np.clip(1 - _PATTERN_F * ratio(noise * (DAYS_IN_WEEK - 1), between, 1), 0, 1)
    return np.maximum(1 + trust * (ratio(seen, due, 1) - 1), _LEAST_WEEKDAY)


def _overdispersion(counts: np.ndarray, exposure: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """A negative binomial's for each series, times a factor that follows its changes, from second differences.

    Twice the root of a Poisson count has a variance of 1, so its second difference has one of 6.
    """
    order = np.argsort(exposure == 0, axis=1, kind="stable")  # Reports come first, side by side.
    counts, exposure = (np.take_along_axis(each, order, axis=1) for each in (counts, exposure))
    roots, shares = 2 * np.sqrt(ratio(counts + 3 / 8, exposure)), ratio(np.ones(1), exposure)
    sizes = np.abs(convolve1d(roots, [1, -2, 1], axis=1)) / np.sqrt(convolve1d(shares, [1, 4, 1], axis=1) + 1e-300)
    means = uniform_filter1d(counts, 3, axis=1).clip(0)
    usable = (convolve1d((exposure > 0) * 1.0, [1, 1, 1], axis=1, mode="constant") == 3) & (means >= 1)
    sizes = np.where(usable, sizes, 0) * np.sqrt(np.pi / 2)
    # By Laplace's likelihood, which a leap in the level sways less than the normal one.
    costs = [
        np.sum(sizes / (spread := np.sqrt(1 + each * means)) + np.log(spread), axis=1, where=usable)
        for each in _RELATIVE_VARIANCES
    ]
    relative = _RELATIVE_VARIANCES[np.argmin(costs, axis=0), np.newaxis]
    local = (
        uniform_filter1d(each, _DISPERSION_REPORTS, axis=1, mode="constant") + 0.1
        for each in (sizes / np.sqrt(1 + relative * means), usable * 1.0)
    )
    factor = np.empty(counts.shape)
    np.put_along_axis(factor, order, np.divide(*local) ** 2, axis=1)
    return factor, factor * relative


def _spikes(data: Counts) -> np.ndarray:
    """Days far from the running median, which follows a step or a steady slope, but not a few days of old cases."""
    reported, reach = data.exposure > 0, _MEDIAN_DAYS // 2
    latest = np.maximum.accumulate(np.where(reported, np.arange(reported.shape[1]), 0), axis=1)
    rates = np.take_along_axis(ratio(data.counts, data.exposure), latest, axis=1)
    padded = np.pad(rates, ((0, 0), (reach, reach)), "edge")  # As one long row it is many times quicker.
    means = data.exposure * median_filter(padded.ravel(), _MEDIAN_DAYS).reshape(padded.shape)[:, reach:-reach] + 1
    usual = np.maximum(data.dispersion / means + data.relative_variance, 1 / means)
    reach_of_noise = np.maximum(_SPIKE_ERRORS * np.sqrt(usual), np.log(_LEAST_SPIKE))
    return (means > _BUSY) & (np.abs(np.log((data.counts + 1) / means)) > reach_of_noise)


class Observations:
    """What holds for all areas is found once. `of` does the rest for a few at a time, to spare memory."""

    def __init__(self, panel: Panel, done: Completed, threads: int | None) -> None:
        self.period, is_count = panel.period, panel.measure == COUNT
        self.counts, self.exposure, self.repaired = _reports(panel if is_count else done.panel, threads)
        if done.tail:
            self.exposure[:, -done.tail.n_dates :] = 0
        self.known = done.known_share if is_count else np.broadcast_to(1.0, self.counts.shape)
        still_open = 1 - done.known_share[:, -panel.period.per_unit :].mean(axis=1)
        self.late_spread = ratio(np.nan_to_num(done.log_spread(panel.period.per_unit)), np.maximum(still_open, 0.1))
        effects = holiday_effects(panel)
        if panel.period is Period.DAY:  # The day after makes up for a holiday, or holds its work.
            days_off = [day for holiday in effects.holidays if holiday.is_stated for day in holiday.days]
            self.holiday_variance = _DOUBTED_VARIANCE * (
                np.isin(panel.days, days_off) | np.isin(panel.days - 1, days_off)
            )
        else:
            effect = effects.at(panel.calendar.positions)
            self.exposure, self.holiday_variance = self.exposure * np.exp(effect.mean), effect.variance

    def of(self, areas: slice) -> Counts:
        exposure = self.exposure[areas] * self.known[areas]
        counts = np.where(exposure > 0, self.counts[areas], 0)
        if self.period is Period.DAY:
            exposure = exposure * _weekday_pattern(counts, exposure)
        dispersion, relative = _overdispersion(counts, exposure)
        late = (self.late_spread[areas, np.newaxis] * (1 - self.known[areas])) ** 2 * self.period.per_unit
        doubt = late + self.holiday_variance + _DOUBTED_VARIANCE * self.repaired[areas]
        if self.period is Period.DAY:
            kept = ~_spikes(Counts(counts, exposure, dispersion, relative))
            counts, exposure = counts * kept, exposure * kept
        return Counts(counts, exposure, dispersion, relative + doubt)
