"""What the periods already reported will come to, drawn to go with the paths that start from them."""

import numpy as np
import polars as pl
from scipy.special import ndtr, ndtri

from upswing.data.panel import Panel
from upswing.data.periods import whole_unit_values
from upswing.questions.forecast.late_reports import in_own_units
from upswing.questions.forecast.request import ForecastRequest
from upswing.questions.nowcast.table import nowcast
from upswing.settings import Settings
from upswing.support.arrays import ratio
from upswing.support.errors import UpswingError, quietly

_LEVELS = ndtr(np.linspace(-3, 3, 25)).round(9)
_MOST_CORRELATED = 0.95


def _nowcast_quantiles(panel: Panel, request: ForecastRequest, reported: np.ndarray) -> np.ndarray:
    """[areas, units, levels]. What has no nowcast stays as it was reported."""
    quantiles = np.repeat(reported[..., np.newaxis], len(_LEVELS), axis=2)
    if not request.corrects(panel):
        return quantiles
    per_unit, correction = panel.period.per_unit, request.correction
    try:
        with quietly():
            rows = nowcast(
                panel,
                request.target,
                per=request.per,
                back=(reported.shape[1] - 1) * per_unit + 1,
                quantiles=_LEVELS.tolist(),
                delay=correction.delay,
                incomplete=correction.incomplete,
            )
    except UpswingError:  # A single release shows no revisions.
        return quantiles
    rows = rows.filter(pl.col("horizon") % per_unit == 0, pl.col("reported").is_not_null())
    area = rows["area"].cast(pl.Enum(panel.areas["area"])).to_physical().to_numpy()
    level = np.searchsorted(_LEVELS, rows["quantile"].to_numpy())
    quantiles[area, rows["horizon"].to_numpy() // per_unit - 1, level] = rows["value"].to_numpy()
    return quantiles


def _at_scores(quantiles: np.ndarray, scores: np.ndarray) -> np.ndarray:
    """From [areas, units, levels] and normal scores [areas, samples] to [areas, units, samples]."""
    place = np.interp(scores, ndtri(_LEVELS), np.arange(len(_LEVELS)))[:, np.newaxis]
    below = np.minimum(place.astype(int), len(_LEVELS) - 2)
    lower, upper = (np.take_along_axis(quantiles, below + step, axis=2) for step in (0, 1))
    return lower + (upper - lower) * (place - below)


def _variation(draws: np.ndarray) -> np.ndarray:
    return ratio(draws.std(axis=-1), draws.mean(axis=-1))


def past_paths(
    panel: Panel, request: ForecastRequest, settings: Settings, paths: np.ndarray, n_units: int
) -> np.ndarray:
    """[areas, units, samples] for the last `n_units` weeks or months. NaN where nothing was reported.

    A path's first step holds the nowcast's error and an independent one of its own, so its correlation with the nowcast
    is the ratio of their spreads.
    """
    from scipy.stats import rankdata  # slow to load

    reported = whole_unit_values(panel, request.target)[:, -n_units:]
    quantiles, first = _nowcast_quantiles(panel, request, reported), paths[:, 0]
    own = np.random.default_rng([settings.seed, len(panel.dates)]).standard_normal(first.shape)
    spread = np.nan_to_num(_variation(_at_scores(quantiles[:, -1:], own)[:, 0]))
    correlation = np.minimum(ratio(spread, _variation(first)), _MOST_CORRELATED)[:, np.newaxis]
    shared = ndtri((rankdata(first, axis=1) - 0.5) / first.shape[1])
    draws = _at_scores(quantiles, correlation * shared + np.sqrt(1 - correlation**2) * own)
    unknown = ((0, 0), (n_units - reported.shape[1], 0), (0, 0))
    return np.pad(in_own_units(draws, panel, request.target), unknown, constant_values=np.nan)
