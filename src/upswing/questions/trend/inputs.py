"""What the pretrained network sees of an area and period: the filter's states then and before, and never a raw count.

Changing these means training it again.
"""

import numpy as np

from upswing.data.calendar import Calendar, Period
from upswing.questions.trend import filtering
from upswing.questions.trend.periods import FLAGGED_OUTLIERS, Periods, recent
from upswing.questions.trend.projection import project
from upswing.questions.trend.signals import Cells
from upswing.questions.trend.tiers import OWN, Tier
from upswing.support.arrays import discounted_sum, shifted, trailing_mean
from upswing.support.parallel import spans

_LEVELS_BACK, _SLOPES_BACK, _MOST_YEARS = (1, 2, 3, 4, 6, 9), (0, 1, 2), 8
_LINES = filtering.LEVEL, filtering.SLOPE, filtering.FITTED
_RECORD_DISCOUNT = 0.98  # per period
_CELLS_AT_ONCE = 100_000


def _earlier_years(values: np.ndarray, calendar: Calendar) -> np.ndarray:
    """[series, periods]: the mean at the same time of earlier years, shrunk while they are few."""
    total, years = np.zeros(values.shape, np.float32), np.zeros(calendar.size, np.float32)
    for year in range(1, min(int(calendar.size / calendar.period.per_year), _MOST_YEARS) + 1):
        back = -int(calendar.years_back(0, year))
        total[:, back:] += values[:, : calendar.size - back]
        years[back:] += 1
    return total / (years + 1)


def _record(guess: np.ndarray, growth: np.ndarray) -> np.ndarray:
    """[series, periods]: the slope of the growth on a guess of it, as far as the growth is known by each period."""
    guess = shifted(guess, 2)
    products, squares = (discounted_sum(guess * each, _RECORD_DISCOUNT) for each in (shifted(growth, 2), guess))
    return products / (squares + 0.05)


def _curves(tier: Tier, series: np.ndarray) -> np.ndarray:
    """[lines, series, periods]."""
    return np.array([tier.states[series, :, line] for line in _LINES], np.float32)


def _of_curve(curves: np.ndarray, calendar: Calendar, rows: Cells) -> list[np.ndarray]:
    level, slope, fitted = curves
    now, year = rows.of(level), round(calendar.period.per_year)
    growth = np.zeros_like(level)  # of the next two periods over the last two
    growth[:, 1:-2] = np.clip((fitted[:, 3:] + fitted[:, 2:-1] - fitted[:, 1:-2] - fitted[:, :-3]) / 4, -1, 1)
    season, above_year = _earlier_years(growth, calendar), level - trailing_mean(level, year)
    above_years = level - trailing_mean(level, 5 * year)
    return [
        *(3 * rows.of(slope, back=back) for back in _SLOPES_BACK),
        *(3 * (rows.of(fitted, back=back) - rows.of(level, back=back)) for back in (0, 1)),
        *((now - rows.of(level, back=back)) * 2 / back**0.7 for back in _LEVELS_BACK),
        now - rows.of(trailing_mean(level, 13)),
        rows.of(above_year),
        rows.of(above_years),
        (now - rows.of(np.maximum.accumulate(level, axis=1), back=10)) / 2,
        *(5 * rows.of(season, back=back) for back in (0, 2, 4)),
        rows.of(_earlier_years(above_year, calendar)),
        *(rows.of(_record(guess, growth)) for guess in (season, slope, -above_years / 5)),
        3 * np.sqrt(rows.of(trailing_mean(shifted(growth, 2) ** 2, 2 * year)).clip(0)),
    ]


def _of_areas(tiers: dict[str, Tier], calendar: Calendar, rows: Cells) -> np.ndarray:
    """[inputs, rows] of the areas' own curves, a few areas at a time to spare memory."""
    parts, places = [], []
    for span in spans(len(tiers[OWN].of_area), 1 + _CELLS_AT_ONCE // calendar.size):
        places.append(own := np.flatnonzero((span.start <= rows.areas) & (rows.areas < span.stop)))
        curves = np.sum([_curves(tier, tier.of_area[span]) for tier in tiers.values()], axis=0)
        parts.append(_of_curve(curves, calendar, Cells(rows.areas[own] - span.start, rows.periods[own])))
    return np.hstack(parts)[:, np.argsort(np.concatenate(places))]


def network_inputs(
    periods: Periods, tiers: dict[str, Tier], rows: Cells, size: np.ndarray, are_counts: bool
) -> np.ndarray:
    """[rows, inputs], each of about unit size."""
    top, own, calendar, guess = next(iter(tiers.values())), tiers[OWN], periods.calendar, project(tiers, rows)
    own_part = rows.of(recent(own.counts)) / (rows.of(recent(top.counts), top) + 1)
    inputs = [
        *_of_areas(tiers, calendar, rows),
        *_of_curve(_curves(top, np.arange(len(top.states))), calendar, Cells(top.of_area[rows.areas], rows.periods)),
        3 * guess.growth,
        3 * guess.parts[OWN],
        np.log(guess.variance) / 2 + 2,
        np.log(guess.seen_variance) / 2 + 2,
        np.log1p(size) / 2 - 2,
        np.log(own_part + 1e-3) / 2 + 1,
        np.log1p(rows.periods / calendar.period.per_year).clip(max=2) - 1,
        3 / (rows.periods + 1),
        calendar.period is Period.MONTH,
        are_counts,
        rows.of(periods.exposure) == 0,
        *(rows.of(periods.outlier_probability, back=back) == FLAGGED_OUTLIERS for back in (0, 1)),
    ]
    for tier in (top, own):
        persistence, *variances = tier.dynamics
        inputs += [3 * persistence - 2, *(np.log(variances) / 2 + [2.5, 2.5, 0.3])]
    return np.array(np.broadcast_arrays(*inputs), np.float32).T.clip(-4, 4)
