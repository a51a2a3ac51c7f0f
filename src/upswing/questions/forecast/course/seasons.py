"""What followed this time of year in other years, of the same curves or of others."""

from collections.abc import Sequence

import numpy as np

from upswing.questions.forecast.course.curves import YEAR, Curves
from upswing.stats.learning.signals import Signals
from upswing.support.arrays import lagged, trailing_mean

_YEAR_DAYS = 365.25
# Days on either side that count as the same time of year. Holidays keep their dates, and waves do not.
_SAME_WEEK, _SAME_SEASON = 4, 20
# Years of no change that each mean is shrunk with.
_DOUBT_OF_HOLIDAYS, _DOUBT_OF_WAVES = 0.5, 1.5
_TEACHERS_YEAR = 0.3  # what a year of another series is worth, in years of the series' own
_HOLIDAY_DAYS = 12  # the standard deviation of the window about the year's end


def days_from_new_year(days: np.ndarray) -> np.ndarray:
    """From -182 to 182."""
    return (days + _YEAR_DAYS / 2) % _YEAR_DAYS - _YEAR_DAYS / 2


def year_end(days: np.ndarray, width: float) -> np.ndarray:
    """1 for a week that ends between Christmas and New Year, falling to 0 on either side."""
    return np.exp(-0.5 * ((days_from_new_year(days) + 3) / width) ** 2)


def _holiday_bump(curves: Curves) -> np.ndarray:
    """[weeks]: how far the weeks about the year's end stood above or below the line through their neighbours."""
    bump = curves.path - np.mean([lagged(curves.path, weeks) for weeks in (-3, -2, 2, 3)], axis=0)
    bump[:3] = bump[-3:] = 0
    return bump * year_end(curves.days, _HOLIDAY_DAYS)


def _in_other_years(curves: Curves, days: np.ndarray, ahead: int, width: float) -> np.ndarray:
    """[days, weeks]: weights that add up to about 1 for each other year in which the outcome is known."""
    apart, weeks = days[:, np.newaxis] - curves.days, np.arange(len(curves.days))
    usable = (np.abs(apart) > _YEAR_DAYS / 2) & (weeks > 0) & (weeks + ahead < len(weeks))
    return usable * np.exp(-0.5 * (days_from_new_year(apart) / width) ** 2) * 7 / (width * np.sqrt(2 * np.pi))


def _height(curves: Curves) -> np.ndarray:
    return curves.path - trailing_mean(curves.path, YEAR)


def _sums(source: Curves, days: np.ndarray, ahead: int) -> np.ndarray:
    """[9, days]: the number of years that have this week and four sums over them, then the like for this season."""
    path, bump, each = source.path, _holiday_bump(source), np.ones(len(source.days))
    change, bump_growth = lagged(path, -ahead) - path, bump - lagged(bump, 1)
    of_week = [each, change, lagged(bump, -ahead) - bump, bump_growth, lagged(bump_growth, 1)]
    of_season = [each, change, path - lagged(path, 1), _height(source)]
    return np.concatenate(
        [
            np.einsum("kw,dw->kd", np.array(values), _in_other_years(source, days, ahead, width))
            for values, width in ((of_week, _SAME_WEEK), (of_season, _SAME_SEASON))
        ]
    )


def seasonal_signals(curves: Curves, teachers: Sequence[Curves], weeks: np.ndarray, ahead: int) -> Signals:
    """Each is [weeks], for a forecast of `ahead` weeks later."""
    days = curves.days[weeks]
    sums = _sums(curves, days, ahead) + _TEACHERS_YEAR * sum(_sums(teacher, days, ahead) for teacher in teachers)
    same_weeks, week_change, bump_ahead, bump_now, bump_before = sums[:5]
    years, season_change, season_growth, season_height = sums[5:]
    return {
        "usual change from this week": week_change / (same_weeks + _DOUBT_OF_WAVES),
        "usual change from this season": season_change / (years + _DOUBT_OF_WAVES),
        "usual growth in this season": season_growth / (years + _DOUBT_OF_WAVES),
        "usual height against this year's": (season_height - years * _height(curves)[weeks])
        / (years + _DOUBT_OF_WAVES),
        "holiday effect to come": bump_ahead / (same_weeks + _DOUBT_OF_HOLIDAYS),
        "holiday effect in this week's growth": bump_now / (same_weeks + _DOUBT_OF_HOLIDAYS),
        "holiday effect in last week's growth": bump_before / (same_weeks + _DOUBT_OF_HOLIDAYS),
        "first year": 1 / (1 + years),
        "year's end": year_end(days + 3.5 * ahead, 15),
    }
