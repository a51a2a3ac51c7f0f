"""A seeded epidemic over the real US counties, with known growth rates and the usual faults of reporting."""

import datetime as dt
from collections.abc import Sequence
from dataclasses import dataclass, field
from numbers import Integral

import numpy as np
import polars as pl
from numpy.lib.stride_tricks import sliding_window_view

from upswing.data.calendar import FRIDAY, weekday
from upswing.data.dates import day_number
from upswing.data.panel import AREA_SCHEMA, PLACE, Panel
from upswing.data.quality.incidence import incidence
from upswing.geography import us
from upswing.settings import HORIZON_DAYS, Settings
from upswing.simulation import delays
from upswing.simulation.diseases import DISEASES
from upswing.support.errors import UpswingError

FIRST_DATE = dt.date(2024, 1, 1)
DAYS_TO_DEATH, FATALITY = 16, 0.012
WEEKDAY_EFFECT = np.array([1.1, 1.2, 1.2, 1.15, 1.1, 0.7, 0.55])  # from Monday
DISPERSION = 25
CENTRED_DAYS = 14
WEEKLY_STATES, BACKLOG_CHANCE = 0.12, 0.0006


@dataclass(frozen=True)
class Simulation:
    """`truth` has `area, date, growth_rate, growth_next_week`: the growth of I without noise or faults.

    Its `centred_growth` is what `trend` aims at: the expected cases of the next 14 days against the last 14, per day.
    """

    panel: Panel
    truth: pl.DataFrame
    _onsets: np.ndarray | None = field(default=None, repr=False, compare=False)  # the cases before any fault

    def with_delays(self, delay: float = 5, *, seed: int = 0) -> Panel:
        """The cases by date of onset, with a release for each day. Reports take `delay` days on average."""
        onsets = np.nan_to_num(self.panel.new).clip(0) if self._onsets is None else self._onsets
        return delays.released(self.panel, onsets.astype(np.int64), delay, Settings(seed=seed).seed)

    def line_list(self, delay: float = 5, *, seed: int = 0) -> pl.DataFrame:
        """The same as a row for each case that is reported by the last date: `area, onset_date, report_date`."""
        return delays.line_list(self.with_delays(delay, seed=seed))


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


def _as_reported(new: np.ndarray, weekly: np.ndarray, held: np.ndarray) -> np.ndarray:
    """Running totals that move only on Fridays for `weekly` areas, and lack what is `held` back."""
    totals = np.maximum.accumulate(np.cumsum(new, axis=1) - held, axis=1).astype(float)
    time = np.arange(new.shape[1])
    friday = time - weekday(time + day_number(FIRST_DATE) - FRIDAY)
    totals[weekly] = np.where(friday >= 0, totals[weekly][:, np.maximum(friday, 0)], 0)
    return totals


def _backlogs(new: np.ndarray, generator: np.random.Generator) -> np.ndarray:
    """Now and then half of three weeks' cases are held back, and then reported at once."""
    held = np.zeros(new.shape, np.int64)
    for area, end in np.argwhere(generator.random(new.shape) < BACKLOG_CHANCE):
        start = max(0, end - 21)
        held[area, start:end] = np.cumsum(new[area, start:end]) // 2
    return held


def _centred_growth(expected: np.ndarray) -> np.ndarray:
    growth, days = np.full(expected.shape, np.nan), CENTRED_DAYS
    if expected.shape[1] >= 2 * days:
        log_sums = np.log(sliding_window_view(expected, days, axis=1).sum(axis=2) + 1e-12)
        growth[:, days - 1 : -days] = (log_sums[:, days:] - log_sums[:, :-days]) / days
    return growth


def simulate(
    days: int = 200, *, states: Sequence[str] | None = None, seed: int = 0, disease: str = "epidemic"
) -> Simulation:
    """`days` of an epidemic in all counties, or in those of some `states`. The same seed gives the same epidemic.

    `disease` is "epidemic", with travelling waves; "seasonal"; "rare", with a few local outbreaks; or "flat".
    """
    if disease not in DISEASES:
        raise UpswingError(f"There is no disease {disease!r}. Choose from {', '.join(DISEASES)}.")
    if not (isinstance(days, Integral) and 2 <= days <= 5_000):
        raise UpswingError(f"days is {days!r}. Give a whole number from 2 to 5,000.")
    generator, areas = np.random.default_rng(Settings(seed=seed).seed), _counties(states)
    expected = DISEASES[disease](areas, days, generator)
    of_weekday = WEEKDAY_EFFECT[weekday(np.arange(days) + day_number(FIRST_DATE))]
    cases = generator.poisson(expected * of_weekday * generator.gamma(DISPERSION, 1 / DISPERSION, expected.shape))
    deaths = generator.poisson(FATALITY * np.pad(expected, ((0, 0), (DAYS_TO_DEATH, 0)))[:, :days] * of_weekday)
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
        "centred_growth": _centred_growth(expected).ravel(),
    }
    return Simulation(panel, pl.DataFrame(truth, nan_to_null=True), cases)
