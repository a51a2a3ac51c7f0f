"""A hub's targets and output types, all from one set of paths."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import polars as pl

from upswing.data.calendar import Period, as_dates
from upswing.data.dates import to_date
from upswing.questions.forecast.hubs.fitting import Series
from upswing.questions.forecast.peaks import Peaks, season_peaks
from upswing.reading.side import rate_change
from upswing.reading.side.hub_tasks import CDF, PMF, QUANTILE, SAMPLE, HubTask
from upswing.reading.side.target_names import Kind

N_PATHS = 2_000  # behind each probability and each quantile of a peak
_USUAL_SAMPLES = 100
_PSEUDOCOUNT = 0.5  # of paths in each category (Jeffreys' prior): what no path showed is rare, not impossible
_SEASON_IN_SIGHT = Period.WEEK.per_year / 4  # how many weeks before its first a season is forecast
_OF_NUMBERS = (QUANTILE, SAMPLE, "mean", "median")


def can_give(task: HubTask) -> bool:
    if task.kind is Kind.RATE_CHANGE:
        is_known = task.target == rate_change.TARGET and set(task.ids.allowed) == set(rate_change.CATEGORIES)
        return is_known and task.output_type == PMF
    if task.kind is Kind.PEAK_WEEK:
        return task.output_type in (PMF, CDF)
    is_specified = task.output_type != SAMPLE or task.sampling is not None
    return task.kind is not Kind.OTHER and task.output_type in _OF_NUMBERS and is_specified


def season_of(tasks: list[HubTask], series: Series) -> range | None:
    """The horizons of the weeks in which the hub lets the season peak, if that season is the present one."""
    listed = [week for task in tasks if task.kind is Kind.PEAK_WEEK for week in task.ids.allowed]
    try:
        weeks = sorted({series.weeks_to(to_date(week)) for week in listed})
    except ValueError:  # They are named, not dated.
        return None
    if not weeks or len(weeks) <= weeks[-1] - weeks[0]:
        return None
    is_present = weeks[0] <= _SEASON_IN_SIGHT and -_SEASON_IN_SIGHT <= weeks[-1] <= Period.WEEK.per_year
    return range(weeks[0], weeks[-1] + 1) if is_present else None


def _with_floor(shares: np.ndarray, n_paths: int) -> np.ndarray:
    return (shares * n_paths + _PSEUDOCOUNT) / (n_paths + _PSEUDOCOUNT * shares.shape[-1])


def as_rows(series: Series, values: np.ndarray, horizons: np.ndarray | None, ids: pl.Series) -> pl.DataFrame:
    """From [areas, horizons, ids], without what is unknown. A season's targets have no horizons."""
    area, week, place = np.indices(values.shape, np.int32).reshape(3, -1)
    rows = pl.DataFrame(
        {"area": series.panel.areas["area"].gather(area), "id": ids.gather(place), "value": values.ravel()}
    )
    if horizons is not None:
        rows = rows.with_columns(horizon=horizons[week], target_date=as_dates(series.weeks.ends(horizons))[week])
    return rows.filter(pl.col("value").is_not_nan())


@dataclass(frozen=True)
class Futures:
    """A series' weeks, past and to come. Horizons count from its last week, and not from the round."""

    series: Series
    paths: np.ndarray  # [areas, weeks, samples]
    first: int  # the horizon of the first of those weeks: 0 or less
    season: range | None

    def _at(self, horizons: np.ndarray | range) -> np.ndarray:
        return self.paths[:, np.array(horizons, int) - self.first]

    @cached_property
    def _peaks(self) -> Peaks:
        return season_peaks(self._at(range(0)), self._at(self.season or range(0)))

    def _summary(self, task: HubTask, draws: np.ndarray, horizons: np.ndarray | None) -> pl.DataFrame:
        if task.sampling:
            n_samples = min(max(_USUAL_SAMPLES, task.sampling.fewest), task.sampling.most)
            values, ids = draws[..., :n_samples], pl.Series(range(n_samples))
        elif task.output_type == QUANTILE:
            ids = pl.Series(sorted(task.ids.allowed))
            values = np.moveaxis(np.quantile(draws, ids.to_numpy(), axis=2), 0, 2)
        else:
            middle = np.mean if task.output_type == "mean" else np.median
            values, ids = middle(draws, axis=2, keepdims=True), pl.Series([None], dtype=pl.Float64)
        return as_rows(self.series, values, horizons, ids)

    def values(self, task: HubTask, horizons: np.ndarray) -> pl.DataFrame:
        return self._summary(task, self._at(horizons), horizons)

    def peak_size(self, task: HubTask) -> pl.DataFrame:
        return self._summary(task, self._peaks.sizes[:, np.newaxis], None)

    def peak_week(self, task: HubTask) -> pl.DataFrame:
        chances = _with_floor(self._peaks.probabilities, self.paths.shape[2])
        if task.output_type == CDF:
            chances = chances.cumsum(axis=1)
        return as_rows(self.series, chances[:, np.newaxis], None, pl.Series(sorted(set(task.ids.allowed))))

    def rate_change(self, populations: np.ndarray, wait: int, last: int) -> pl.DataFrame:
        """`wait` is the horizon of the round's own week, and `last` the furthest that is wanted."""
        ahead = np.array([horizon for horizon in rate_change.HORIZONS if wait + horizon <= last], int)
        change, round_date = self._at(wait + ahead) - self._at(range(wait - 1, wait)), self.series.weeks.ends(wait)
        drawn = rate_change.categories(
            change, populations[:, np.newaxis, np.newaxis], ahead[:, np.newaxis], as_dates(round_date).item()
        )
        shares = (drawn[..., np.newaxis] == np.arange(len(rate_change.CATEGORIES))).mean(axis=2)
        chances = np.where(np.isnan(drawn[..., :1]), np.nan, _with_floor(shares, self.paths.shape[2]))
        return as_rows(self.series, chances, wait + ahead, pl.Series(rate_change.CATEGORIES))
