"""Simulated weekly panels, for the variety that the real ones lack."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np
from scipy.ndimage import gaussian_filter1d
from scipy.signal import lfilter

from upswing.data.calendar import Calendar, Period
from upswing.questions.forecast.network.curves import Curves

YEAR = Period.WEEK.per_year
Random = np.random.Generator


def log_uniform(random: Random, low: float, high: float, size=None):
    return np.exp(random.uniform(np.log(low), np.log(high), size))


def _wander(random: Random, shape: tuple[int, int], memory: float, smoothing: float) -> np.ndarray:
    """A stationary Gaussian process with a standard deviation of about 1. Spans are in weeks."""
    noise = lfilter([1], [1, -np.exp(-1 / memory)], random.normal(size=(shape[0], shape[1] + 300)))
    noise = gaussian_filter1d(noise, smoothing, axis=1)
    return noise[:, -shape[1] :] / noise.std()


def _shared(random: Random, shape: tuple[int, int], memory: float, smoothing: float) -> np.ndarray:
    """Partly common to all areas, which may feel the common part some weeks apart."""
    share, common = random.uniform(0.1, 0.95), _wander(random, (1, shape[1] + 12), memory, smoothing)[0]
    lags = random.integers(0, random.choice([1, 3, 8]), (shape[0], 1))
    return share**0.5 * common[np.arange(shape[1]) + lags] + (1 - share) ** 0.5 * _wander(
        random, shape, memory, smoothing
    )


def _season(random: Random, shape: tuple[int, int]) -> np.ndarray:
    """From about -1 to 1, with peaks that may be sharp, come twice a year, or shift between areas and years."""
    weeks = np.arange(shape[1]) + random.uniform(0, YEAR) + random.normal(0, log_uniform(random, 0.3, 6), (shape[0], 1))
    angle = 2 * np.pi * (weeks + log_uniform(random, 0.3, 5) * _wander(random, (1, shape[1]), 30, 10)) / YEAR
    sizes = np.abs(random.normal(0, [1, 0.35, 0.12])) + np.array([0.2, 0, 0])
    return sum(size * np.cos((n + 1) * angle + random.uniform(0, 7)) for n, size in enumerate(sizes)) / sizes.sum()


def smooth_curves(random: Random, shape: tuple[int, int]) -> np.ndarray:
    logs = log_uniform(random, 0.1, 1.3) * _shared(
        random, shape, log_uniform(random, 4, 80), log_uniform(random, 0.7, 9)
    )
    logs += log_uniform(random, 0.03, 0.6) * _shared(random, shape, log_uniform(random, 50, 300), 10)
    logs += log_uniform(random, 0.02, 0.3) * _shared(random, shape, log_uniform(random, 1, 8), 0.3)
    return np.exp(logs + (random.random() < 0.75) * log_uniform(random, 0.2, 3) * _season(random, shape))


def endemic(random: Random, shape: tuple[int, int]) -> np.ndarray:
    """Flat, or with a steady season and trend."""
    trend = random.normal(0, 0.002) * (random.random() < 0.5) * (np.arange(shape[1]) - shape[1] / 2)
    return np.exp(trend + (random.random() < 0.6) * log_uniform(random, 0.1, 2) * _season(random, shape))


def outbreaks(random: Random, shape: tuple[int, int]) -> np.ndarray:
    """Local ones on a quiet background, some of which come together."""
    means, weeks = np.full(shape, log_uniform(random, 0.003, 0.3)), np.arange(shape[1])
    pace, reach = log_uniform(random, 0.1, 0.9), random.uniform(0, 0.7) ** 2
    for peak in random.uniform(0, shape[1], 1 + random.poisson(shape[1] / 100 * (1 + shape[0] * (1 - reach) / 3))):
        hit = np.flatnonzero((random.random(shape[0]) < reach) | (np.arange(shape[0]) == random.integers(shape[0])))
        rise = pace * random.lognormal(0, 0.3, (len(hit), 1))
        since = weeks - peak - random.normal(0, 1 / pace, (len(hit), 1))
        logs = -np.logaddexp(-rise * since, rise * random.uniform(0.4, 1.1) * since)
        means[hit] += random.lognormal(1, 1.2, (len(hit), 1)) * np.exp(logs)
    return means


def sirs(random: Random, shape: tuple[int, int]) -> np.ndarray:
    """Coupled areas with waning immunity, a season, changing contacts and now and then a new variant."""
    generations = log_uniform(random, 0.3, 1.8)  # in a week
    logs = np.log(log_uniform(random, 1.2, 6)) + random.uniform(0, 0.3) * _season(random, shape)
    logs = logs + log_uniform(random, 0.02, 0.2) * _shared(
        random, shape, log_uniform(random, 3, 20), log_uniform(random, 0.5, 3)
    )
    waning, coupling, seeding = (log_uniform(random, *span) for span in ((0.002, 0.04), (0.003, 0.2), (1e-7, 3e-5)))
    variants = (random.random(shape[1]) < random.choice([0, 0.02])) * random.uniform(0.1, 0.5, shape[1])
    susceptible = np.minimum(np.exp(-logs.mean()) * random.uniform(1, 1.7) * random.lognormal(0, 0.05, shape[0]), 1)
    infected, means = 10 * seeding * random.lognormal(0, 1, shape[0]), np.zeros(shape)
    for week, reproduction in enumerate(np.exp(logs).T):
        mixed = (1 - coupling) * infected + coupling * infected.mean() + seeding
        infected = susceptible * -np.expm1(-mixed * (reproduction * susceptible) ** generations / susceptible)
        susceptible = np.maximum(susceptible - infected + (waning + variants[week]) * (1 - susceptible), 1e-3)
        means[:, week] = infected
    return means + log_uniform(random, 0.001, 0.1) * means.mean()


def waves(random: Random, shape: tuple[int, int]) -> np.ndarray:
    """Fast waves, whose growth wanders and turns once they are high or low."""
    pushes = log_uniform(random, 0.1, 0.35) * _shared(
        random, shape, log_uniform(random, 2, 10), log_uniform(random, 0.5, 2)
    )
    return np.exp(lfilter([1], [1, -random.uniform(0.88, 0.98)], pushes).clip(-7, 6))


def reported(random: Random, means: np.ndarray) -> np.ndarray:
    """Overdispersed counts in areas of unlike sizes, with backlogs and weeks that all areas underreport."""
    sizes = log_uniform(random, 0.3, 1500) * random.lognormal(0, random.uniform(0.2, 1.6), (len(means), 1))
    means = sizes * means / means.mean()
    means = means * random.lognormal(0, log_uniform(random, 0.005, 0.3), means.shape)
    means = means * random.lognormal(0, log_uniform(random, 0.003, 0.12), means.shape[1])
    if random.random() < 0.5:
        size = log_uniform(random, 0.1, 3)
        means = random.gamma(means / size + 1e-9, size)
    counts = random.poisson(np.minimum(means, 1e7)).astype(float)
    if random.random() < 0.3:
        held = counts[:, :-1] * (random.random(counts[:, :-1].shape) < log_uniform(random, 0.003, 0.05))
        counts[:, :-1] -= held
        counts[:, 1:] += held
    return counts


def expected(random: Random, kinds: dict[Callable, float]) -> Curves:
    """Free of noise, in arbitrary units."""
    kind = list(kinds)[random.choice(len(kinds), p=list(kinds.values()))]
    shape = int(log_uniform(random, 1, 40)), int(log_uniform(random, 60, 200 if kind is waves else 800))
    means, calendar = kind(random, shape), Calendar(Period.WEEK, 0, shape[1])
    return Curves(means, calendar, True, np.zeros(shape[0], int), np.ones(shape[0], bool), np.zeros(shape[1]))


def simulated(random: Random, kinds: dict[Callable, float]) -> Curves:
    means = expected(random, kinds)
    return replace(means, values=reported(random, means.values))
