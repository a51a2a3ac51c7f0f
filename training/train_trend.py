"""Trains the trend's network, which ships in the package, and those that each leave some countries out.

It needs PyTorch, and the data that docs/results.md lists.
"""

import argparse
import warnings
from itertools import pairwise
from pathlib import Path

import numpy as np
import torch
from sources import FOLDS, real_sources
from torch import nn
from trend_examples import Examples, make_examples

import upswing
from upswing.questions.trend import network

ROOT = Path(__file__).resolve().parent.parent
COPIES, WIDTH = 5_000, 64
STEPS, BATCH, LEARNING_RATE, WEIGHT_DECAY = 3_000, 512, 5e-3, 1.5


def _loss(errors: torch.Tensor, log_scale: torch.Tensor) -> torch.Tensor:
    """The logistic distribution's negative log likelihood, with heavier tails for the faults of real reports."""
    scores = (errors / log_scale.exp()).abs()
    scores = (scores + 3 * torch.asinh(scores / 3)) / 2
    return scores + 2 * nn.functional.softplus(-scores) + log_scale


def fit(examples: Examples, rows: np.ndarray, seed: int) -> dict[str, np.ndarray]:
    torch.manual_seed(seed)
    shapes = pairwise([examples.inputs.shape[1], WIDTH, WIDTH, 2])
    layers = nn.ModuleDict({name: nn.Linear(*shape) for name, shape in zip(network.LAYERS, shapes, strict=True)})
    optimiser = torch.optim.AdamW(layers.parameters(), LEARNING_RATE, weight_decay=WEIGHT_DECAY, fused=True)
    schedule = torch.optim.lr_scheduler.OneCycleLR(
        optimiser, LEARNING_RATE, STEPS, pct_start=0.1, anneal_strategy="linear"
    )
    for batch in np.random.default_rng(seed).choice(rows, (STEPS, BATCH)):
        inputs, error, deviation, weight = (torch.from_numpy(each[batch]).float() for each in examples[:-1])
        correction, log_scale = network.forward(dict(layers.named_parameters()), inputs)
        optimiser.zero_grad()
        (weight * _loss(error - correction, log_scale + deviation.log())).mean().backward()
        optimiser.step()
        schedule.step()
    return {name: values.numpy().astype(np.float16) for name, values in layers.state_dict().items()}


def train(seed: int) -> None:
    examples = make_examples(list(real_sources()), COPIES, seed)
    left_out = {ROOT / "src/upswing/questions/trend/weights.npz": None}
    left_out |= {ROOT / f"benchmarks/runs/folds/trend-{fold}.npz": fold for fold in range(len(FOLDS))}
    for path, fold in left_out.items():
        path.parent.mkdir(parents=True, exist_ok=True)
        np.savez_compressed(path, **fit(examples, np.flatnonzero(examples.fold != fold), seed))
        print(f"Wrote {path}", flush=True)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seed", type=int, default=0)
    warnings.simplefilter("ignore", upswing.UpswingWarning)
    torch.set_num_threads(1)
    torch.set_flush_denormal(True)
    train(parser.parse_args().seed)
