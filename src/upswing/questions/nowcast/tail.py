"""Last dates that are probably incomplete, in data that have no versions to show it."""

from dataclasses import dataclass

import numpy as np

from upswing.data.calendar import DAYS_IN_WEEK, MONTHS_IN_YEAR, Period
from upswing.data.panel import COUNT, Panel
from upswing.data.quality.triangle import pooled_areas
from upswing.data.totals import last_values
from upswing.questions.nowcast.correction import Correction
from upswing.reading.matching import area_labels
from upswing.stats.holidays import holiday_effects
from upswing.support.errors import listing, plural, warn

# The shares were chosen on Germany's releases, on US counties to June 2021 and on flu admissions to June 2025.
_LONG_SAG = (0.6, 0.8, 1)  # the most that the last days have of the usual, newest first
_BELOW_ITS_WEEK = 0.65  # and the last day of its week's. A real fall that steep would halve in under 6 days.
_SUDDEN_SAG = {Period.DAY: 0.5, Period.WEEK: 0.6, Period.MONTH: 0.5}  # the same for the last date alone
_STILL_LOW = 0.85  # An earlier day is incomplete too if it has less than this.
_CHANCE_ERRORS, _PAST_ERRORS = 2, 4  # A sag exceeds so many standard errors of counting, and of earlier dates' misses.
_USUAL_UNITS, _SEASON_YEARS, _PAST_DATES, _FEWEST_PAST = 4, 5, 26, 4
# Of the areas that usually have this many cases on those dates, this part must be below this share of them.
_LEAST_CASES, _SAGGING_AREAS, _AREA_SHARE = 10, 0.75, 0.9
_EARLY_PART, _MOST_EARLY_UNITS = 1 / 3, 2  # of the usual reporters, and of their cases
_CLEAR_RISE = 1.25  # Early reports this far above those before are not partial, and are news.
_KEPT_GROWTH = {Period.WEEK: 0.7, Period.MONTH: 0.4}


@dataclass(frozen=True)
class Tail:
    n_dates: int
    is_early: bool  # Few areas have reported. Otherwise the reports are low, which could also be a real fall.
    text: str


def _usual(new: np.ndarray, period: Period) -> np.ndarray:
    """[series, last dates]: what the dates before suggest, with half of a decline carried on and none of a rise."""
    if period is not Period.DAY:
        changes = (new[:, 1:] + 1) / (new[:, :-1] + 1)
        fall = np.sqrt(np.minimum(changes[:, -2], 1))
        if period is Period.MONTH:  # A season can end within a month, so allow the steepest fall of earlier years.
            earlier = changes[:, ::-MONTHS_IN_YEAR][:, 1 : _SEASON_YEARS + 1]
            fall = np.minimum(fall, earlier.min(axis=1, initial=1))
        return (new[:, -2] * fall)[:, np.newaxis]
    weeks = new[:, -_USUAL_UNITS * DAYS_IN_WEEK : -DAYS_IN_WEEK].reshape(len(new), -1, DAYS_IN_WEEK)
    sums = weeks.sum(axis=2, keepdims=True) + 1
    pattern = np.median(weeks / sums, axis=1)
    return pattern * sums[:, 2] * np.sqrt(np.minimum(sums[:, 2] / sums[:, 1], 1))


def _miss(total: np.ndarray, period: Period) -> float:
    """The log of the last date over the usual. A day is set against the rest of its week, as a fall lowers all."""
    usual = _usual(total, period)[0]
    logs = np.log((total[0, -len(usual) :] + 1) / (usual + 1))
    return logs[-1] - (np.median(logs[:-1]) if period is Period.DAY else 0)


def _is_sudden(total: np.ndarray, period: Period) -> bool:
    """Whether the last date is further below the usual than this series' earlier dates make plausible."""
    ends = range(total.shape[1] - 1, _USUAL_UNITS * period.per_unit - 1, -1)[:_PAST_DATES]
    past = np.abs([_miss(total[:, :end], period) for end in ends])
    noise = 1.48 * np.median(past) if len(past) >= _FEWEST_PAST else 0
    return _miss(total, period) < min(np.log(_SUDDEN_SAG[period]), -_PAST_ERRORS * noise)


def _is_holiday(panel: Panel, n_dates: int, share: float) -> bool:
    effects, last = holiday_effects(panel), np.array([len(panel.dates) - 1])
    if panel.period is Period.DAY:  # A day's reports often hold the day before's work.
        days_off = [day for holiday in effects.holidays if holiday.is_stated for day in holiday.days]
        return bool(np.isin(panel.days[-n_dates - 1 :], days_off).any())
    mean, variance = effects.at(last)[:2]
    return share >= _SUDDEN_SAG[panel.period] * np.exp(mean[0] - _CHANCE_ERRORS * np.sqrt(variance[0]))


def _sag(panel: Panel) -> Tail | None:
    """Counts that fall away at the end, in all areas at once."""
    period, span = panel.period, _USUAL_UNITS * panel.period.per_unit
    if panel.measure != COUNT or len(panel.dates) < span:
        return None
    wanted = span + _PAST_DATES + _SEASON_YEARS * MONTHS_IN_YEAR * (period is Period.MONTH)
    span = max(span, min(wanted, len(panel.dates) - 1))
    lengths = panel.calendar.relative_lengths(panel.calendar.positions[-span:])
    new = last_values(panel.cases, span)[pooled_areas(panel)] / lengths
    new = np.fmax(new[~np.isnan(new[:, -1])], 0)  # An area with no report for the last date has a gap, not a sag.
    total = new.sum(axis=0, keepdims=True)
    usual = _usual(total, period)[0]
    # The share of the usual that each last date has, newest first, at the upper end of what chance allows.
    shares = ((total[0, -len(usual) :] + _CHANCE_ERRORS * np.sqrt(usual)) / np.maximum(usual, 1e-9))[::-1]
    is_long = period is Period.DAY and (shares[: len(_LONG_SAG)] < _LONG_SAG).all()
    is_long = is_long and _miss(total, period) < np.log(_BELOW_ITS_WEEK)
    if usual[-1] < _LEAST_CASES or not (is_long or (shares[0] < _SUDDEN_SAG[period] and _is_sudden(total, period))):
        return None
    n_dates = 1
    if period is Period.DAY:  # What the first days of the week lack too may be a real fall, and is left to show.
        is_low = shares < _STILL_LOW * min(np.median(shares[-len(_LONG_SAG) :]), 1)
        if not (n_dates := int(is_low.argmin())):
            return None
    own, own_usual = new[:, -n_dates:].sum(axis=1), _usual(new, period)[:, -n_dates:].sum(axis=1)
    informative, share = own_usual >= _LEAST_CASES, total[0, -1] / usual[-1]
    if informative.any() and (own < _AREA_SHARE * own_usual)[informative].mean() < _SAGGING_AREAS:
        return None
    if len(new) > 1 and informative.sum() == 1 and own[informative][0] == 0:  # One area's missing report is no sag.
        return None
    if _is_holiday(panel, n_dates, share):
        return None
    which = f"{period} is" if n_dates == 1 else f"{plural(n_dates, period)} are"
    where = ", in all areas at once" if len(new) > 1 else ""
    text = (
        f"The last {which} probably incomplete: {panel.last_date} has {share:.0%} of what the {period.unit}s before "
        f"suggest{where}."
    )
    return Tail(n_dates, False, text)


def _early_reporters(panel: Panel) -> Tail | None:
    """Last dates on which only a few of the areas have reported that did a week, or a month, before."""
    period, lag = panel.period, panel.period.per_unit
    most = min(_MOST_EARLY_UNITS * lag, len(panel.dates) - 3 * lag)
    if most < 1 or (panel.measure != COUNT and period is Period.DAY):  # Sites are sampled on days of their own.
        return None
    pooled = np.flatnonzero(pooled_areas(panel))
    if not np.isnan(panel.cases[pooled, -1]).any():
        return None
    values = panel.values[pooled, -most - lag :]
    for n_dates in range(most, 0, -1):
        tail = values[:, -n_dates:]
        before = values[:, -n_dates - lag : -n_dates][:, np.arange(n_dates) % lag]  # the same weekdays
        due, both = ~np.isnan(before), ~np.isnan(before + tail)
        now, then = np.sum(tail, where=both), np.sum(before, where=both)
        is_few = ((~np.isnan(tail)).sum(axis=0) <= _EARLY_PART * due.sum(axis=0)).all()
        if is_few and both.any() and then <= _EARLY_PART * np.nansum(before) and now <= _CLEAR_RISE * then:
            early = pooled[~np.isnan(tail).all(axis=1)]
            text = (
                f"The last {f'{period} is' if n_dates == 1 else f'{plural(n_dates, period)} are'} probably incomplete: "
                f"only {listing(area_labels(panel.areas)[early], 4)} of {due.any(axis=1).sum():,} areas reported after "
                f"{panel.dates[-n_dates - 1]}."
            )
            return Tail(n_dates, True, text)
    return None


def incomplete_tail(panel: Panel, correction: Correction | None = None) -> Tail | None:
    """None also where versions or the user say what is incomplete, or the user wants the values as they stand."""
    if panel.versions is not None or (correction and (correction.is_stated or not correction.nowcast)):
        return None
    if "tail" not in panel.derived:
        panel.derived["tail"] = _early_reporters(panel) or _sag(panel)
    return panel.derived["tail"]


def warn_of_tail(panel: Panel, correction: Correction) -> None:
    if tail := incomplete_tail(panel, correction):
        cure = "" if tail.is_early else " If the fall is real, give --no-nowcast; if you know the delay, --delay DAYS."
        warn(f"{tail.text} The estimates rest on the dates up to {panel.dates[-tail.n_dates - 1]}.{cure}")


def carried_on(panel: Panel, new: np.ndarray, n_dates: int) -> np.ndarray:
    """[areas, n_dates]: the last whole week or month before the tail, with a part of all areas' growth."""
    lag, calendar = panel.period.per_unit, panel.calendar
    lengths = calendar.relative_lengths(calendar.positions[-n_dates - 2 * lag :])
    earlier, last = np.split(np.maximum(new[:, -n_dates - 2 * lag : -n_dates], 0) / lengths[:-n_dates], 2, axis=1)
    both = ~np.isnan(earlier + last) & pooled_areas(panel)[:, np.newaxis]
    growth = ((np.sum(last, where=both) + _LEAST_CASES) / (np.sum(earlier, where=both) + _LEAST_CASES)) ** _KEPT_GROWTH[
        panel.period.unit
    ]
    ahead = np.arange(n_dates)
    return last[:, ahead % lag] * min(growth, 2) ** (ahead // lag + 1) * lengths[-n_dates:]
