"""Any panel as counts with exposures, in months or in weeks that end on its last date.

Every week then holds each weekday once, and one report of an area that reports weekly.
"""

from dataclasses import dataclass

import numpy as np

from upswing.data.calendar import Calendar, Period
from upswing.data.panel import COUNT, LEVEL, Panel
from upswing.data.quality.repair import BACKLOG, CATCH_UP, FALL, MISSING, STALE, Repaired, repair
from upswing.stats.holidays import Effect, holiday_effects
from upswing.stats.learning.history import BATCH_AWARE_FROM
from upswing.support.arrays import discounted_sum, lagged, ratio, trailing_sum

USUAL_OUTLIERS, HOLIDAY_OUTLIERS, FLAGGED_OUTLIERS = 0.07, 0.4, 0.7  # prior probabilities
_HOLIDAY_DEVIATION = 0.09  # in the log count, from which a period counts as a holiday's
_HOLIDAY_DAYS, _LONG_HOLIDAY, _BREAK_DAYS = 1.5, 2, 3  # working days lost; the last in three periods
_CLEAR_RISE = 1.1  # times the period before
_USUAL_IMPLIED_COUNT, _MOST_IMPLIED_COUNT = 100, 3_000
_MEDIAN_DEVIATE = 0.6745  # of a standard normal, in size
DISCOUNT = 0.75  # per period


@dataclass(frozen=True)
class Periods:
    """Arrays are [areas, periods]. Counts over exposure is the count, share or level of an ordinary period."""

    calendar: Calendar
    ends: np.ndarray  # [periods]: positions among the panel's dates
    counts: np.ndarray
    exposure: np.ndarray  # 0 for a period that was not reported
    outlier_probability: np.ndarray  # from its flags and the calendar
    holidays: Effect  # [periods]. Its mean is in the exposure
    is_holiday: np.ndarray  # [periods]
    days: np.ndarray | None  # [areas, weeks, days] of daily counts

    @property
    def is_long_holiday(self) -> np.ndarray:
        """Schools close too, so that contacts change as well as reports."""
        return self.holidays.days_lost >= _LONG_HOLIDAY

    @property
    def calendar_variance(self) -> np.ndarray:
        """[periods]: of the log exposure. Not every series follows the lengths of its months."""
        return self.holidays.variance + np.log(self.calendar.relative_lengths(self.calendar.positions)) ** 2 / 2


def recent(counts: np.ndarray) -> np.ndarray:
    """[series, periods]: a discounted sum of the periods so far."""
    return discounted_sum(counts, DISCOUNT)


def _periods_covered(repaired: Repaired, ends: np.ndarray, length: int) -> np.ndarray:
    """From the last report before a period to the last in it, where cases are too many for silence to be chance."""
    before = np.maximum(ends - length, 0)
    covered = (length + repaired.silence[:, before] - repaired.silence[:, ends]) / length
    busy = (repaired.rate[:, before] * length >= BATCH_AWARE_FROM) & (ends >= length)
    return np.where(busy, covered, 1.0)


def _from_counts(panel: Panel, ends: np.ndarray, threads: int | None) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    length, repaired = panel.period.per_unit, repair(panel, threads=threads)
    events, new = (panel.calendar.in_units(grid, len(ends)) for grid in (repaired.events, repaired.new))
    missing, any_event = events & MISSING > 0, np.bitwise_or.reduce(events, axis=2)
    counts = np.where(missing, 0, new).sum(axis=2, dtype=np.float64)
    exposure = _periods_covered(repaired, ends, length)
    if panel.given_cumulative:
        exposure[missing.all(axis=2)] = 0
        exposure[:, 0] *= 1 - (ends[0] < length) / length  # The first total is no date's count.
    else:
        own_dates = missing.any(axis=2) | (length == 1)
        own_dates[:, 1:] |= missing[:, :-1, -1]
        exposure = np.where(own_dates, 1 - missing.mean(axis=2), exposure)
    exposure[(any_event & CATCH_UP > 0) | ((any_event & STALE > 0) & (counts == 0))] = 0
    # An area that enters with a large total had cases before, though none was reported.
    entered_late = repaired.events[np.arange(len(counts)), panel.first_rows] & CATCH_UP > 0
    exposure[entered_late[:, np.newaxis] & (ends < panel.first_rows[:, np.newaxis])] = 0
    return counts, exposure * panel.calendar.relative_lengths(ends), any_event & (BACKLOG | FALL) > 0


def implied_exposure(values: np.ndarray) -> np.ndarray:
    """[areas, 1]: the denominator at which counting noise would make the values as rough as they are.

    The root of a Poisson count has a variance of 1/4, so its second difference has one of 6/4.
    """
    mean = np.nansum(values, axis=1, keepdims=True) / np.maximum((values > 0).sum(axis=1, keepdims=True), 1)
    mean[mean == 0] = mean.max() or 1
    roots = np.sqrt(values / mean)
    usable = roots[:, :-2] + roots[:, 1:-1] + roots[:, 2:] > 0  # Three periods with values, and not all zero.
    bends, runs = np.ma.masked_array(np.abs(np.diff(roots, 2, axis=1)), ~usable), usable.sum(axis=1)
    typical = np.ma.median(bends, axis=1).filled(0) if usable.any() else np.zeros(len(values))
    implied = np.minimum(1.5 * (_MEDIAN_DEVIATE / np.maximum(typical, 1e-6)) ** 2, _MOST_IMPLIED_COUNT)
    usual = np.median(implied[runs >= 4]) if (runs >= 4).any() else _USUAL_IMPLIED_COUNT
    return np.exp((runs * np.log(implied) + 2 * np.log(usual)) / (runs + 2))[:, np.newaxis] / mean


def _from_values(panel: Panel, ends: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    values = np.maximum(panel.calendar.in_units(panel.values, len(ends)), 0)
    samples = (~np.isnan(values)).sum(axis=2)
    if panel.denominators is not None:
        exposure = np.where(np.isnan(values), 0, panel.calendar.in_units(panel.denominators, len(ends)))
        exposure = exposure / panel.whole
        return np.nansum(values * exposure, axis=2), exposure.sum(axis=2)
    power = 0.5 if panel.measure == LEVEL else 1  # One wild sample should not make its period.
    means = (np.nansum(values**power, axis=2) / np.where(samples > 0, samples, np.nan)) ** (1 / power)
    usual_samples = samples.sum(axis=1, keepdims=True) / np.maximum((samples > 0).sum(axis=1, keepdims=True), 1)
    exposure = implied_exposure(means) * samples / np.maximum(usual_samples, 1)
    return np.nan_to_num(means) * exposure, exposure


def _holidays(panel: Panel, ends: np.ndarray, counts: np.ndarray, exposure: np.ndarray) -> tuple[Effect, np.ndarray]:
    """Their effect, and the periods that they put in doubt. A short one cannot explain a rise, but a break can."""
    effect, both = holiday_effects(panel).at(ends), (exposure > 0) & (lagged(exposure, 1) > 0)
    rates = ratio(counts, exposure)
    rose = np.sum(rates, axis=0, where=both) > _CLEAR_RISE * np.sum(lagged(rates, 1), axis=0, where=both)
    notable = (effect.mean**2 + effect.variance > _HOLIDAY_DEVIATION**2) | (effect.days_lost >= _HOLIDAY_DAYS)
    around = holiday_effects(panel).at(ends + panel.period.per_unit).days_lost + trailing_sum(effect.days_lost, 2)
    unexplained = rose & ~effect.can_raise & (around < _BREAK_DAYS)
    variance = np.where(unexplained, np.minimum(effect.variance, effect.mean**2), effect.variance)
    return effect._replace(variance=variance), notable & ~unexplained


def whole_periods(panel: Panel, most: int, threads: int | None) -> Periods:
    """The last `most` whole weeks or months, or as many as there are. The panel must hold at least one."""
    ends = panel.calendar.unit_ends(most)
    if panel.measure == COUNT:
        counts, exposure, flagged = _from_counts(panel, ends, threads)
    else:
        counts, exposure = _from_values(panel, ends)
        flagged = np.zeros(counts.shape, bool)
    holidays, is_holiday = _holidays(panel, ends, counts, exposure)
    outliers = np.where(flagged, FLAGGED_OUTLIERS, np.where(is_holiday, HOLIDAY_OUTLIERS, USUAL_OUTLIERS))
    has_days = panel.period is Period.DAY and panel.measure == COUNT
    days = panel.calendar.in_units(repair(panel).new, most) if has_days else None
    counts, exposure = np.where(exposure > 0, counts, 0), exposure * np.exp(holidays.mean)
    return Periods(panel.calendar.of_units(most), ends, counts, exposure, outliers, holidays, is_holiday, days)
