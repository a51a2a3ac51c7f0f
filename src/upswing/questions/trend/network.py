"""A small multilayer perceptron, pretrained on many epidemics, that corrects the filter's growth."""

from collections.abc import Mapping
from functools import cache
from importlib.resources import files
from importlib.resources.abc import Traversable
from typing import Any

import numpy as np

LAYERS = ("first", "second", "last")
_USUAL_CORRECTION = 0.2


def forward(weights: Mapping[str, Any], inputs: Any) -> tuple[Any, Any]:
    """The correction per period, and the log of its error's relative size. Training runs this too."""
    for name in LAYERS:
        outputs = inputs @ weights[f"{name}.weight"].T + weights[f"{name}.bias"]
        inputs = outputs.clip(min=0)
    return _USUAL_CORRECTION * outputs[:, 0], outputs[:, 1] / 2


def load(path: Traversable) -> dict[str, np.ndarray]:
    with path.open("rb") as file, np.load(file) as stored:
        return {name: values.astype(np.float64) for name, values in stored.items()}


@cache
def pretrained() -> dict[str, np.ndarray]:
    return load(files(__package__) / "weights.npz")


def correction(inputs: np.ndarray) -> np.ndarray:
    return forward(pretrained(), inputs)[0]
