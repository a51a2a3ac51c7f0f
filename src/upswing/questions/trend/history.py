"""`trend --history`: every area's level, growth and R on every date, each given all the data."""

import numpy as np
import polars as pl
from scipy.signal import lfilter

from upswing.data.calendar import Period
from upswing.data.panel import COUNT, SHARE, Panel
from upswing.questions.nowcast.completion import Correction, completed
from upswing.questions.trend.observations import Observations
from upswing.questions.trend.reproduction import COLUMNS_OF_R, GenerationTime
from upswing.settings import Settings
from upswing.stats.smoothing import Counts, Prior, Smoothed, smooth
from upswing.support.arrays import lagged, trailing_sum
from upswing.support.parallel import in_threads, spans

_LEVEL_PRIORS = {
    Period.DAY: Prior(0.98, 0.1, np.geomspace(0.001, 0.016, 5).tolist(), [0], 4),
    Period.WEEK: Prior(0.9, 0.4, np.geomspace(0.025, 0.4, 5).tolist(), [0], 1),
    Period.MONTH: Prior(0.6, 0.6, np.geomspace(0.05, 0.8, 5).tolist(), [0], 1),
}
# R can jump with a lockdown, and otherwise drifts.
_R_PRIOR = Prior(0.95, 0.02, np.geomspace(0.0005, 0.008, 3).tolist(), [0.004, 0.012, 0.03, 0.06], 4)
# The steps' variances are taken as known, and no real generation time is exactly a gamma in whole days.
_R_WIDENING, _R_ERROR = 1.1, 0.01
_REACH_95 = 1.96
_FEWEST_REPORTS, _SILENT_UNITS = 3, 4
_MOST_SAME_DAY = 0.05  # of infections. With more, days are too coarse for the renewal equation.
_SEEN_INFECTORS = 0.9  # the share of a date's infectors that must fall within the data
_CELLS_AT_ONCE = 50_000
_NAMES = {
    "level": ("level", "level_lower", "level_upper"),
    "growth": ("growth_rate", "growth_lower", "growth_upper"),
    "R": COLUMNS_OF_R,
}


def _with_interval(mean: np.ndarray, variance: np.ndarray) -> np.ndarray:
    return mean + np.multiply.outer([0, -_REACH_95, _REACH_95], np.sqrt(variance))


def _renewal(data: Counts, curve: Smoothed, generation: GenerationTime, is_open: np.ndarray) -> np.ndarray:
    """R with its interval, as each day's cases over the infectiousness of those before (Cori et al. 2013)."""
    weights, level = generation.daily_weights(), np.exp(curve.level)
    weights[:2] = 0, weights[:2].sum()
    # The curve fills gaps and evens out weekdays, and what it missed is put back.
    cases = np.maximum(level + data.counts - data.exposure * level, 0) * is_open
    infectiousness, seen = lfilter(weights, 1, [cases, is_open], axis=2)
    is_known = seen >= _SEEN_INFECTORS
    infectiousness = np.where(is_known, np.maximum(infectiousness / np.maximum(seen, 1e-9), 0.05 * level), 0)
    fit = smooth(data._replace(counts=data.counts * is_known, exposure=data.exposure * infectiousness), _R_PRIOR)
    variance = _R_WIDENING**2 * fit.level_variance + _R_ERROR**2
    has_infectors = infectiousness * generation.mean >= 1
    return np.where(has_infectors, np.exp(_with_interval(fit.level, variance).clip(max=30)), np.nan)


def _estimates(panel: Panel, data: Counts, generation: GenerationTime | None) -> dict[str, np.ndarray]:
    """Each is [estimate and its two bounds, areas, dates]."""
    period, reported = panel.period, data.exposure > 0
    curve = smooth(data, _LEVEL_PRIORS[period])
    is_open = trailing_sum(reported, _SILENT_UNITS * period.per_unit) > 0
    is_open &= reported.sum(axis=1, keepdims=True) >= _FEWEST_REPORTS
    level = np.exp(_with_interval(curve.level, curve.level_variance).clip(max=300))
    centred = ((each + lagged(each, 1)) / 2 for each in (curve.slope, curve.slope_variance))
    found = {
        "level": np.minimum(level, panel.whole) if panel.measure == SHARE else level,
        "growth": _with_interval(*centred) / period.days,
    }
    if panel.measure == COUNT:
        found["level"] *= period.per_unit
    if generation:
        if period is Period.DAY and panel.measure == COUNT and generation.daily_weights()[0] <= _MOST_SAME_DAY:
            numbers = _renewal(data, curve, generation, is_open)
        else:
            numbers = generation.reproduction_number(found["growth"])
        found["R"] = np.array(generation.widened(*numbers))
    return {name: np.where(is_open, values, np.nan) for name, values in found.items()}


def trend_history(
    panel: Panel, settings: Settings, correction: Correction, generation: GenerationTime | None, infection_delay: float
) -> pl.DataFrame:
    observations = Observations(panel, completed(panel, settings, correction), settings.threads)
    n_areas, n_dates = panel.cases.shape
    back = round(infection_delay / panel.period.days)

    def rows_of(areas: slice) -> pl.DataFrame:
        found = _estimates(panel, observations.of(areas), generation)
        if back:
            found["R"] = np.pad(found["R"], ((0, 0), (0, 0), (0, back)), constant_values=np.nan)[..., back:]
        columns = {
            column: values.ravel() for name in found for column, values in zip(_NAMES[name], found[name], strict=True)
        }
        return pl.DataFrame(columns, nan_to_null=True)

    numbers = pl.concat(in_threads(rows_of, spans(n_areas, max(_CELLS_AT_ONCE // n_dates, 1)), settings.threads))
    keys = panel.areas.select("area", "name")[np.repeat(np.arange(n_areas), n_dates)]
    return keys.with_columns(date=np.tile(panel.dates, n_areas)).hstack(numbers)
