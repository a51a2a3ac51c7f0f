"""The simulation of Noufaily et al. (2013), and R's surveillance package as a peer on it."""

import hashlib
import subprocess
from typing import NamedTuple

import numpy as np
import polars as pl

import upswing
from harness import DATA, ROOT, RUNS

WEEKS, JUDGED, REPEATS = 624, 49, 15
PUBLISHED_SEED = 2013  # Settings were chosen on seeds below 100.
DATES = np.datetime64("2008-01-07") + 7 * np.arange(WEEKS)


class Series(NamedTuple):
    counts: np.ndarray  # [series, weeks]
    outbreak: np.ndarray  # [series, judged weeks]: from the first to the last case of the outbreak to be found
    scenario: np.ndarray


def _outbreak(random, start, size):
    weeks = start + random.lognormal(0, 0.5, random.poisson(size)).astype(int)
    return np.bincount(weeks, minlength=WEEKS)[:WEEKS]


def simulate(seed=PUBLISHED_SEED, repeats=REPEATS):
    random, week, rows = np.random.default_rng(seed), np.arange(1, WEEKS + 1), []
    for row in pl.read_csv(DATA / "alarms/noufaily2013-scenarios.csv").iter_rows(named=True):
        angles = 2 * np.pi * np.outer(np.arange(1, row["m"] + 1), week) / 52
        season = (row["gamma1"] * np.cos(angles) + row["gamma2"] * np.sin(angles)).sum(axis=0)
        mean, phi = np.exp(row["theta"] + row["beta"] * week + season), row["phi"]
        spread = np.sqrt(phi * mean)
        for _ in range(repeats):
            counts = random.poisson(mean) if phi == 1 else random.negative_binomial(mean / (phi - 1), 1 / phi)
            for start in random.integers(312, 575, 4):
                counts += _outbreak(random, start, random.choice([2, 3, 5, 10]) * spread[start])
            start = random.integers(575, 622)
            cases = _outbreak(random, start, random.integers(1, 11) * spread[start])
            during = (cases.cumsum() > 0) & (cases[::-1].cumsum()[::-1] > 0)
            rows.append((counts + cases, during[-JUDGED:], row["scenario"]))
    return Series(*map(np.array, zip(*rows, strict=True)))


def as_panel(counts):
    table = {
        "area": np.repeat([f"series {number:05}" for number in range(len(counts))], counts.shape[1]),
        "date": np.tile(DATES[: counts.shape[1]], len(counts)),
        "cases": counts.ravel(),
    }
    return upswing.read(pl.DataFrame(table), counts="new")


def run_r(counts, method, folder):
    """R's `alarm`, `upper`, `expected` and CPU `seconds`, with a row for each series and judged week."""
    folder.mkdir(parents=True, exist_ok=True)
    given, answer = folder / "counts.csv", folder / "answer.csv"
    np.savetxt(given, counts.T, fmt="%d", delimiter=",")
    subprocess.run(["Rscript", ROOT / "benchmarks/surveillance.R", method, given, str(JUDGED), answer], check=True)
    return pl.read_csv(answer, null_values="NA", infer_schema_length=None)


def kept_r(counts, method):
    """`run_r`, kept on disk: for the slow method, a scenario at a time."""
    parts, at_once = [], REPEATS if method == "farrington" else len(counts)
    for first in range(0, len(counts), at_once):
        own = counts[first : first + at_once]
        path = RUNS / "noufaily" / f"{method}-{hashlib.sha256(own.tobytes()).hexdigest()[:16]}.parquet"
        if not path.exists():
            run_r(own, method, path.parent).write_parquet(path)
        parts.append(pl.read_parquet(path))
    return pl.concat(parts, how="vertical_relaxed")
