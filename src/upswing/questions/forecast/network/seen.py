"""Knows the data that the network was trained on, by hashes of short runs of their values."""

import datetime as dt
from importlib.resources import files

import numpy as np

from upswing.data.panel import Panel

LAST_TRAINING_DATE = dt.date(2025, 6, 30)
_RUN, _KEPT_ONE_IN, _LEAST_CHANGES, _LEAST_MATCHES = 8, 4, 6, 3
_FACTORS = np.cumprod(np.full(_RUN, 0x9E3779B97F4A7C15, np.uint64))


def run_hashes(panel: Panel, areas: slice | np.ndarray = np.s_[:]) -> np.ndarray:
    """Runs begin on dates that the calendar fixes, so that any part of a panel gives some of the same hashes."""
    first = -round(panel.days[0] / panel.period.days) % _RUN
    values = panel.values[areas, first:]
    runs = values[:, : values.shape[1] // _RUN * _RUN].reshape(-1, _RUN)
    # Runs of a few small counts recur by chance.
    runs = runs[(runs > 0).all(axis=1) & ((np.diff(np.sort(runs)) > 0).sum(axis=1) >= _LEAST_CHANGES)]
    hashes = (runs.astype(np.float32).view(np.uint32).astype(np.uint64) @ _FACTORS) >> np.uint64(16)
    return np.unique(hashes[hashes % _KEPT_ONE_IN == 0])


def trained_on(panel: Panel) -> bool:
    with (files(__package__) / "seen.npy").open("rb") as file:
        return int(np.isin(run_hashes(panel), np.load(file)).sum()) >= _LEAST_MATCHES
