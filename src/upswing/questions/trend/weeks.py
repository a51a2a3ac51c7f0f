"""Any panel as weekly counts with exposures, in weeks that end on its last date.

Every week then holds each weekday once, and one report of an area that reports weekly.
"""

from dataclasses import dataclass

import numpy as np

from upswing.data.panel import COUNT, LEVEL, Panel
from upswing.data.quality.repair import BACKLOG, CATCH_UP, FALL, MISSING, STALE, Repaired, repair
from upswing.stats.learning.history import BATCH_AWARE_FROM

USUAL_DOUBT, HOLIDAY_DOUBT, FLAGGED_DOUBT = 0.07, 0.4, 0.7
_USUAL_IMPLIED_COUNT, _MOST_IMPLIED_COUNT = 100, 3_000
_MEDIAN_DEVIATE = 0.6745  # of a standard normal, in size
MEMORY = 0.75  # per week


@dataclass(frozen=True)
class Weeks:
    """Arrays are [areas, weeks]. Counts over exposure is the week's count, share or level."""

    ends: np.ndarray  # [weeks]: positions among the panel's dates
    length: int  # dates in a week
    counts: np.ndarray
    exposure: np.ndarray  # 0 for a week that was not reported
    doubt: np.ndarray  # the chance that the week's count is a blip, from its flags and the calendar
    holiday: np.ndarray  # [weeks]
    year_end: np.ndarray  # [weeks]: the holidays on which schools close too
    days: np.ndarray | None  # [areas, weeks, 7] of daily counts

    def by_week(self, values: np.ndarray) -> np.ndarray:
        return by_week(values, self.ends, self.length)


def by_week(values: np.ndarray, ends: np.ndarray, week: int) -> np.ndarray:
    """[areas, weeks, dates of a week]."""
    return values[:, ends[0] + 1 - week : ends[-1] + 1].reshape(len(values), len(ends), week)


def recent(counts: np.ndarray) -> np.ndarray:
    """[series, weeks]: a fading sum of the weeks so far."""
    faded = counts.copy()
    for week in range(1, counts.shape[1]):
        faded[:, week] += MEMORY * faded[:, week - 1]
    return faded


def _holiday_weeks(panel: Panel, ends: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The weeks with any holiday, and those with Christmas or New Year. US areas have Thanksgiving too."""
    days = panel.dates[ends][:, np.newaxis] - np.arange(7)
    months = days.astype("datetime64[M]")
    month, day = months.astype(int) % 12 + 1, (days - months).astype(int) + 1
    year_end = (((month == 12) & (day == 25)) | ((month == 1) & (day == 1))).any(axis=1)
    if not (panel.counties or panel.areas["place"].count()):
        return year_end, year_end
    is_thursday = days.astype(int) % 7 == 0
    return year_end | ((month == 11) & (day >= 22) & (day <= 28) & is_thursday).any(axis=1), year_end


def _weeks_covered(repaired: Repaired, ends: np.ndarray, week: int) -> np.ndarray:
    """From the last report before a week to the last in it, where cases are too many for silence to be chance."""
    before = np.maximum(ends - week, 0)
    covered = (week + repaired.silence[:, before] - repaired.silence[:, ends]) / week
    busy = (repaired.rate[:, before] * week >= BATCH_AWARE_FROM) & (ends >= week)
    return np.where(busy, covered, 1.0)


def _from_counts(panel: Panel, ends: np.ndarray, threads: int | None) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    week, repaired = panel.steps(7), repair(panel, threads=threads)
    events = by_week(repaired.events, ends, week)
    missing, any_event = events & MISSING > 0, np.bitwise_or.reduce(events, axis=2)
    counts = np.where(missing, 0, by_week(repaired.new, ends, week)).sum(axis=2, dtype=np.float64)
    exposure = _weeks_covered(repaired, ends, week)
    if panel.given_cumulative:
        exposure[missing.all(axis=2)] = 0
        exposure[:, 0] *= 1 - (ends[0] < week) / week  # The first total is no date's count.
    else:
        own_dates = missing.any(axis=2) | (week == 1)
        own_dates[:, 1:] |= missing[:, :-1, -1]
        exposure = np.where(own_dates, 1 - missing.mean(axis=2), exposure)
    exposure[(any_event & CATCH_UP > 0) | ((any_event & STALE > 0) & (counts == 0))] = 0
    # An area that enters with a large total had cases before, though none was reported.
    entered_late = repaired.events[np.arange(len(counts)), panel.first_rows] & CATCH_UP > 0
    exposure[entered_late[:, np.newaxis] & (ends < panel.first_rows[:, np.newaxis])] = 0
    return counts, exposure, any_event & (BACKLOG | FALL) > 0


def _implied_exposure(values: np.ndarray) -> np.ndarray:
    """[areas, 1]: the denominator at which counting noise would make the values as rough as they are.

    The root of a Poisson count has a variance of 1/4, so its second difference has one of 6/4.
    """
    mean = np.nansum(values, axis=1, keepdims=True) / np.maximum((values > 0).sum(axis=1, keepdims=True), 1)
    mean[mean == 0] = mean.max() or 1
    roots = np.sqrt(values / mean)
    usable = roots[:, :-2] + roots[:, 1:-1] + roots[:, 2:] > 0  # Three weeks with values, and not all zero.
    bends, runs = np.ma.masked_array(np.abs(np.diff(roots, 2, axis=1)), ~usable), usable.sum(axis=1)
    typical = np.ma.median(bends, axis=1).filled(0) if usable.any() else np.zeros(len(values))
    implied = np.minimum(1.5 * (_MEDIAN_DEVIATE / np.maximum(typical, 1e-6)) ** 2, _MOST_IMPLIED_COUNT)
    usual = np.median(implied[runs >= 4]) if (runs >= 4).any() else _USUAL_IMPLIED_COUNT
    return np.exp((runs * np.log(implied) + 2 * np.log(usual)) / (runs + 2))[:, np.newaxis] / mean


def _from_values(panel: Panel, ends: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    values = np.maximum(by_week(panel.values, ends, panel.steps(7)), 0)
    samples = (~np.isnan(values)).sum(axis=2)
    if panel.denominators is not None:
        exposure = np.where(np.isnan(values), 0, by_week(panel.denominators, ends, panel.steps(7))) / panel.whole
        return np.nansum(values * exposure, axis=2), exposure.sum(axis=2)
    power = 0.5 if panel.measure == LEVEL else 1  # One wild sample should not make its week.
    means = (np.nansum(values**power, axis=2) / np.where(samples > 0, samples, np.nan)) ** (1 / power)
    usual_samples = samples.sum(axis=1, keepdims=True) / np.maximum((samples > 0).sum(axis=1, keepdims=True), 1)
    exposure = _implied_exposure(means) * samples / np.maximum(usual_samples, 1)
    return np.nan_to_num(means) * exposure, exposure


def weekly(panel: Panel, n_weeks: int, threads: int | None) -> Weeks:
    """The last `n_weeks` whole weeks, or as many as there are. The panel must hold at least one."""
    week = panel.steps(7)
    ends = np.arange(len(panel.dates) - 1, week - 2, -week)[:n_weeks][::-1]
    if panel.measure == COUNT:
        counts, exposure, flagged = _from_counts(panel, ends, threads)
    else:
        counts, exposure = _from_values(panel, ends)
        flagged = np.zeros(counts.shape, bool)
    holiday, year_end = _holiday_weeks(panel, ends)
    doubt = np.where(flagged, FLAGGED_DOUBT, np.where(holiday, HOLIDAY_DOUBT, USUAL_DOUBT))
    days = by_week(repair(panel).new, ends, week) if week > 1 and panel.measure == COUNT else None
    return Weeks(ends, week, np.where(exposure > 0, counts, 0), exposure, doubt, holiday, year_end, days)
