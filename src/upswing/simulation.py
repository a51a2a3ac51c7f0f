"""A seeded epidemic over the real US counties, with known growth rates and the usual faults of reporting."""

import datetime as dt
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import polars as pl
from scipy import sparse

from upswing.data.panel import AREA_SCHEMA, PLACE, Panel
from upswing.geography import us
from upswing.geography.neighbours import find_neighbours
from upswing.quality.incidence import incidence
from upswing.settings import HORIZON_DAYS, Settings
from upswing.support.errors import UpswingError

FIRST_DATE = dt.date(2024, 1, 1)
INFECTIOUS_DAYS, IMMUNE_DAYS, DAYS_TO_DEATH = 6, 200, 16
DETECTED, FATALITY = 0.25, 0.012
FROM_NEIGHBOURS, FROM_ANYWHERE = 0.06, 0.004  # shares of an area's contacts
WEEKDAY_EFFECT = np.array([1.1, 1.2, 1.2, 1.15, 1.1, 0.7, 0.55])  # from Monday
DISPERSION = 25
WEEKLY_STATES, BACKLOG_CHANCE = 0.12, 0.0006


@dataclass(frozen=True)
class Simulation:
    """`truth` has `area, date, growth_rate, growth_next_week`: the growth of I without noise or faults."""

    panel: Panel
    truth: pl.DataFrame


def _counties(states: Sequence[str] | None) -> pl.DataFrame:
    wanted = {text: us.find_state(text) for text in ([states] if isinstance(states, str) else states or ())}
    if unknown := [text for text, state in wanted.items() if state is None]:
        raise UpswingError(f"There is no state {unknown[0]!r}. Give postal codes such as CO.")
    postal = {state.state for state in wanted.values() if state} or set(us.states()) - {"AS", "GU", "MP", "VI"}
    rows = [
        (
            county.code,
            county.name,
            county.state,
            county.population,
            county.latitude,
            county.longitude,
            PLACE,
            county.code,
        )
        for county in us.counties()
        if county.state in postal
    ]
    return pl.DataFrame(rows, AREA_SCHEMA, orient="row")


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


def _infections(areas: pl.DataFrame, days: int, generator: np.random.Generator) -> np.ndarray:
    """SIRS in each county, coupled to its neighbours. People grow careful as more are ill."""
    people, neighbours = areas["population"].fill_null(1_000).to_numpy(), find_neighbours(areas)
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
    return infections


def _as_reported(new: np.ndarray, weekly: np.ndarray, held: np.ndarray) -> np.ndarray:
    """Running totals that move only on Fridays for `weekly` areas, and lack what is `held` back."""
    totals = np.maximum.accumulate(np.cumsum(new, axis=1) - held, axis=1).astype(float)
    time = np.arange(new.shape[1])
    friday = time - (time + FIRST_DATE.weekday() - 4) % 7
    totals[weekly] = np.where(friday >= 0, totals[weekly][:, np.maximum(friday, 0)], 0)
    return totals


def _backlogs(new: np.ndarray, generator: np.random.Generator) -> np.ndarray:
    """Now and then half of three weeks' cases are held back, and then reported at once."""
    held = np.zeros(new.shape, np.int64)
    for area, end in np.argwhere(generator.random(new.shape) < BACKLOG_CHANCE):
        start = max(0, end - 21)
        held[area, start:end] = np.cumsum(new[area, start:end]) // 2
    return held


def simulate(days: int = 200, *, states: Sequence[str] | None = None, seed: int = 0) -> Simulation:
    """`days` of an epidemic in all counties, or in those of some `states`. The same seed gives the same epidemic."""
    if not 2 <= days <= 5_000:
        raise UpswingError(f"days is {days}. Give a number from 2 to 5,000.")
    generator, areas = np.random.default_rng(Settings(seed=seed).seed), _counties(states)
    expected = DETECTED * _infections(areas, days, generator)
    weekday = WEEKDAY_EFFECT[(np.arange(days) + FIRST_DATE.weekday()) % 7]
    cases = generator.poisson(expected * weekday * generator.gamma(DISPERSION, 1 / DISPERSION, expected.shape))
    deaths = generator.poisson(FATALITY * np.pad(expected, ((0, 0), (DAYS_TO_DEATH, 0)))[:, :days] * weekday)
    state = np.unique(np.array(areas["parent"], str), return_inverse=True)[1]
    weekly = (generator.permutation(state.max() + 1) < round(WEEKLY_STATES * (state.max() + 1)))[state]
    dates, first_rows = np.datetime64(FIRST_DATE) + np.arange(days), np.zeros(len(areas), np.int64)
    panel = Panel(
        areas,
        dates,
        1,
        _as_reported(cases, weekly, _backlogs(cases, generator)),
        _as_reported(deaths, weekly, np.zeros(deaths.shape)),
        first_rows,
        source="Upswing's simulator",
        simulated=True,
    )
    log = np.log(
        incidence(Panel(areas, dates, 1, expected.cumsum(axis=1), None, first_rows), Settings()).values + 1e-12
    )
    ahead = np.pad(log, ((0, 0), (0, HORIZON_DAYS)), constant_values=np.nan)[:, HORIZON_DAYS:]
    truth = {
        "area": areas["area"].gather(np.repeat(np.arange(len(areas)), days)),
        "date": np.tile(dates, len(areas)),
        "growth_rate": np.diff(log, prepend=np.nan).ravel(),
        "growth_next_week": (ahead - log).ravel() / HORIZON_DAYS,
    }
    return Simulation(panel, pl.DataFrame(truth, nan_to_null=True))
