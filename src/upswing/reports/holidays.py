"""The holidays that touch one period's page."""

import datetime as dt
import re
from typing import Any

import numpy as np

from upswing.data.panel import LEVEL, Panel
from upswing.reports.figures import plain
from upswing.stats.holidays import holiday_effects
from upswing.support.language import Language

_COMPARED = 2  # The page compares the last two periods.
_LONGEST_RUN = 21  # days
_REMARK = re.compile(r" \(.*?\)")  # such as (observed)
N_ = str  # Marks a text for the catalogue.
# For countries whose own names are in other languages: the most widely kept, and those of the United States.
_IN_CATALOGUE = {
    *(N_("Christmas and New Year"), N_("Christmas Day"), N_("New Year's Day"), N_("Lunar New Year")),
    *(N_("Easter"), N_("Good Friday"), N_("Easter Monday"), N_("Eid al-Fitr"), N_("Eid al-Adha")),
    *(N_("Independence Day"), N_("Labor Day"), N_("Thanksgiving Day"), N_("Martin Luther King Jr. Day")),
    *(N_("Washington's Birthday"), N_("Memorial Day"), N_("Juneteenth National Independence Day")),
    *(N_("Columbus Day"), N_("Veterans Day")),
}


def _in_catalogue(name: str, language: Language) -> str:
    return language.gettext(name) if name in _IN_CATALOGUE else name


def holiday_name(name: str, first: dt.date, country: str | None, language: Language) -> str:
    """From the English one of the holiday that begins on that day: the country's own, if it has one in the language."""
    if language.is_english:
        return name
    if country:
        from holidays import country_holidays

        code, _, part = country.partition("-")
        english = country_holidays(code, part or None, language="en_US")
        spoken = (own for own in english.supported_languages if own.partition("_")[0] == language.locale.language)
        days = (first + dt.timedelta(later) for later in range(_LONGEST_RUN))
        day = next((day for day in days if _REMARK.sub("", english.get(day, "")) == name), None)
        if day and (own := next(spoken, None)):
            return _REMARK.sub("", country_holidays(code, part or None, language=own)[day])
    return _in_catalogue(name, language)


def holidays_near(known: Panel, ahead: int, language: Language) -> dict[str, Any] | None:
    """Those of the last two periods and the next `ahead`, with the mean and variance of the log effect on each."""
    effects = holiday_effects(known)
    if not (near := effects.near(_COMPARED, ahead)):
        return None
    past = {holiday.name for holiday in effects.near(_COMPARED, 0)}
    horizons = np.arange(1 - _COMPARED, ahead + 1)
    effect = effects.at(known.calendar.ahead(known.period.unit, horizons))
    mean, variance = np.where((horizons > 0) | bool(past), [effect.mean, effect.variance], 0)
    return {
        "near": [
            {
                "name": holiday_name(name, date, effects.country, language),
                "date": str(date),
                "change": round(change, 2),
                "isLearnt": is_learnt,
                "isPast": name in past,
            }
            for name, date, change, is_learnt in near
        ],
        "mean": dict(zip(horizons.tolist(), plain(mean, 3), strict=True)),
        "variance": dict(zip(horizons.tolist(), plain(variance, 4), strict=True)),
    }


def holidays_not_assumed(known: Panel, language: Language) -> list[str]:
    """Without a country: the widely kept holidays of the last period that the data have not shown."""
    if known.measure == LEVEL:  # Such as wastewater's, which does not wait on people seeking care or reporting.
        return []
    effects, units = holiday_effects(known), known.calendar.of_units()
    first, last = units.starts(units.size - 1), units.ends(units.size - 1)
    shown = {holiday.name for holiday in effects.near(1, 0)}
    within = (own for own in effects.holidays if not own.is_stated and own.days[0] <= last and own.days[-1] >= first)
    return [_in_catalogue(name, language) for name in sorted({holiday.name for holiday in within} - shown)]
