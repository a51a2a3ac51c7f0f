"""Picks, from the user's features, the few that explain what the counts leave unexplained."""

import numpy as np

from upswing.forest.design import Table

MOST_CHOSEN = 4
LEAST_CORRELATION = 0.05
_PERIODS = 3
_SAMPLE = 15_000


def _correlations(values: np.ndarray, errors: np.ndarray) -> np.ndarray:
    known = ~np.isnan(values)
    values = np.where(known, values, 0)
    values = (values - values.sum(axis=1, keepdims=True) / np.maximum(known.sum(axis=1, keepdims=True), 1)) * known
    errors = errors - errors.mean()
    return np.einsum("cr,r->c", values, errors) / (
        np.sqrt(np.einsum("cr,cr->c", values, values) * (errors @ errors)) + 1e-12
    )


def telling_features(
    tables: list[Table], labels: list[str], errors: np.ndarray, training: np.ndarray
) -> dict[str, np.ndarray]:
    """Hundreds of features would drown the signals, so one must go with the errors the same way in every period."""
    columns = [(np.asarray(column), table.groups) for table in tables for column in table.columns]
    rows = training[:: len(training) // _SAMPLE + 1]
    if not columns or len(rows) < 30 * _PERIODS:
        return {}
    found = np.array(
        [
            _correlations(
                np.array([column[groups[period]] for column, groups in columns if groups is not None]), errors[period]
            )
            for period in np.array_split(rows, _PERIODS)
        ]
    )
    weakest = np.maximum(found.min(axis=0), -found.max(axis=0))
    best = np.argsort(-weakest, kind="stable")[:MOST_CHOSEN]
    return {
        labels[number]: columns[number][0][columns[number][1]]
        for number in best
        if weakest[number] >= LEAST_CORRELATION
    }
