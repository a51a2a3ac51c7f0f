"""How much holidays change what is reported, learnt from the panel's own past.

A holiday's dip is measured from the line through the ordinary weeks on either side, in all areas together. A Bayesian
regression on the working days lost takes the dips in turn, so that a date's effect rests on earlier dates alone.
"""

import datetime as dt
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from upswing.data.calendar import DAYS_IN_WEEK, SUNDAY, Calendar, Period, as_dates, weekday
from upswing.data.dates import day_number
from upswing.data.holidays import Holiday, holidays_in
from upswing.data.panel import COUNT, Panel
from upswing.data.periods import period_counts, unit_values
from upswing.support.arrays import discounted_sum, lagged, ratio, shifted

# The prior change in the log of a week's count, for each working day lost: its mean, the standard deviation that all
# of a country's holidays share, and that of each one. The last is wider for a candidate, which has no mean.
_PRIOR_MEAN, _SHARED_DEVIATION, _OWN_DEVIATION, _CANDIDATE_DEVIATION = -0.04, 0.03, 0.06, 0.15
_YEARLY_VARIATION = 0.3  # of the effect, from one year to another
_LEAST_RISE = 0.01  # per working day lost, from which a holiday is known to bring more reports
_SHOWN_Z, _SHOWN_YEARS = 2.5, 2  # A candidate needs this many standard errors, from this many years.
_NOISE_DISCOUNT, _FIRST_NOISE = 0.9, 0.1  # of the ordinary weeks' distances from the same line
_FURTHEST_NEIGHBOUR = 8  # weeks
_LEAST_LOAD_IN_MONTH = 3  # working days. A month hardly feels fewer.
_NOTABLE = 0.05  # a log change, or its standard deviation
_YEARS_AHEAD = 2
# A release is a holiday's if it adds under this part of the 15th percentile of all releases, each taken relative to
# its weekday's last weeks. Both parts were chosen on Germany's hospitalisations, where a larger one did harm.
_UNLISTED_PART, _LISTED_PART, _LOW_RELEASE = 0.6, 0.7, 0.15
_RELEASE_WEEKS, _RELEASE_CASES = 4, 20
_ERRATIC = 0.3  # Where that percentile is lower, only the list can tell a holiday.


class Effect(NamedTuple):
    """On the log of the week or month that ends at each position."""

    mean: np.ndarray
    variance: np.ndarray
    days_lost: np.ndarray  # working days in a week, or their like in a month
    can_raise: np.ndarray  # whether it could explain a high value too, as for a share


class NearHoliday(NamedTuple):
    name: str
    date: dt.date  # its first day
    change: float  # relative, in the week or month that it lowers most
    is_learnt: bool  # Otherwise the data have not shown it, and the change is what holidays usually bring.


@dataclass(frozen=True)
class HolidayEffects:
    calendar: Calendar
    country: str | None
    holidays: tuple[Holiday, ...]
    names: list[str]
    known_from: np.ndarray  # [revisions]: the day from which each belief holds
    means: np.ndarray  # [revisions, names], per working day lost
    covariances: np.ndarray  # [revisions, names, names]
    learnt: np.ndarray  # [revisions, names]
    raising: np.ndarray  # [revisions, names]

    def at(self, positions: np.ndarray) -> Effect:
        """Positions count the panel's dates, and may lie beyond the last."""
        loads = _loads(self.holidays, self.names, self.calendar, positions)
        mean, variance, days_lost, raised = np.zeros((4, len(loads)))
        touched = np.flatnonzero(loads.any(axis=1))
        belief, loads = np.searchsorted(self.known_from, self.calendar.ends(positions[touched])) - 1, loads[touched]
        mean[touched] = np.sum(loads * self.means[belief], axis=1)
        variance[touched] = np.einsum("pn,pnm,pm->p", loads, self.covariances[belief], loads)
        days_lost[touched] = np.sum(loads * (self.covariances[belief].diagonal(axis1=1, axis2=2) > 0), axis=1)
        raised[touched] = np.sum(loads * self.raising[belief], axis=1)
        return Effect(mean, variance + (_YEARLY_VARIATION * mean) ** 2, days_lost, raised > 0)

    def near(self, back: int, ahead: int) -> list[NearHoliday]:
        """Those that notably touch the last `back` and the next `ahead` weeks or months."""
        positions = self.calendar.ahead(self.calendar.period.unit, np.arange(1 - back, ahead + 1))
        found: dict[str, NearHoliday] = {}
        first, last = self.calendar.ends(positions[[0, -1]] - [self.calendar.period.per_unit, 0])
        close = [holiday for holiday in self.holidays if holiday.days[-1] > first and holiday.days[0] <= last]
        for name in dict.fromkeys(holiday.name for holiday in close):
            own = tuple(holiday for holiday in close if holiday.name == name)
            mean, variance = replace(self, holidays=own).at(positions)[:2]
            is_learnt = bool(self.learnt[-1, self.names.index(name)])
            if np.abs(mean).max() >= _NOTABLE or (not is_learnt and variance.max() >= (2 * _NOTABLE) ** 2):
                change = float(np.expm1(mean[np.abs(mean).argmax()]))
                found[name] = NearHoliday(name, as_dates(own[0].first).item(), change, is_learnt)
        return list(found.values())


def _loads(holidays: tuple[Holiday, ...], names: list[str], calendar: Calendar, positions: np.ndarray) -> np.ndarray:
    """[positions, names]: the working days lost in the week that ends there, or their like in a month."""
    unit, loads = calendar.period.unit, np.zeros((len(positions), len(names)))
    before, ends = calendar.ends(positions - calendar.period.per_unit), calendar.ends(positions)
    for column, name in enumerate(names):
        if own := [holiday for holiday in holidays if holiday.name == name]:
            days = np.concatenate([holiday.days for holiday in own])
            lost = np.cumsum(np.concatenate([[0], *(holiday.loads for holiday in own)]))
            loads[:, column] = lost[np.searchsorted(days, ends, "right")] - lost[np.searchsorted(days, before, "right")]
    return loads * DAYS_IN_WEEK / unit.days


def _common_curve(panel: Panel) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """The positions that end whole weeks or months, the log of all places' chained sum, and its counting variance."""
    calendar, unit = panel.calendar, panel.period.unit
    is_daily = panel.period is Period.DAY  # A fixed weekday keeps an earlier date's answer the same on any later day.
    ends = np.flatnonzero(weekday(panel.days) == SUNDAY) if is_daily else calendar.positions
    values = period_counts(panel, "cases", unit, ends) if panel.measure == COUNT else unit_values(panel)[:, ends]
    values = values[panel.is_place | ~panel.is_place.any()]
    values = values / (calendar.relative_lengths(ends) if panel.measure == COUNT else 1)
    both = (values >= 0) & (lagged(values, 1) >= 0)
    now, before = (np.sum(each, axis=0, where=both) for each in (values, lagged(values, 1)))
    pseudocount = 0.5 if panel.measure == COUNT else 0
    logs = np.cumsum(np.log(ratio(now + pseudocount, (before + pseudocount) * (now + pseudocount > 0), 1)))
    is_known = both.any(axis=0) & (now + pseudocount > 0)
    return ends, np.where(is_known, logs, np.nan), 1 / (now + 0.5) * (panel.measure == COUNT)


def _dips(logs: np.ndarray, counting: np.ndarray, is_holiday: np.ndarray) -> list[tuple[int, int, float, float]]:
    """For each holiday week: its place, that of the ordinary week after it, its dip, and the variance of that."""
    ordinary = ~is_holiday & ~np.isnan(logs)
    usable = ordinary & shifted(ordinary, 1) & shifted(ordinary, 2)
    bends = np.where(usable, np.abs(lagged(logs, 1) - (logs + lagged(logs, 2)) / 2), 0)
    sizes, number = discounted_sum(np.array([bends, usable]), _NOISE_DISCOUNT)
    noise = np.pi / 2 * ((sizes + 0.1 * _FIRST_NOISE) / (number + 0.1)) ** 2
    places, found = np.flatnonzero(ordinary), []
    for week in np.flatnonzero(is_holiday & ~np.isnan(logs)):
        if 0 < (later := np.searchsorted(places, week)) < len(places):
            before, after = places[later - 1 : later + 1]
            if max(week - before, after - week) <= _FURTHEST_NEIGHBOUR:
                dip = logs[week] - np.interp(week, [before, after], logs[[before, after]])
                variance = max(noise[before] * (week - before) * (after - week), 1.5 * counting[week]) + 1e-4
                found.append((int(week), after, dip, variance))
    return found


def _learn(panel: Panel, country: str | None, holidays: tuple[Holiday, ...]) -> HolidayEffects:
    names = list(dict.fromkeys(holiday.name for holiday in holidays))
    stated = np.isin(names, [holiday.name for holiday in holidays if holiday.is_stated])
    mean = _PRIOR_MEAN * stated * (panel.measure == COUNT)
    covariance = np.diag(np.where(stated, _OWN_DEVIATION, _CANDIDATE_DEVIATION) ** 2)
    covariance += _SHARED_DEVIATION**2 * np.outer(stated, stated)
    prior_variance, years = covariance.diagonal(), [set[int]() for _ in names]
    ends, logs, counting = _common_curve(panel)
    loads, days = _loads(holidays, names, panel.calendar, ends), panel.days[ends]

    def belief(day: float) -> tuple[float, *tuple[np.ndarray, ...]]:
        lowering = np.minimum(mean, 0) if panel.measure == COUNT else mean  # A share can rise as other visits fall.
        shown = (lowering**2 > _SHOWN_Z**2 * covariance.diagonal()) & (np.array([*map(len, years)]) >= _SHOWN_YEARS)
        kept = stated | shown
        unexplained = covariance + np.diag((mean - lowering) ** 2)
        learnt, raising = (
            covariance.diagonal() < prior_variance / 2,
            kept & ((mean > _LEAST_RISE) | (panel.measure != COUNT)),
        )
        return day, lowering * kept, unexplained * np.outer(kept, kept), learnt, raising

    beliefs = [belief(-np.inf)]
    for week, after, dip, variance in _dips(logs, counting, loads.sum(axis=1) > 0):
        gain, expected = covariance @ loads[week], mean @ loads[week]
        total = gain @ loads[week] + variance + (_YEARLY_VARIATION * expected) ** 2
        total *= max(1, (dip - expected) ** 2 / total / 9)  # A backlog or a turn in that week must not decide.
        mean, covariance = mean + gain * (dip - expected) / total, covariance - np.outer(gain, gain) / total
        for column in np.flatnonzero(loads[week]):
            if not years[column] or week - max(years[column]) > panel.period.unit.per_year / 2:
                years[column].add(week)
        beliefs.append(belief(days[after]))
    return HolidayEffects(panel.calendar, country, holidays, names, *map(np.array, zip(*beliefs, strict=True)))


def holiday_effects(panel: Panel) -> HolidayEffects:
    """US places keep the holidays of the US. Elsewhere, without a country, only those that the data show count."""
    if "holidays" not in panel.derived:
        is_us = bool(panel.counties or panel.areas["place"].count())
        stated = replace(panel.holidays, country=panel.holidays.country or ("US" if is_us else None))
        holidays = holidays_in(stated, range(panel.dates[0].item().year, panel.last_date.year + 1 + _YEARS_AHEAD))
        if panel.period is Period.MONTH:  # There a candidate cannot be told from the season.
            holidays = tuple(own for own in holidays if own.is_stated and own.loads.sum() >= _LEAST_LOAD_IN_MONTH)
        panel.derived["holidays"] = _learn(panel, stated.country, holidays)
    return panel.derived["holidays"]


def holiday_lines(panel: Panel, back: int, ahead: int) -> list[str]:
    """What a terminal says of the holidays in the last `back` and the next `ahead` weeks or months."""
    effects, unit, lines = holiday_effects(panel), panel.period.unit, []
    for name, date, change, is_learnt in effects.near(back, ahead):
        size = f"{'lowers' if change < 0 else 'raises'} a {unit}'s reports by about {abs(change):.0%}"
        effect = f"in these data it {size}" if is_learnt else "it may lower reports"
        lines.append(f"Allowed for {name} ({date}): {effect}.")
    if effects.country is None and unit is Period.WEEK:
        lines.append("No holiday is assumed unless the data show it. Give --country for your own.")
    return lines


def release_shortfalls(panel: Panel, added: np.ndarray, known: np.ndarray) -> np.ndarray:
    """[days back]: the part of its usual reports that a holiday's release lacked, and 0 for other releases.

    `added` and `known` are [days back, ages]: what each daily release added, and the values after it.
    """
    back = np.arange(len(added))
    earlier = np.isin(back - back[:, np.newaxis], DAYS_IN_WEEK * np.arange(1, _RELEASE_WEEKS + 1)).astype(float)
    usual = (known * ratio(earlier @ added, earlier @ known)).sum(axis=1)
    judged = usual > _RELEASE_CASES
    if judged.sum() < DAYS_IN_WEEK:
        return np.zeros(len(back))
    volume = np.where(judged, ratio(added.sum(axis=1), usual), 1)
    low = min(float(np.quantile(volume[judged], _LOW_RELEASE)), 1)
    days_off = [day for holiday in holiday_effects(panel).holidays if holiday.is_stated for day in holiday.days]
    days = day_number(panel.known_on) - back
    is_listed = np.isin(days, days_off) | np.isin(days - 1, days_off)  # A morning's release holds yesterday's work.
    part = np.where(is_listed, _LISTED_PART, _UNLISTED_PART * (low > _ERRATIC))
    return np.where((volume < part * low) & (part > 0), 1 - volume.clip(0), 0)
