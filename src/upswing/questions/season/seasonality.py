"""Whether an area has a season, or two, and when its year begins: from the first two harmonics of its earlier years."""

from typing import NamedTuple

import numpy as np

from upswing.data.calendar import MONTHS_IN_QUARTER, MONTHS_IN_YEAR, month_number
from upswing.questions.season.series import FEWEST_YEARS, MOST_YEARS, UnitSeries
from upswing.support.arrays import known_mean, known_quantile, ratio

UNKNOWN = -1
_HALF_WEIGHT_CASES, _HALF_WEIGHT_SHARE = 10, 0.1  # A year counts half with so many, and that share of the mean.
_LEAST_AMPLITUDE = 0.15  # of the mean, so that the peak is at least 1.35 times the trough
_LEAST_F = 4.0  # the mean harmonic's square over its variance. Chance passes it once in 20 with 7 years
_CLEAR_AMPLITUDE, _YEARS_TO_DENY = 1.0, 3
_LEAST_PROMINENCE = 0.3  # of a second peak, as a share of the first one's
_WAVES = np.exp(-2j * np.pi * np.outer(np.arange(MONTHS_IN_YEAR), (1, 2)) / MONTHS_IN_YEAR) * 2 / MONTHS_IN_YEAR


class Seasonality(NamedTuple):
    per_year: np.ndarray  # [areas]: 0, 1 or 2 seasons, or UNKNOWN with too few years
    first_month: np.ndarray  # [areas], from 0: that of the quarter which begins nearest to the trough
    profile: np.ndarray  # [areas, months of the year], with a mean of 1


def _by_month(past: UnitSeries) -> np.ndarray:
    """[areas, years back, months of the year]: the mean value, with the long-run trend taken out."""
    n_years = min(max(past.years, FEWEST_YEARS), MOST_YEARS)
    following = int(month_number(past.calendar.ends(past.size)))
    months = month_number(past.calendar.ends(np.arange(past.size)))
    wanted = following - np.arange(MONTHS_IN_YEAR * n_years, 0, -1)
    first, end = np.searchsorted(months, wanted), np.searchsorted(months, wanted, side="right")
    within = first[:, np.newaxis] + np.arange(max((end - first).max(), 1))
    means = known_mean(past.at(np.where(within < end[:, np.newaxis], within, -1)))
    means = means.reshape(len(means), n_years, MONTHS_IN_YEAR)
    whole = np.log(means.mean(axis=-1) + past.pseudocount[:, np.newaxis])
    slope = np.nan_to_num(known_quantile(np.diff(whole, axis=1), 0.5)).clip(-0.5, 0.5)
    means = means * np.exp(-np.outer(slope, np.arange(MONTHS_IN_YEAR) / MONTHS_IN_YEAR - 0.5))[:, np.newaxis]
    return np.roll(means, following % MONTHS_IN_YEAR, axis=-1)


def _shapes(past: UnitSeries) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Each year over its mean, [areas, years] its weight, and [areas] the cases in all."""
    months = _by_month(past)
    is_known = (~np.isnan(months)).mean(axis=-1) >= 0.5
    # A month that is never reported lies outside the season of surveillance.
    typical = known_mean(months, 1)
    typical = np.where(np.isnan(typical), np.fmin.reduce(typical, axis=1, keepdims=True), typical)[:, np.newaxis]
    level = ratio(np.nansum(months, axis=-1), np.nansum(~np.isnan(months) * typical, axis=-1))
    months = np.nan_to_num(np.where(np.isnan(months), level[..., np.newaxis] * typical, months))
    means = months.mean(axis=-1)
    cases = means * past.calendar.period.per_year / past.pseudocount[:, np.newaxis]
    # A year in which the disease all but stayed away says little of when it comes.
    half = _HALF_WEIGHT_CASES + _HALF_WEIGHT_SHARE * np.nan_to_num(known_mean(np.where(is_known, cases, np.nan)))
    return ratio(months, means[..., np.newaxis], 1), is_known * cases / (cases + half[:, np.newaxis]), cases.sum(axis=1)


def _mean_shape(shapes: np.ndarray, weights: np.ndarray, cases: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """[areas, months], and [areas, 2] the variances of its harmonics, from how the years differ."""
    shares = ratio(weights, weights.sum(axis=1, keepdims=True))[..., np.newaxis]
    mean, concentration = 1 + (shares * (shapes - 1)).sum(axis=1), (shares**2).sum(axis=1)
    scatter = (shares * np.abs((shapes - mean[:, np.newaxis]) @ _WAVES) ** 2).sum(axis=1)
    # Two years can agree by luck, and a few cases more often: n at random times give a variance of 4 / n.
    least = (0.02 / np.maximum(weights.sum(axis=1), 1) ** 2 + 4 / np.maximum(cases, 1))[:, np.newaxis]
    return mean, np.where(
        concentration < 0.99, np.maximum(ratio(scatter * concentration, 1 - concentration), least), 1e3
    )


def _squares(profile: np.ndarray) -> np.ndarray:
    return np.abs(profile @ _WAVES) ** 2


def _smoothed(profile: np.ndarray) -> np.ndarray:
    return (np.roll(profile, 1, axis=1) + 2 * profile + np.roll(profile, -1, axis=1)) / 4


def _has_second_peak(profile: np.ndarray) -> np.ndarray:
    months = (profile.argmax(axis=1)[:, np.newaxis] + np.arange(MONTHS_IN_YEAR + 1)) % MONTHS_IN_YEAR
    around = np.take_along_axis(profile, months, axis=1)
    dips = np.maximum(np.minimum.accumulate(around, axis=1), np.minimum.accumulate(around[:, ::-1], axis=1)[:, ::-1])
    return (around - dips).max(axis=1) > _LEAST_PROMINENCE * np.ptp(profile, axis=1)


def _first_months(profile: np.ndarray, is_double: np.ndarray) -> np.ndarray:
    at_turns = (profile + np.roll(profile, 1, axis=1))[:, ::MONTHS_IN_QUARTER]
    # A trough that is flat for months is cut in its middle.
    at_turns = at_turns + 0.02 * (np.roll(at_turns, 1, axis=1) + np.roll(at_turns, -1, axis=1))
    both = at_turns + np.roll(at_turns, 2, axis=1)
    return MONTHS_IN_QUARTER * np.where(is_double, both.argmin(axis=1), at_turns.argmin(axis=1))


def seasonality(past: UnitSeries) -> Seasonality:
    """An area's profile is shrunk towards all areas' by empirical Bayes: fully if they differ only by chance."""
    shapes, weights, cases = _shapes(past)
    own, variance = _mean_shape(shapes, weights, cases)
    totals = weights.sum(axis=0)
    shapes_of_all = ratio((weights[..., np.newaxis] * shapes).sum(axis=0), totals[:, np.newaxis], 1)
    pooled, pooled_variance = _mean_shape(
        shapes_of_all[np.newaxis], np.minimum(totals, 1)[np.newaxis], cases.sum(keepdims=True)
    )
    say = (weights.sum(axis=1) * (variance[:, 0] < 1e3))[:, np.newaxis]
    # The years' common swings are in every area's variance, and do not set areas apart.
    apart = _squares(own - pooled) - (variance - pooled_variance).clip(0)
    between = ratio((say * apart).sum(axis=0), say.sum()).clip(1e-3)
    trust = between / (between + variance)
    trust = np.where(_squares(own - pooled) > 2 * _LEAST_F * variance, 1, trust)
    profile = pooled + trust.max(axis=1, keepdims=True) * (own - pooled)
    squares = _squares(profile)
    is_borrowed = (_squares(pooled) > _LEAST_F * pooled_variance) & (squares > _LEAST_F / 2 * trust * variance)
    is_found = ((_squares(own) > _LEAST_F * variance) | is_borrowed) & (squares > _LEAST_AMPLITUDE**2)

    years, smooth = (~np.isnan(past.values)).sum(axis=1) / past.calendar.period.per_year, _smoothed(profile)
    is_young = years < _YEARS_TO_DENY
    has_few = ratio(weights.sum(axis=1) ** 2, (weights**2).sum(axis=1), np.inf) < _YEARS_TO_DENY - 0.5
    is_double = is_found[:, 1] & _has_second_peak(smooth) & ~is_young
    is_single = is_found[:, 0] | ((is_young | has_few) & (squares[:, 0] > _CLEAR_AMPLITUDE**2))
    is_new = ((weights > 0).sum(axis=1) < FEWEST_YEARS) & is_young
    per_year = np.select([is_new, is_double, is_single], [UNKNOWN, 2, 1], 0)
    return Seasonality(per_year, np.where(per_year > 0, _first_months(smooth, is_double), 0), profile)
