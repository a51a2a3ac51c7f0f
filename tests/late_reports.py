"""Panels whose values come in late."""

from dataclasses import replace

import numpy as np
from scipy.stats import gamma

from helpers import released

SHARES = np.array([0.2, 0.5, 0.7, 0.9])


def exactly_delayed(final, shares=SHARES, by_date=None, kept=None, scale=None, **fields):
    """Each date is known by exactly these `shares` at the ages 0, 1 and so on. They may differ by area, or `by_date`.

    Only the `kept` releases are made, and each is multiplied by its `scale`.
    """
    n_dates, snapshots = final.shape[1], []
    shares = np.atleast_2d(shares)[:, np.newaxis] if by_date is None else by_date[np.newaxis]
    shares = np.broadcast_to(shares, (*final.shape, shares.shape[2]))
    shares = np.dstack([shares, np.ones(final.shape)])
    for last in range(n_dates) if kept is None else np.flatnonzero(kept):
        dates = np.arange(last + 1)
        known = shares[:, dates, np.minimum(last - dates, shares.shape[2] - 1)]
        snapshots.append(final[:, dates] * known * (1 if scale is None else scale[last]))
    return released(snapshots, **fields)


def randomly_delayed(expected, effort=None, delay=5, seed=0):
    """Poisson cases with gamma delays, and their final counts. Each day's `effort` speeds its reports or slows them."""
    generator, n_dates = np.random.default_rng(seed), expected.shape[1]
    final = generator.poisson(expected)
    waits = np.exp(np.diff(gamma.logsf(np.arange(n_dates + 1) - 0.5, 2, scale=delay / 2)))
    out, snapshots = final.copy(), []
    for last in range(n_dates):
        out[:, : last + 1] = generator.binomial(
            out[:, : last + 1], waits[last::-1] ** (1 if effort is None else effort[last])
        )
        snapshots.append((final - out)[:, : last + 1])
    panel = released(snapshots)
    return replace(panel, versions=replace(panel.versions, absent_is_zero=True)), final
