"""Fits one network by pinball loss on ln(1 + count)."""

import numpy as np
import torch
from examples import Examples
from torch import nn

from upswing.questions.forecast.network.model import BLOCKS, LEVELS, MEDIAN, forward

WIDTH, INNER_WIDTH, DECODER_WIDTH, SIGNALS = 160, 256, 96, 24
BATCH, LEARNING_RATE = 512, 3e-3
# The tails have small losses, and would be neglected.
_LEVEL_WEIGHTS = torch.tensor((LEVELS * (1 - LEVELS)) ** -0.25 * np.where(abs(LEVELS - 0.5) > 0.41, 0.5, 1)).float()


def _layers(n_of_dates: int, n_of_horizons: int) -> nn.ModuleDict:
    shapes = {"dates": (n_of_dates, WIDTH), "state": (WIDTH, DECODER_WIDTH), "horizons": (n_of_horizons, DECODER_WIDTH)}
    shapes |= {"decoder": (DECODER_WIDTH, DECODER_WIDTH), "gaps": (DECODER_WIDTH, len(LEVELS) - 1)}
    shapes |= {"date_signals": (n_of_dates, SIGNALS), "horizon_signals": (n_of_horizons, SIGNALS)}
    shapes |= {"coefficients": (DECODER_WIDTH, SIGNALS)}
    for block in range(BLOCKS):
        shapes |= {f"in{block}": (WIDTH, INNER_WIDTH), f"out{block}": (INNER_WIDTH, WIDTH)}
    return nn.ModuleDict({name: nn.Linear(*shape) for name, shape in shapes.items()})


def _loss(
    median: torch.Tensor, gaps: torch.Tensor, level: torch.Tensor, outcome: torch.Tensor, weight: torch.Tensor
) -> torch.Tensor:
    """As `to_offsets`. No count is below 0, so a quantile under it loses only enough to keep it from sinking."""
    steps = nn.functional.pad(nn.functional.softplus(gaps - 1).cumsum(-1) / 2, (1, 0))
    quantiles = (level[:, None] + median)[..., None] + steps - steps[..., MEDIAN : MEDIAN + 1]
    outcome = outcome[..., None]
    errors = outcome - torch.where((outcome == 0) & (quantiles < 0), 0.02 * quantiles, quantiles)
    pinball = errors * (torch.tensor(LEVELS).float() - (errors < 0).float())
    return ((pinball @ _LEVEL_WEIGHTS) * weight).sum() / weight.sum()


def fit(examples: Examples, rows: np.ndarray, steps: int, weight_decay: float, seed: int) -> dict[str, np.ndarray]:
    torch.manual_seed(seed)
    torch.set_num_threads(1)
    torch.set_flush_denormal(True)
    random, layers = np.random.default_rng(seed), _layers(examples.of_dates.shape[1], examples.of_horizons.shape[2])
    optimiser = torch.optim.AdamW(layers.parameters(), LEARNING_RATE, weight_decay=weight_decay, fused=True)
    schedule = torch.optim.lr_scheduler.OneCycleLR(
        optimiser, LEARNING_RATE, steps, pct_start=0.1, anneal_strategy="linear"
    )
    order = np.concatenate([random.permutation(rows) for _ in range(steps * BATCH // len(rows) + 1)])
    for batch in order[: steps * BATCH].reshape(steps, BATCH):
        of_dates, of_horizons, *target = (torch.from_numpy(each[batch]).float() for each in examples[:-1])
        median, gaps, _ = forward(lambda name, inputs: layers[name](inputs), of_dates, of_horizons)
        optimiser.zero_grad()
        _loss(median, gaps, *target).backward()
        nn.utils.clip_grad_norm_(layers.parameters(), 1.0)
        optimiser.step()
        schedule.step()
    return {name: values.numpy().astype(np.float16) for name, values in layers.state_dict().items()}
