"""Late reports for simulated cases: gamma delays that differ by state, and offices that do little at weekends."""

from dataclasses import replace
from numbers import Real

import numpy as np
import polars as pl
from scipy.special import gammaincc

from upswing.data.calendar import DAYS_IN_WEEK
from upswing.data.panel import Panel
from upswing.data.versions import Versions
from upswing.support.errors import UpswingError

SHAPE, STATE_SPREAD = 2, 0.2  # of the gamma distribution, and of the log of a state's mean
LONGEST_DAYS = 60
WEEKEND_EFFORT = 0.3  # the chance that a report which is due goes out on a Saturday or Sunday
_WEEKEND_WAIT = (
    2 * (1 - WEEKEND_EFFORT) + (1 - WEEKEND_EFFORT) ** 2
) / DAYS_IN_WEEK  # what that adds to the mean delay
_MOST_ROWS = 100_000_000


def _hazards(panel: Panel, delay: float, generator: np.random.Generator) -> np.ndarray:
    """[areas, ages]: the chance that a report falls due at each age, if it has not yet."""
    state = panel.parent_numbers()
    pace = generator.lognormal(0, STATE_SPREAD, state.max() + 1)[state]
    mean = (delay - _WEEKEND_WAIT) * pace / pace.mean()
    still_out = gammaincc(SHAPE, SHAPE * (np.arange(LONGEST_DAYS + 1) + 0.5) / mean[:, np.newaxis])
    before = np.pad(still_out[:, :-1], ((0, 0), (1, 0)), constant_values=1)
    hazards = 1 - still_out / np.maximum(before, 1e-300)
    hazards[:, -1] = 1
    return hazards


def released(panel: Panel, onsets: np.ndarray, delay: float, seed: int) -> Panel:
    if not (isinstance(delay, Real) and 0.5 <= float(delay) <= LONGEST_DAYS / 3):
        raise UpswingError(f"delay is {delay}. Give a mean of 0.5 to {LONGEST_DAYS // 3} days.")
    generator, n_dates = np.random.default_rng(seed), len(panel.dates)
    hazards, effort = _hazards(panel, delay, generator), np.where(np.is_busday(panel.dates), 1, WEEKEND_EFFORT)
    not_due, known, changes, values = onsets.copy(), np.zeros_like(onsets), [], []
    for today in range(n_dates):
        first = max(0, today - LONGEST_DAYS)
        open_dates, ages = slice(first, today + 1), today - np.arange(first, today + 1)
        not_due[:, open_dates] -= generator.binomial(not_due[:, open_dates], hazards[:, ages])
        due = onsets[:, open_dates] - not_due[:, open_dates] - known[:, open_dates]
        sent = generator.binomial(due, np.where(ages < LONGEST_DAYS, effort[today], 1))
        known[:, open_dates] += sent
        # The first release lists every area, so that those without a case are known too.
        area, date = np.nonzero(sent if today else np.ones_like(sent))
        changes.append((np.full(len(area), today, np.int32), area.astype(np.int32), (first + date).astype(np.int32)))
        values.append(known[area, first + date].astype(float))
    release, area, date = map(np.concatenate, zip(*changes, strict=True))
    versions = Versions(
        panel.days, np.arange(n_dates), release, area, date, {"cases": np.concatenate(values)}, absent_is_zero=True
    )
    return replace(panel, deaths=None, given_cumulative=False).with_versions(versions)


def line_list(panel: Panel) -> pl.DataFrame:
    versions = panel.versions
    assert versions is not None
    if panel.new.sum() > _MOST_ROWS:
        raise UpswingError(f"{panel.new.sum():,.0f} cases are too many to list. Simulate fewer days or states.")
    changes = pl.DataFrame({"area": versions.area, "date": versions.date, "known": versions.values["cases"]})
    added = changes.select(pl.col("known") - pl.col("known").shift(fill_value=0).over("area", "date")).to_series()
    case = np.repeat(np.arange(len(added)), added.to_numpy().astype(np.int64))
    return pl.DataFrame(
        {
            "area": panel.areas["area"].gather(versions.area[case]),
            "onset_date": panel.dates[versions.date[case]],
            "report_date": versions.releases[versions.release[case]].astype("datetime64[D]"),
        }
    )
