"""The network's forward pass: an encoder for the area and date, and a small decoder for each horizon."""

from collections.abc import Callable, Mapping
from functools import cache
from importlib.resources import files
from importlib.resources.abc import Traversable
from typing import Any

import numpy as np

LEVELS = np.array([0.01, 0.025, 0.05, 0.1, 0.25, 0.5, 0.75, 0.9, 0.95, 0.975, 0.99])
MEDIAN = len(LEVELS) // 2
BLOCKS = 2
GENERAL, WAVES = (
    "general",
    "waves",
)  # trained on all curves, and on the weeks of fast epidemics with more weight on peaks

Weights = Mapping[str, np.ndarray]


def forward(layer: Callable[[str, Any], Any], of_dates: Any, of_horizons: Any) -> tuple[Any, Any, Any]:
    """The median, the gaps between levels, and the last hidden layer. Training runs this too, on its own arrays."""
    state = layer("dates", of_dates)
    for block in range(BLOCKS):
        state = state + layer(f"out{block}", layer(f"in{block}", state).clip(min=0))
    hidden = (layer("state", state)[:, None] + layer("horizons", of_horizons)).clip(min=0)
    hidden = hidden + layer("decoder", hidden).clip(min=0)
    # The median is linear in the inputs, with coefficients that the hidden layer sets. So it follows a season or a
    # slope of any size.
    signals = layer("date_signals", of_dates)[:, None] + layer("horizon_signals", of_horizons)
    return (layer("coefficients", hidden) * signals).sum(-1), layer("gaps", hidden), hidden


def to_offsets(median: np.ndarray, gaps: np.ndarray) -> np.ndarray:
    """Quantiles less the recent level. The gaps are made positive, so that they never cross."""
    softplus = np.maximum(gaps - 1, 0) + np.log1p(np.exp(-np.abs(gaps - 1)))
    steps = np.cumsum(softplus, axis=-1) / 2
    steps = np.concatenate([np.zeros_like(steps[..., :1]), steps], axis=-1)
    return median[..., np.newaxis] + steps - steps[..., MEDIAN : MEDIAN + 1]


def load(path: Traversable) -> dict[str, list[Weights]]:
    """The members of each of the ensembles GENERAL and WAVES."""
    members: dict[tuple[str, str], dict[str, np.ndarray]] = {}
    with path.open("rb") as file, np.load(file) as stored:
        for key, values in stored.items():
            kind, number, name = key.split("/")
            members.setdefault((kind, number), {})[name] = values.astype(np.float32)
    return {kind: [own for key, own in members.items() if key[0] == kind] for kind in (GENERAL, WAVES)}


@cache
def pretrained() -> dict[str, list[Weights]]:
    return load(files(__package__) / "weights.npz")


def predict(members: list[Weights], of_dates: np.ndarray, of_horizons: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The members' mean offsets [cells, horizons, LEVELS], and the first one's last hidden layer."""

    def run(weights: Weights) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        def layer(name: str, inputs: np.ndarray) -> np.ndarray:
            flat = inputs.reshape(-1, inputs.shape[-1]) @ weights[f"{name}.weight"].T
            flat += weights[f"{name}.bias"]
            return flat.reshape(*inputs.shape[:-1], flat.shape[-1])

        return forward(layer, of_dates, of_horizons)

    results = [run(weights) for weights in members]
    return np.mean([to_offsets(median, gaps) for median, gaps, _ in results], axis=0), results[0][2]
