"""Trains the network that ships in the package. With --folds, also those that each leave some countries out.

It needs PyTorch, and the data that docs/results.md lists. The same seed gives the same examples; the weights can differ
in rounding between processors.
"""

import argparse
import warnings
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context
from pathlib import Path
from typing import NamedTuple

import examples
import numpy as np
from fitting import fit
from sources import FOLDS, real_sources

import upswing
from upswing.questions.forecast.network import model

ROOT = Path(__file__).resolve().parent.parent
PACKAGE, FOLD_WEIGHTS = ROOT / "src/upswing/questions/forecast/network", ROOT / "benchmarks/runs/folds"


class Ensemble(NamedTuple):
    mixture: examples.Mixture
    copies: int
    steps: int  # More would learn the training countries by heart.
    weight_decay: float
    members: int  # A fold has one.


ENSEMBLES = {
    model.GENERAL: Ensemble(examples.GENERAL, copies=14_000, steps=3_500, weight_decay=0.8, members=3),
    model.WAVES: Ensemble(examples.WAVES, copies=6_000, steps=2_000, weight_decay=3.5, members=1),
}
MADE: dict[str, examples.Examples] = {}  # The workers inherit them.


def member(kind: str, left_out: int | None, seed: int) -> dict[str, np.ndarray]:
    own = ENSEMBLES[kind]
    weights = fit(MADE[kind], np.flatnonzero(MADE[kind].fold != left_out), own.steps, own.weight_decay, seed)
    return {f"{kind}/{seed}/{name}": values for name, values in weights.items()}


def train(seed: int, with_folds: bool) -> None:
    sources = list(real_sources())
    np.save(PACKAGE / "seen.npy", np.unique(np.concatenate([source.hashes for source in sources])))
    with ProcessPoolExecutor(2, get_context("fork")) as workers:
        made = [
            workers.submit(examples.make_examples, sources, own.mixture, own.copies, seed) for own in ENSEMBLES.values()
        ]
        MADE.update(zip(ENSEMBLES, (each.result() for each in made), strict=True))
    jobs = {
        PACKAGE / "weights.npz": [(kind, None, seed + n) for kind, own in ENSEMBLES.items() for n in range(own.members)]
    }
    for fold in range(len(FOLDS) * with_folds):
        jobs[FOLD_WEIGHTS / f"{fold}.npz"] = [(kind, fold, seed) for kind in ENSEMBLES]
    with ProcessPoolExecutor(2, get_context("fork")) as workers:
        fits = {path: [workers.submit(member, *job) for job in own] for path, own in jobs.items()}
        for path, own in fits.items():
            path.parent.mkdir(parents=True, exist_ok=True)
            np.savez_compressed(path, **{name: values for each in own for name, values in each.result().items()})
            print(f"Wrote {path}", flush=True)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--folds", action="store_true")
    arguments = parser.parse_args()
    warnings.simplefilter("ignore", upswing.UpswingWarning)
    train(arguments.seed, arguments.folds)
