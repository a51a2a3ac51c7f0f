"""The `network` model: pretrained quantiles, adapted to the panel and put back in its units."""

from dataclasses import replace

import numpy as np
from scipy.special import ndtri

from upswing.data.calendar import Period
from upswing.data.panel import Panel
from upswing.questions.forecast.auxiliary import borrowed_seasons
from upswing.questions.forecast.leading import feature_signals
from upswing.questions.forecast.network import adapting, model
from upswing.questions.forecast.network.curves import curves_of
from upswing.questions.forecast.network.inputs import Inputs
from upswing.questions.forecast.network.model import LEVELS, MEDIAN
from upswing.questions.forecast.network.record import Record, past_cells, replay
from upswing.questions.forecast.request import USUAL_HORIZON, ForecastRequest
from upswing.settings import Settings
from upswing.stats.calibration import stretched
from upswing.support.errors import warn

_SHORT_PERIODS = 8
# Weights until the record says otherwise: of the ensemble for waves, and of the forecast with borrowed seasons.
_WAVES_WEIGHT, _BORROWED_WEIGHT = 0.4, 0.6
_MOST_TIMES = 1_000  # the largest count of any area so far. No quantile goes beyond that

Cells = tuple[np.ndarray, np.ndarray]  # areas and dates
Records = tuple[Record, Record]  # of the past, and of today


def at_levels(quantiles: np.ndarray, levels: np.ndarray) -> np.ndarray:
    """From those at LEVELS, along straight lines on the normal scale, which go on beyond the outermost."""
    known, wanted = ndtri(LEVELS), ndtri(levels)
    upper = np.searchsorted(known, wanted).clip(1, len(known) - 1)
    share = (wanted - known[upper - 1]) / (known[upper] - known[upper - 1])
    return quantiles[..., upper - 1] * (1 - share) + quantiles[..., upper] * share


def _records(inputs: Inputs, kinds: list[str], cells: Cells, horizon: int) -> list[Records]:
    (n_areas, n_periods), near = inputs.known.shape, USUAL_HORIZON[inputs.period]
    ensembles, today = (
        [model.pretrained()[kind] for kind in kinds],
        (np.arange(n_areas), np.full(n_areas, n_periods - 1)),
    )
    return list(
        zip(replay(ensembles, inputs, *cells, near), replay(ensembles, inputs, *today, max(horizon, near)), strict=True)
    )


def _mixed(own: Records, other: Records, prior: float) -> Records:
    """By the weight that the other has earned in the record."""
    past = own[0]
    shifts = (other[0].quantiles - past.quantiles)[..., MEDIAN] / past.spread
    weight = adapting.earned_weight(past, shifts, past.dates >= 0, prior)
    one, two = (
        replace(a, quantiles=a.quantiles + weight * (b.quantiles - a.quantiles))
        for a, b in zip(own, other, strict=True)
    )
    return one, two


def _pretrained(inputs: Inputs, cells: Cells, horizon: int) -> Records:
    if inputs.period is Period.MONTH:
        return _records(inputs, [model.GENERAL], cells, horizon)[0]
    general, waves = _records(inputs, [model.GENERAL, model.WAVES], cells, horizon)
    return _mixed(general, waves, _WAVES_WEIGHT)


def _adapted(panel: Panel, past: Record, today: Record, ends: np.ndarray) -> np.ndarray:
    """Today's quantiles. Beyond the horizons of the record, its corrections fade."""
    near, horizons = past.spread.shape[1], np.arange(1, today.spread.shape[1] + 1)
    soon, fading = replace(today, quantiles=today.quantiles[:, :near]), np.minimum(near / horizons, 1)
    past_shifts, shifts = adapting.from_hidden_layer(past, soon)
    past = adapting.shifted(past, past_shifts)
    areas, dates = np.concatenate([past.areas, today.areas]), ends[np.concatenate([past.dates, today.dates])]
    if panel.features and (signals := feature_signals(panel, areas, dates, past.errors)):
        past_shifts, more = adapting.from_signals(past, signals)
        past, shifts = adapting.shifted(past, past_shifts), shifts + more
    quantiles = adapting.shifted(today, shifts[:, np.minimum(horizons, near) - 1] * fading).quantiles
    stretch = adapting.recent_stretch(past) if adapting.is_enough(past) else np.ones(3)
    return quantiles + fading[:, np.newaxis] * (stretched(quantiles, LEVELS, stretch) - quantiles)


def network_quantiles(panel: Panel, request: ForecastRequest, settings: Settings) -> np.ndarray:
    """[areas, weeks or months ahead, levels]."""
    curves, scales = curves_of(
        panel, request.target, max(request.horizon, USUAL_HORIZON[request.per]), settings.threads
    )
    inputs, n_periods = Inputs(curves), curves.calendar.size
    if n_periods < _SHORT_PERIODS:
        warn("The history is short, so the forecast leans on how epidemic curves usually go.")
    cells = past_cells(inputs, settings.seed)
    past, today = _pretrained(inputs, cells, request.horizon)
    if (seasons := borrowed_seasons(request.auxiliary, curves.calendar, settings.threads)) is not None:
        past, today = _mixed(
            (past, today), _pretrained(Inputs(curves, seasons), cells, request.horizon), _BORROWED_WEIGHT
        )
    ends = panel.calendar.ahead(panel.period.unit, np.arange(1 - n_periods, 1))
    logs = _adapted(panel, past, today, ends) if adapting.is_enough(past) else today.quantiles
    logs = at_levels(logs[:, : request.horizon], request.quantiles).clip(
        0, inputs.logs[: len(logs)].max() + np.log(_MOST_TIMES)
    )
    logs[~inputs.known.any(axis=1)] = 0
    return np.expm1(logs) * (scales.of_area * scales.of_period[n_periods:][: request.horizon])[..., np.newaxis]
