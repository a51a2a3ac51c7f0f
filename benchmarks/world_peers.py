"""Chronos-2 and AutoETS on the rounds of world.py. They need chronos-forecasting and statsforecast."""

from functools import cache

import numpy as np
from world import LEVELS

from upswing.data.totals import carried_forward

CONTEXT = 320


@cache
def _chronos():
    from chronos import Chronos2Pipeline

    return Chronos2Pipeline.from_pretrained("amazon/chronos-2", device_map="cpu")


def chronos(known, horizon):
    logs = list(np.log1p(known.new[:, -CONTEXT:]).astype(np.float32))
    found, _ = _chronos().predict_quantiles(logs, horizon, LEVELS.tolist(), cross_learning=True)
    return np.expm1(np.array([own[0].numpy() for own in found], float).clip(0, 30))


def _ets(logs, horizon, year):
    from statsforecast.models import MSTL, AutoETS

    model = MSTL(year, AutoETS(model="ZZN")) if len(logs) > 2 * year else AutoETS(model="ZZN")
    if not np.ptp(logs):
        return np.full((horizon, len(LEVELS)), logs[-1])
    found = model.forecast(logs, horizon, level=[50, 80, 95])
    return np.column_stack([found[name] for name in ("lo-95", "lo-80", "lo-50", "mean", "hi-50", "hi-80", "hi-95")])


def auto_ets(known, horizon):
    logs = np.log1p(carried_forward(known.new)[:, -CONTEXT:])
    return np.expm1(np.array([_ets(own, horizon, round(known.period.per_year)) for own in logs]).clip(0, 30))
