"""Relative WIS for models that did not all forecast the same things (Cramer et al. 2022), as CDC publishes it."""

import numpy as np
import polars as pl

from upswing.backtest.scores.quantiles import UNIT


def _skills(scores: np.ndarray) -> np.ndarray:
    """From [forecasts, models] with NaN: each model's geometric mean ratio to every model, on what the two share."""
    shared = np.einsum("fm,fo->mo", np.nan_to_num(scores), ~np.isnan(scores))
    compared = (shared > 0) & (shared.T > 0)
    logs = np.log(np.divide(shared, shared.T, out=np.ones(shared.shape), where=compared))
    opponents = compared.sum(axis=1)
    return np.where(opponents > 0, np.exp(logs.sum(axis=1) / np.maximum(opponents, 1)), np.nan)


def _of_group(units: pl.DataFrame, baseline: str | None) -> pl.DataFrame:
    models = units["model"].unique(maintain_order=True)
    forecast = units.select(pl.struct(UNIT).rank("dense") - 1).to_series().to_numpy()
    scores = np.full((forecast.max() + 1, len(models) + 1), np.nan)
    scores[forecast, units["model"].cast(pl.Enum(models)).to_physical().to_numpy()] = units["wis"].to_numpy()
    if baseline is None:  # Ours then plays too, in the last column.
        scores[forecast, -1] = units["baseline_wis"].to_numpy()
    skills, place = _skills(scores), models.index_of(baseline)
    relative = skills[:-1] / skills[-1 if place is None else place]
    return pl.DataFrame([models, pl.Series("pairwise_relative_wis", relative, nan_to_null=True)])


def pairwise_relative_wis(units: pl.DataFrame, within: list[str], baseline: str | None) -> pl.DataFrame:
    """A row for each model in each group of `within`."""
    return pl.concat(
        _of_group(own, baseline).join(own.select(within).head(1), how="cross") for own in units.partition_by(within)
    )
