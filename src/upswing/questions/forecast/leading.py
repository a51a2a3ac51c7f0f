"""The user's features as signals. Of one that may lead the series, what tells is its growth or its anomaly."""

import numpy as np

from upswing.data.features import FeatureTable
from upswing.data.panel import Panel
from upswing.stats.learning.covariates import covariate_tables
from upswing.stats.learning.screening import telling_features
from upswing.stats.learning.signals import Signals
from upswing.support.arrays import ratio

_MOST = 6  # of more, which are then no chosen few, only the levels are screened
_PSEUDOCOUNT_OF_MEAN = 0.1
_RECENT_PERIODS, _YEARS = 3, 6


def _chosen(panel: Panel) -> list[FeatureTable]:
    dated = [table for table in panel.features if table.changes_over_time and not table.start_days]
    return dated if sum(len(table.labels) for table in dated) <= _MOST else []


def _recent(panel: Panel, table: FeatureTable, areas: np.ndarray, dates: np.ndarray) -> np.ndarray:
    """[features, the last weeks or months from the newest, rows]."""
    keys, backs = panel.feature_keys(table.level), panel.period.per_unit * np.arange(_RECENT_PERIODS)
    days = [panel.calendar.ends(dates - back) for back in backs]
    return np.stack([table.columns(table.records(keys, areas, own), own) for own in days], axis=1)


def leading_signals(panel: Panel, areas: np.ndarray, dates: np.ndarray) -> Signals:
    """The last two periods' growth of each dated feature that is never negative."""
    signals: Signals = {}
    for table in _chosen(panel):
        for label, values in zip(table.labels, _recent(panel, table, areas, dates), strict=True):
            known = ~np.isnan(values[0])
            if (values < 0).any() or not (values > 0).any():
                continue
            means = np.bincount(areas, np.where(known, values[0], 0)) / np.maximum(np.bincount(areas, known), 1)
            logs = np.log(values + np.where(means > 0, _PSEUDOCOUNT_OF_MEAN * means, np.nan)[areas])
            signals |= {f"{label}: latest growth": logs[0] - logs[1], f"{label}: growth before": logs[1] - logs[2]}
    return signals


def _anomalies(panel: Panel, areas: np.ndarray, dates: np.ndarray) -> Signals:
    """Against the same time of earlier years. The season of the weather is in that of the cases already."""
    signals: Signals = {}
    for table in _chosen(panel):
        years = (panel.calendar.years_back(dates, year) for year in range(1, _YEARS + 1))
        earlier = np.array([_recent(panel, table, areas, then) for then in years])
        usual = ratio(np.nansum(earlier, axis=0), (~np.isnan(earlier)).sum(axis=0), np.nan)
        for label, values in zip(table.labels, _recent(panel, table, areas, dates) - usual, strict=True):
            signals |= {f"{label}: anomaly": values[0], f"{label}: recent anomaly": values.mean(axis=0)}
    return signals


def feature_signals(panel: Panel, areas: np.ndarray, dates: np.ndarray, errors: np.ndarray) -> Signals:
    """`errors` [rows, horizons] are those of the first rows, by which the other features are screened."""
    errors = errors[:, errors.shape[1] // 2].clip(-3, 3)
    screened = telling_features(*covariate_tables(panel, areas, dates), errors, np.flatnonzero(~np.isnan(errors)))
    return leading_signals(panel, areas, dates) | _anomalies(panel, areas, dates) | screened
