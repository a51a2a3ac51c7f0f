"""The cases that each simulated disease is expected to bring, as [areas, days] from the first of January."""

from collections.abc import Callable

import numpy as np
import polars as pl
from scipy import sparse

from upswing.data.calendar import DAYS_IN_YEAR
from upswing.geography.neighbours import find_neighbours

INFECTIOUS_DAYS, IMMUNE_DAYS, DETECTED = 6, 200, 0.25
FROM_NEIGHBOURS, FROM_ANYWHERE = 0.06, 0.004  # shares of an area's contacts
FLAT_RATE, SEASONAL_RATE, RARE_RATE = 2e-4, 2e-5, 1e-7  # cases per person and day
OUTBREAK_RATE, OUTBREAK_CASES, OUTBREAK_DAYS = 3e-10, 25, 6  # the rare disease's: per person and day, size, spread


def _people(areas: pl.DataFrame) -> np.ndarray:
    return areas["population"].fill_null(1_000).to_numpy()


def _contact_waves(areas: pl.DataFrame, days: int, generator: np.random.Generator) -> np.ndarray:
    """[areas, days] of log contact rates: broad waves that travel across the map, and slow local drift."""
    place, time = areas.select("longitude", "latitude").to_numpy(), np.arange(days)
    waves = np.zeros((len(areas), days))
    for _ in range(5):
        phase = place @ generator.normal(0, 0.1, 2) + generator.uniform(0, 2 * np.pi)
        waves += 0.11 * np.sin(phase[:, np.newaxis] + 2 * np.pi * time / generator.uniform(70, 160))
    drift = np.zeros(len(areas))
    for day in time:
        drift = 0.95 * drift + generator.normal(0, 0.025, len(areas))
        waves[:, day] += drift
    return waves


def _epidemic(areas: pl.DataFrame, days: int, generator: np.random.Generator) -> np.ndarray:
    """SIRS in each county, coupled to its neighbours. People grow careful as more are ill."""
    people, neighbours = _people(areas), find_neighbours(areas)
    links = sparse.csr_array((people[neighbours.others], neighbours.others, neighbours.start), (len(areas),) * 2)
    reach, waves = np.maximum(links.sum(axis=1), 1), _contact_waves(areas, days, generator)
    ill, immune, infections = np.zeros(len(areas)), np.zeros(len(areas)), np.empty((len(areas), days))
    ill[generator.choice(len(areas), len(areas) // 60 + 1, replace=False, p=people / people.sum())] = 1e-4
    for day in range(days):
        exposure = (
            (1 - FROM_NEIGHBOURS - FROM_ANYWHERE) * ill
            + FROM_NEIGHBOURS * (links @ ill) / reach
            + FROM_ANYWHERE * ill.mean()
        )
        new = 1.75 / INFECTIOUS_DAYS * np.exp(waves[:, day]) * exposure * (1 - ill - immune) / (1 + np.sqrt(ill / 0.03))
        immune += ill / INFECTIOUS_DAYS - immune / IMMUNE_DAYS
        ill += new - ill / INFECTIOUS_DAYS
        infections[:, day] = new * people
    return DETECTED * infections


def _seasonal(areas: pl.DataFrame, days: int, generator: np.random.Generator) -> np.ndarray:
    """A wave each winter, which starts in the south. Seasons differ in timing and size."""
    time = np.arange(days)
    season = ((time + 182) // DAYS_IN_YEAR).astype(int)
    late, size = (generator.normal(0, spread, season[-1] + 1) for spread in (14, 0.25))
    peak = 20 + late[season] + 1.5 * (areas["latitude"].to_numpy()[:, np.newaxis] - 38)
    winter = (1 + np.cos(2 * np.pi * (time - peak) / DAYS_IN_YEAR)) / 2
    local = generator.normal(0, 0.3, (len(areas), 1))
    return SEASONAL_RATE * _people(areas)[:, np.newaxis] * np.exp(local - 1 + (3.5 + size[season]) * winter**3)


def _rare(areas: pl.DataFrame, days: int, generator: np.random.Generator) -> np.ndarray:
    """Sporadic cases, and now and then a local outbreak."""
    people, time = _people(areas)[:, np.newaxis], np.arange(days)
    expected = np.repeat(RARE_RATE * people, days, axis=1)
    for area, peak in np.argwhere(generator.random(expected.shape) < OUTBREAK_RATE * people):
        curve = np.exp(-0.5 * ((time - peak) / OUTBREAK_DAYS) ** 2) / (OUTBREAK_DAYS * np.sqrt(2 * np.pi))
        expected[area] += generator.exponential(OUTBREAK_CASES) * curve
    return expected


def _flat(areas: pl.DataFrame, days: int, generator: np.random.Generator) -> np.ndarray:
    """No change at all, so that any trend that is found is false."""
    return np.repeat(FLAT_RATE * _people(areas)[:, np.newaxis], days, axis=1)


DISEASES: dict[str, Callable[[pl.DataFrame, int, np.random.Generator], np.ndarray]] = {
    "epidemic": _epidemic,
    "seasonal": _seasonal,
    "rare": _rare,
    "flat": _flat,
}
