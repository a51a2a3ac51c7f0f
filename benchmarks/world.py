"""The panels of world/, and the rounds on which forecasts of them are judged."""

import sys
from contextlib import contextmanager
from dataclasses import replace
from unittest.mock import patch

import numpy as np
import polars as pl

import upswing
from harness import DATA, ROOT, RUNS
from upswing.data.totals import carried_forward, running_totals
from upswing.questions.forecast.network import model

sys.path.append(str(ROOT / "training"))
from sources import fold_of

LEVELS = np.array([0.025, 0.1, 0.25, 0.5, 0.75, 0.9, 0.975])
MOST_AREAS, ORIGINS, YEARS = 60, 12, 4.6
COUNTRIES = {
    file.removesuffix(".parquet"): country
    for file, country in pl.read_csv(DATA / "world/sources.csv").select("file", "country").rows()
}


def sampled(panel):
    """At most 60 areas that ever had a case, evenly spaced in the order of their totals, from their counts alone."""
    counts = np.maximum(panel.new, 0)
    counts[np.arange(len(panel.dates)) < panel.first_rows[:, np.newaxis]] = np.nan
    totals = np.nansum(counts, axis=1) * panel.is_place
    order = np.argsort(totals, kind="stable")[(totals == 0).sum() :]
    kept = np.sort(order[np.unique(np.linspace(0, len(order) - 1, MOST_AREAS).round().astype(int))])
    fields = {"cases": running_totals(counts[kept]), "first_rows": panel.first_rows[kept], "given_cumulative": False}
    return replace(panel, areas=panel.areas[kept], deaths=None, features=(), marks={}, versions=None, **fields)


def read(name):
    return sampled(upswing.read(pl.read_parquet(DATA / f"world/{name}.parquet").select("area", "date", "cases")))


def horizon_of(panel):
    return 3 if panel.period == "month" else 4


def rounds(panel):
    """What was known at each origin, and the counts [areas, horizons] that followed where the origin was reported."""
    last = len(panel.dates) - 1 - horizon_of(panel)
    first = max(len(panel.dates) // 2, last - round(YEARS * panel.period.per_year))
    for origin in np.linspace(first, last, ORIGINS).round().astype(int):
        known, came = panel.until(origin), panel.new[panel.first_rows <= origin, origin + 1 :][:, : horizon_of(panel)]
        yield known, np.where(np.isnan(known.new[:, -1:]), np.nan, came)


def flat_rule(values, horizon):
    """[areas, horizons, levels]: the last value, plus the area's changes over as many periods and their negatives."""
    quantiles = np.zeros((len(values), horizon, len(LEVELS)))
    for area, own in enumerate(values):
        for ahead in range(1, horizon + 1):
            changes = own[ahead:] - own[:-ahead]
            if len(changes := changes[~np.isnan(changes)]):
                quantiles[area, ahead - 1] = np.quantile([*changes, *-changes], LEVELS)
    return np.maximum(quantiles + carried_forward(values)[:, -1:, np.newaxis], 0)


def wis(quantiles, came):
    errors = came[..., np.newaxis] - quantiles
    return np.nansum(2 * (errors * (LEVELS - (errors < 0))).mean(axis=-1))


def sums(known, came, quantiles):
    """One round's WIS and the flat rule's on logs, the same on counts, and the outcomes in the 95% interval of all."""
    flat = flat_rule(np.log1p(known.new), came.shape[1])
    return np.array(
        [
            wis(np.log1p(quantiles), np.log1p(came)),
            wis(flat, np.log1p(came)),
            wis(quantiles, came),
            wis(np.expm1(flat), came),
            ((came >= quantiles[..., 0] - 1e-6) & (came <= quantiles[..., -1] + 1e-6)).sum(),
            (came >= 0).sum(),
        ]
    )


@contextmanager
def without(country, network=model):
    """Forecasts, or with the trend's `network` trends, then use the weights that were trained without that country."""
    prefix, script = ("", "train.py --folds") if network is model else ("trend-", "train_trend.py")
    path = RUNS / f"folds/{prefix}{fold_of(country)}.npz"
    if not path.exists():
        sys.exit(f"There is no {path}. Run `python training/{script}` first.")
    with patch.object(network, "pretrained", return_value=network.load(path)):
        yield


def quantiles_of(known, horizon, levels=LEVELS, **options):
    rows = upswing.forecast(known, horizon=horizon, quantiles=levels, **options)
    return rows["value"].to_numpy().reshape(len(known.areas), horizon, len(levels))
