"""The improved Farrington algorithm of Noufaily et al. (2013), with the settings that the paper recommends.

The model is a quasi-Poisson regression on time and a seasonal factor.
"""

from typing import NamedTuple

import numpy as np
from scipy.special import ndtri

from upswing.data.calendar import Period
from upswing.questions.alarms.series import Observations
from upswing.questions.alarms.tails import at_least, on_grid, upper_limit
from upswing.questions.alarms.verdict import Comparison, Criteria, Verdict, plain_verdict
from upswing.support import kernels
from upswing.support.parallel import in_threads, spans

YEARS = 5
LEAST_YEARS = 2  # Ours. One year would leave each period a single run of five weeks.


class Windows(NamedTuple):
    """In dates."""

    year: int
    half_window: int
    periods: int  # levels of the seasonal factor
    left_out: int  # the latest, which an outbreak may have reached


# The paper's for weeks. For months they are ours: the nearest spans that divide a year.
WINDOWS = {Period.WEEK: Windows(52, 3, 10, 26), Period.MONTH: Windows(12, 1, 4, 6)}


def dates_needed(period: Period, years: int) -> int:
    """The history that gives a baseline of so many years. For days, as much time as for weeks."""
    windows = WINDOWS[period.unit]
    return (years * windows.year + windows.half_window) * period.per_unit


def _fit(
    windows: Windows,
    counts: np.ndarray,
    exposure: np.ndarray,
    years: np.ndarray,
    expected: np.ndarray,
    dispersion: np.ndarray,
) -> None:
    year, half_window, n_periods, left_out = windows
    into_year = (np.arange(YEARS * year + half_window + 1) + half_window) % year
    periods = np.maximum(0, 1 + (into_year - 2 * half_window - 1) // ((year - 2 * half_window - 1) // (n_periods - 1)))
    enough, room = np.where(years < LEAST_YEARS, 0, years), (np.empty((4, len(periods))), np.empty((3, n_periods)))
    kernels.fit_farrington(counts, exposure, enough, year, half_window, left_out, periods, *room, expected, dispersion)


def farrington(series: Observations, criteria: Criteria) -> Verdict:
    observed = series.reported[:, criteria.first :]
    windows = WINDOWS[series.calendar.period]
    history = series.calendar.positions[criteria.first :] - (series.exposure > 0).argmax(axis=1)[:, np.newaxis]
    years = np.minimum((history - windows.half_window) // windows.year, YEARS)
    expected, dispersion = np.full(observed.shape, np.nan), np.full(observed.shape, np.nan)
    in_threads(
        lambda rows: _fit(
            windows, series.counts[rows], series.exposure[rows], years[rows], expected[rows], dispersion[rows]
        ),
        spans(len(observed), 64),
        criteria.threads,
    )
    judged = ~np.isnan(expected)
    mean = expected[judged]
    phi = dispersion[judged] + mean * series.cv2[:, criteria.first :][judged]
    upper = upper_limit(
        lambda counts, cells: at_least(counts, mean[cells], phi[cells]) <= criteria.alpha,
        mean + abs(ndtri(criteria.alpha)) * np.sqrt(mean * phi),
    )
    p_value = on_grid(judged, at_least(observed[judged], mean, phi))
    return plain_verdict(Comparison(observed, expected, on_grid(judged, upper)), p_value, years < YEARS, criteria)
