"""What may tell of growth that the filter does not foresee. Every signal uses its period and earlier ones only.

They are made from filtered levels, never raw counts, so they mean the same in a village as in a city. Each is scaled so
that a coefficient of 1 would be a large one.
"""

from dataclasses import dataclass

import numpy as np

from upswing.data.calendar import Calendar, Period
from upswing.data.panel import COUNT, Panel
from upswing.questions.trend import filtering
from upswing.questions.trend.periods import FLAGGED_OUTLIERS, Periods, recent
from upswing.questions.trend.tiers import OWN, Tier, log_level
from upswing.stats.learning.signals import Signals, log_ratio
from upswing.support.arrays import lagged

_PERIODS_IN_WAVE = 10
_DAILY_PSEUDOCOUNT = 30  # cases in a week at which the order of its days counts half


@dataclass(frozen=True)
class Cells:
    areas: np.ndarray
    periods: np.ndarray

    def of(self, values: np.ndarray, tier: Tier | None = None, back: int = 0) -> np.ndarray:
        """From [areas, periods], or from [the tier's series, periods]."""
        series = self.areas if tier is None else tier.of_area[self.areas]
        return values[series, np.maximum(self.periods - back, 0)]


def _scaled(values: np.ndarray, limit: float, scale: float = 1) -> np.ndarray:
    return scale * np.clip(np.nan_to_num(values), -limit, limit)


def _recent_change(tiers: dict[str, Tier], rows: Cells) -> Signals:
    """Summed from the top tier down, so that what is learnt from the many areas also serves for the one whole."""
    signals: Signals = {}
    slope = earlier = change = np.zeros(len(rows.areas))
    for name, tier in tiers.items():
        slopes, fitted = tier.states[:, :, filtering.SLOPE], tier.states[:, :, filtering.FITTED]
        slope = slope + rows.of(slopes, tier)
        earlier = earlier + rows.of(slopes, tier, back=1)
        change = change + rows.of(fitted, tier) - rows.of(fitted, tier, back=1)
        signals |= {
            f"Slope, {name}": _scaled(slope, 1),
            f"Slope a period ago, {name}": _scaled(earlier, 1),
            f"Last period's change, {name}": _scaled(change, 1),
        }
    return signals


def _against_the_past(tiers: dict[str, Tier], rows: Cells) -> Signals:
    """An area far above its usual place among the others tends to come back."""
    signals, level = {}, np.zeros(tiers[OWN].counts.shape)
    for number, (name, tier) in enumerate(tiers.items()):
        level = level + tier.level
        above_mean = rows.of(level - np.cumsum(level, axis=1) / np.arange(1, level.shape[1] + 1))
        below_peak = rows.of(level - np.maximum.accumulate(level, axis=1))
        if number == 0:
            top_above_mean, top_below_peak = above_mean, below_peak
            months = rows.of(level) - np.mean([rows.of(level, back=back) for back in range(1, 9)], axis=0)
            signals[f"Against the last 8 periods, {name}"] = _scaled(months, 1.5, 0.1)
            signals[f"Against the mean, {name}"] = _scaled(above_mean, 3, 0.05)
        else:
            signals[f"Against the mean, {name}"] = _scaled(above_mean - top_above_mean, 2, 0.2)
            signals[f"Against the peak, {name}"] = _scaled(below_peak - top_below_peak, 2, 0.2)
    return signals


def _height_of_wave(tiers: dict[str, Tier], rows: Cells) -> np.ndarray:
    """0 well below the peak of earlier waves, and 1 well above it, where a rise soon runs out of people."""
    level = log_level(tiers)
    earlier_peak = rows.of(np.maximum.accumulate(level, axis=1), back=_PERIODS_IN_WAVE)
    return np.clip((rows.of(level) - earlier_peak + 1) / 2, 0, 1)


def _per_head(panel: Panel, tiers: dict[str, Tier], rows: Cells) -> Signals:
    signals, above = {}, None
    people = np.nan_to_num(panel.areas["population"].to_numpy())[:, np.newaxis]
    for name, tier in tiers.items():
        population = tier.summed(people)
        rate = rows.of(np.log((recent(tier.counts) / 4 + 3) / np.where(population > 0, population, np.nan)), tier)
        if above is not None:
            signals[f"Count per head, {name}"] = _scaled(rate - above, 2, 0.2)
        above = rate
    return signals


def _within_the_week(days: np.ndarray, tiers: dict[str, Tier], rows: Cells) -> Signals:
    """Whether the last days of the week, [areas, weeks, days], ran ahead of the first, beyond the weekdays' habit."""
    signals = {}
    sums = (days.sum(axis=2), days[:, :, -3:].sum(axis=2), days[:, :, -1], days @ np.arange(-3, 4, dtype=np.float32))
    for name, tier in tiers.items():
        total, last_3, last, moment = (tier.summed(values) for values in sums)
        weight = rows.of(total / (total + _DAILY_PSEUDOCOUNT), tier)
        week = log_ratio(rows.of(total, tier), rows.of(total, tier, back=1), 12)
        for label, part, scale in (("Last 3 days", last_3, 1.0), ("Last day", last, 0.3)):
            ahead = log_ratio(rows.of(part, tier), rows.of(part, tier, back=1), 5) - week
            signals[f"{label}, {name}"] = _scaled(scale * weight * ahead, 0.5)
        tilt = moment / (total + _DAILY_PSEUDOCOUNT)
        usual = np.mean([rows.of(tilt, tier, back) for back in (1, 2, 3)], axis=0)
        signals[f"Tilt of the week, {name}"] = _scaled(0.6 * (rows.of(tilt, tier) - usual), 0.5)
    return signals


def _season(top: Tier, calendar: Calendar) -> np.ndarray:
    """[periods]: the growth at this time of year in earlier years, from two years on, and shrunk while they are few."""
    fitted = top.states[top.of_area[0], :, filtering.FITTED]
    pairs = np.logaddexp(fitted[1:], fitted[:-1])
    growth = np.concatenate([[0], pairs[2:] - pairs[:-2]]) / 2
    total, weight = np.zeros((2, len(fitted)))
    for year in range(1, int(calendar.size / calendar.period.per_year) + 1):
        for shift, share in ((-1, 0.5), (0, 1), (1, 0.5)) if calendar.period is Period.WEEK else ((0, 2),):
            then = calendar.years_back(calendar.positions, year) + shift
            total[then > 0] += share * growth[then[then > 0]]
            weight[then > 0] += share
    return np.where(weight > 2, total / (weight + 2), 0)


def trend_signals(panel: Panel, periods: Periods, tiers: dict[str, Tier], rows: Cells) -> Signals:
    signals = _recent_change(tiers, rows) | _against_the_past(tiers, rows)
    signals["Rising near an earlier peak"] = signals[f"Slope, {OWN}"].clip(0) * _height_of_wave(tiers, rows)
    if panel.measure == COUNT and panel.areas["population"].count():
        signals |= _per_head(panel, tiers, rows)
    for back, when in enumerate(("this period", "last period")):
        signals[f"Flagged {when}"] = 0.3 * (rows.of(periods.outlier_probability, back=back) == FLAGGED_OUTLIERS)
        for label, values in (
            ("Holiday", 0.3 * periods.is_holiday),
            ("Long holiday", 0.3 * periods.is_long_holiday),
        ):
            signals[f"{label} {when}"] = lagged(values, back)[rows.periods]
    signals["Season"] = 1.5 * _season(next(iter(tiers.values())), periods.calendar)[rows.periods]
    return signals


def daily_signals(periods: Periods, tiers: dict[str, Tier], rows: Cells) -> Signals:
    if periods.days is None:
        return {}
    # A day off would pass for a turn, in its own period and as the base of the next.
    ordinary = ~(periods.is_holiday | lagged(periods.is_holiday, 1))[rows.periods]
    return {label: ordinary * values for label, values in _within_the_week(periods.days, tiers, rows).items()}
