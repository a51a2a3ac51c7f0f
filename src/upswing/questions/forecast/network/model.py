"""The network's forward pass: an encoder for the area and date, and a small decoder for each horizon."""

from collections.abc import Callable, Mapping
from functools import cache
from importlib.resources import files
from typing import Any

import numpy as np

LEVELS = np.array([0.01, 0.025, 0.05, 0.1, 0.25, 0.5, 0.75, 0.9, 0.95, 0.975, 0.99])
MEDIAN = len(LEVELS) // 2
BLOCKS = 2

Weights = Mapping[str, np.ndarray]


def forward(layer: Callable[[str, Any], Any], of_dates: Any, of_horizons: Any) -> tuple[Any, Any]:
    """The outputs and the last hidden layer, as [cells, horizons, units]. Training runs this too, on its own arrays."""
    state = layer("dates", of_dates)
    for block in range(BLOCKS):
        state = state + layer(f"out{block}", layer(f"in{block}", state).clip(min=0))
    hidden = (layer("state", state)[:, None] + layer("horizons", of_horizons)).clip(min=0)
    hidden = hidden + layer("decoder", hidden).clip(min=0)
    return layer("quantiles", hidden), hidden


def to_offsets(outputs: np.ndarray) -> np.ndarray:
    """The median, and gaps on either side of it that cannot be negative, as quantiles less the recent level."""
    steps = np.cumsum(np.logaddexp(0, outputs[..., 1:] - 1), axis=-1) / 2
    steps = np.concatenate([np.zeros_like(steps[..., :1]), steps], axis=-1)
    return outputs[..., :1] + steps - steps[..., MEDIAN : MEDIAN + 1]


@cache
def pretrained() -> list[Weights]:
    """The members of the ensemble."""
    with files(__package__).joinpath("weights.npz").open("rb") as file, np.load(file) as stored:
        members: dict[str, dict[str, np.ndarray]] = {}
        for key, values in stored.items():
            member, _, name = key.partition("/")
            members.setdefault(member, {})[name] = values.astype(np.float32)
    return list(members.values())


def predict(members: list[Weights], of_dates: np.ndarray, of_horizons: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The members' mean offsets [cells, horizons, LEVELS], and the first one's last hidden layer."""

    def run(weights: Weights) -> tuple[np.ndarray, np.ndarray]:
        def layer(name: str, inputs: np.ndarray) -> np.ndarray:
            flat = inputs.reshape(-1, inputs.shape[-1]) @ weights[f"{name}.weight"].T + weights[f"{name}.bias"]
            return flat.reshape(*inputs.shape[:-1], flat.shape[-1])

        return forward(layer, of_dates, of_horizons)

    results = [run(weights) for weights in members]
    return np.mean([to_offsets(outputs) for outputs, _ in results], axis=0), results[0][1]
