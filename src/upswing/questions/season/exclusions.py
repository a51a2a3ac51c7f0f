"""The earlier years that do not count as usual: those that the user names, and empty ones."""

import re
from collections.abc import Iterable
from typing import NamedTuple, Self

import numpy as np

from upswing.data.calendar import year_of
from upswing.questions.season.seasons import Seasons
from upswing.questions.season.series import UnitSeries
from upswing.support.arrays import known_mean, known_quantile
from upswing.support.errors import UpswingError

# While measures against COVID-19 held other infections down, and until the slowest of them came back.
_PANDEMIC = np.array(["2020-04-01", "2023-07-01"], "datetime64[D]").astype(np.int64)
_LOW_IN_PANDEMIC, _EMPTY = 0.5, 0.1  # of the typical peak
_LEAST_TYPICAL_PEAK = 5  # in pseudocounts. Below it, chance makes empty seasons

NamedYears = str | int | Iterable[str | int] | None


class Exclusions(NamedTuple):
    years: tuple[int, ...] = ()
    seasons: tuple[int, ...] = ()  # by the year in which they begin

    @classmethod
    def parse(cls, named: NamedYears) -> Self:
        """From `2010`, `2020-2022` or `2020/21`, with commas between them."""
        items = named if isinstance(named, Iterable) and not isinstance(named, str) else [named or ""]
        years: list[int] = []
        seasons = []
        for text in filter(None, re.split(r"[,\s]+", ",".join(map(str, items)))):
            found = re.fullmatch(r"(\d{4})(?:-(\d{4})|/(?:\d\d)?(\d\d))?", text)
            first = int(found[1]) if found else 0
            if not found or int(found[2] or first) < first or (found[3] and int(found[3]) != (first + 1) % 100):
                raise UpswingError(
                    f"--exclude-years has {text!r}. Give years, spans or seasons, such as 2010,2020-2022,2016/17."
                )
            if found[3]:
                seasons.append(first)
            else:
                years += range(first, int(found[2] or first) + 1)
        return cls(tuple(sorted(set(years))), tuple(sorted(set(seasons))))

    def without_years(self, past: UnitSeries) -> UnitSeries:
        calendar, positions = past.calendar, np.arange(past.size)
        return past.without(np.isin(year_of((calendar.starts(positions) + calendar.ends(positions)) // 2), self.years))

    def without_seasons(self, past: UnitSeries, seasons: Seasons) -> UnitSeries:
        years = seasons.year[:, np.newaxis] - np.arange(1, seasons.first.shape[1])
        return past.without(seasons.cells(np.isin(years, self.seasons), past.size)) if self.seasons else past


def _far_below(peaks: np.ndarray, share: float, typical: np.ndarray) -> np.ndarray:
    return (peaks < share * typical) & (typical >= _LEAST_TYPICAL_PEAK)


def empty_seasons(past: UnitSeries, seasons: Seasons, peaks: np.ndarray) -> np.ndarray:
    """[areas, years back] from their `peaks`: the pandemic's low seasons, and any that was all but empty everywhere.

    The latter count only if the disease came back, since it may have gone for good.
    """
    peaks = peaks / past.pseudocount[:, np.newaxis]
    middles = past.calendar.ends((seasons.first[:, 1:] + seasons.year_ends) // 2)
    in_pandemic = (middles >= _PANDEMIC[0]) & (middles < _PANDEMIC[1])
    ordinary = known_quantile(np.where(in_pandemic, np.nan, peaks), 0.5)[:, np.newaxis]
    is_low = in_pandemic & _far_below(peaks, _LOW_IN_PANDEMIC, ordinary)

    overall = known_mean(np.where((peaks > 0).any(axis=1, keepdims=True), peaks, np.nan), 0)
    since = np.fmax.accumulate(overall)
    return is_low | _far_below(overall, _EMPTY, np.minimum(known_quantile(overall, 0.5), since))
