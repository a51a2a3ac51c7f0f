"""All that earlier years say about the time from one date on. It is fitted to the values before that date alone."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from upswing.data.calendar import MONTHS_IN_YEAR, month_number
from upswing.questions.season.exclusions import empty_seasons
from upswing.questions.season.intensity import default_thresholds
from upswing.questions.season.lines import Range, Thresholds
from upswing.questions.season.mem import mem_thresholds
from upswing.questions.season.request import CHANNELS, MEM, SeasonRequest
from upswing.questions.season.seasonality import Seasonality, seasonality
from upswing.questions.season.seasons import Seasons
from upswing.questions.season.series import FEWEST_YEARS, MOST_YEARS, UnitSeries
from upswing.questions.season.usual import usual_range
from upswing.support.arrays import known_quantile, ratio

_LEAST_COVERAGE = 0.6  # of the cases that a season is expected to have, for it to count


@dataclass(frozen=True, eq=False)
class SeasonFit:
    series: UnitSeries
    start: int  # the first position that it serves
    request: SeasonRequest

    def serves(self, series: UnitSeries, start: int) -> bool:
        """Whether a fit to that series would be the same."""
        if start != self.start or series.calendar.first != self.series.calendar.first:
            return False
        return series is self.series or np.array_equal(
            series.before(start).values, self.series.before(start).values, equal_nan=True
        )

    @cached_property
    def _named_years_out(self) -> UnitSeries:
        return self.request.exclusions.without_years(self.series.before(self.start))

    @cached_property
    def pattern(self) -> Seasonality:
        return seasonality(self._named_years_out)

    @cached_property
    def seasons(self) -> Seasons:
        past, start = self._named_years_out, self.start
        is_limited = self.request.method != MEM and not self.request.exclusions.seasons
        n_years = min(past.years, MOST_YEARS) if is_limited else past.years
        if self.request.weeks:
            return Seasons.stated(self.request.weeks, past.calendar, start, len(past.values), n_years)
        return Seasons.found(self.pattern, past.calendar, start, n_years)

    @cached_property
    def _past(self) -> UnitSeries:
        return self.request.exclusions.without_seasons(self._named_years_out, self.seasons)

    def _covered(self, last: np.ndarray) -> np.ndarray:
        """[areas, years back, periods] from each season's start to `last`. NaN if too much of it is unreported."""
        first, calendar = self.seasons.first[:, 1:], self.series.calendar
        values = self._past.between(first, last)
        offsets = np.arange(values.shape[-1])
        starts, rows = np.unique(first[:, 0], return_inverse=True)
        months = month_number(calendar.ends(starts[:, np.newaxis] + offsets))[rows] % MONTHS_IN_YEAR
        expected = np.take_along_axis(self.pattern.profile, months, axis=1)
        expected = np.where((self.pattern.per_year > 0)[:, np.newaxis], expected, 1)
        expected *= offsets <= (last - first)[:, :1]
        coverage = ratio(np.einsum("akp,ap->ak", ~np.isnan(values), expected), expected.sum(axis=1, keepdims=True))
        values[coverage < _LEAST_COVERAGE] = np.nan
        return values

    @cached_property
    def _earlier(self) -> np.ndarray:
        """[areas, years back, periods]: the same season in earlier years."""
        return self._covered(self.seasons.last[:, 1:])

    @cached_property
    def _year_peaks(self) -> np.ndarray:
        seasons = self.seasons
        if not seasons.is_half.any():
            return np.fmax.reduce(self._earlier, axis=-1)
        last = np.where(seasons.is_half[:, np.newaxis], seasons.year_ends, seasons.last[:, 1:])
        return np.fmax.reduce(self._covered(last), axis=-1)

    @cached_property
    def _empty(self) -> np.ndarray:
        return empty_seasons(self._past, self.seasons, self._year_peaks)

    @cached_property
    def _ordinary(self) -> np.ndarray:
        return np.where(self._empty[..., np.newaxis], np.nan, self._earlier)

    @property
    def n_seasons(self) -> np.ndarray:
        """[areas]: the earlier seasons that count."""
        return (~np.isnan(self._year_peaks) & ~self._empty).sum(axis=1)

    @cached_property
    def usual(self) -> Range:
        """For a year from the start."""
        past, calendar = self._past, self.series.calendar
        positions = self.start + np.arange(np.ceil(calendar.period.per_year), dtype=int)
        if self.request.method in CHANNELS:
            return CHANNELS[self.request.method].lines(past, positions)
        lines = usual_range(past.without(self.seasons.cells(self._empty, past.size)), positions)
        # An empty year is still a year on record. Beside one, a single ordinary year gives a wide range.
        back = np.arange(1, min(past.years, MOST_YEARS) + 1)[:, np.newaxis]
        years = (~np.isnan(past.at(calendar.years_back(positions, back)))).sum(axis=1)
        return Range(*(np.where(years >= FEWEST_YEARS, line, np.nan) for line in lines))

    @cached_property
    def thresholds(self) -> Thresholds:
        if self.request.method == MEM:
            return mem_thresholds(self._earlier)
        peaks = np.where(self._empty, np.nan, self._year_peaks)
        lines = default_thresholds(self._past, self._ordinary, peaks, self.seasons.is_half)
        is_enough = (~np.isnan(self._year_peaks)).sum(axis=1) >= FEWEST_YEARS
        return Thresholds(*(np.where(is_enough, line, np.nan) for line in lines))

    @cached_property
    def usual_totals(self) -> np.ndarray:
        """[areas, periods of the season]: the median of earlier seasons' totals up to each."""
        seasons = self._ordinary
        reported = (~np.isnan(seasons)).cumsum(axis=-1) / np.arange(1, seasons.shape[-1] + 1)
        return known_quantile(np.where(reported > 0.75, np.nancumsum(seasons, axis=-1), np.nan), 0.5, axis=1)
