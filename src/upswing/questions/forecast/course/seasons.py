"""What followed this time of year in other years, of the same curves or of others."""

from collections.abc import Sequence

import numpy as np

from upswing.data.calendar import DAYS_IN_WEEK, DAYS_IN_YEAR, days_from_new_year
from upswing.questions.forecast.course.curves import YEAR, WeeklyCurves
from upswing.stats.learning.signals import Signals
from upswing.support.arrays import lagged, trailing_mean

# Days on either side that count as the same time of year. Holidays keep their dates, and waves do not.
_SAME_WEEK, _SAME_SEASON = 4, 20
# Years of no change that each mean is shrunk with.
_PRIOR_YEARS_OF_HOLIDAYS, _PRIOR_YEARS_OF_WAVES = 0.5, 1.5
_AUXILIARY_YEAR = 0.3  # what a year of another series is worth, in years of the series' own
_HOLIDAY_DAYS = 12  # the standard deviation of the window about the year's end


def year_end(days: np.ndarray, width: float) -> np.ndarray:
    """1 for a week that ends between Christmas and New Year, falling to 0 on either side."""
    return np.exp(-0.5 * ((days_from_new_year(days) + 3) / width) ** 2)


def _holiday_bump(curves: WeeklyCurves) -> np.ndarray:
    """[weeks]: how far the weeks about the year's end stood above or below the line through their neighbours."""
    bump = curves.path - np.mean([lagged(curves.path, weeks) for weeks in (-3, -2, 2, 3)], axis=0)
    bump[:3] = bump[-3:] = 0
    return bump * year_end(curves.days, _HOLIDAY_DAYS)


def _in_other_years(curves: WeeklyCurves, days: np.ndarray, ahead: int, width: float) -> np.ndarray:
    """[days, weeks]: weights that add up to about 1 for each other year in which the outcome is known."""
    apart, weeks = days[:, np.newaxis] - curves.days, np.arange(len(curves.days))
    usable = (np.abs(apart) > DAYS_IN_YEAR / 2) & (weeks > 0) & (weeks + ahead < len(weeks))
    return (
        usable * np.exp(-0.5 * (days_from_new_year(apart) / width) ** 2) * DAYS_IN_WEEK / (width * np.sqrt(2 * np.pi))
    )


def _height(curves: WeeklyCurves) -> np.ndarray:
    return curves.path - trailing_mean(curves.path, YEAR)


def _sums(source: WeeklyCurves, days: np.ndarray, ahead: int) -> np.ndarray:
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


def seasonal_signals(curves: WeeklyCurves, auxiliary: Sequence[WeeklyCurves], weeks: np.ndarray, ahead: int) -> Signals:
    """Each is [weeks], for a forecast of `ahead` weeks later."""
    days = curves.days[weeks]
    sums = _sums(curves, days, ahead) + _AUXILIARY_YEAR * sum(_sums(series, days, ahead) for series in auxiliary)
    same_weeks, week_change, bump_ahead, bump_now, bump_before = sums[:5]
    years, season_change, season_growth, season_height = sums[5:]
    return {
        "usual change from this week": week_change / (same_weeks + _PRIOR_YEARS_OF_WAVES),
        "usual change from this season": season_change / (years + _PRIOR_YEARS_OF_WAVES),
        "usual growth in this season": season_growth / (years + _PRIOR_YEARS_OF_WAVES),
        "usual height against this year's": (season_height - years * _height(curves)[weeks])
        / (years + _PRIOR_YEARS_OF_WAVES),
        "holiday effect to come": bump_ahead / (same_weeks + _PRIOR_YEARS_OF_HOLIDAYS),
        "holiday effect in this week's growth": bump_now / (same_weeks + _PRIOR_YEARS_OF_HOLIDAYS),
        "holiday effect in last week's growth": bump_before / (same_weeks + _PRIOR_YEARS_OF_HOLIDAYS),
        "first year": 1 / (1 + years),
        "year's end": year_end(days + DAYS_IN_WEEK / 2 * ahead, 15),
    }
